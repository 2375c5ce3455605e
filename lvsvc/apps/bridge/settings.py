"""What the bridge receives, and where it shows it."""

from typing import Any, NamedTuple


class Settings(NamedTuple):
    """The fields are named after the command's flags."""

    session: bool
    target: str
    options: dict[str, Any]  # the layer's options, as the client takes them
    listen: str
    on_loss: str
    channels_per_universe: int
    start_channel: int
    sacn: int | None  # the first universe, or None for no sACN
    sacn_port: int
    sync_universe: int
    artnet: int | None  # likewise
    artnet_port: int
    ddp: bool
    ddp_port: int
    ddp_offset: int
    ddp_any_type: bool

    @property
    def holds(self) -> bool:
        return self.on_loss == "hold"
