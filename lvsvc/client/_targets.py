"""Targets as a caller gives them, and as the service has found them."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from lvsvc.client._records import LedInfo
from lvsvc.errors import InvalidArgsError
from lvsvc.ipc import names
from lvsvc.ipc.targets import ALL as ALL
from lvsvc.text import quoted

# A name or a glob, or several of them.
Targets: TypeAlias = str | Sequence[str]

_PATHS = {"bus": names.bus_path, "chip": names.chip_path, "group": names.group_path}


class Target(NamedTuple):
    """The board, a part of it or any choice of LEDs."""

    kind: str  # "all", "group", "bus", "chip", "led", or "leds" for a glob or a list
    name: str
    frame_size: int

    @property
    def is_object(self) -> bool:
        """Tell whether the service has a D-Bus object for the target."""
        return self.kind not in ("led", "leds")

    @property
    def path(self) -> str:
        """The path of the D-Bus object that takes the target's frames."""
        if not self.is_object:
            what = "an LED" if self.kind == "led" else "a choice of LEDs"
            raise InvalidArgsError(
                f"{self.name} is {what}; name a chip, a bus or {quoted(ALL)}, "
                "or a [group.NAME] of the board"
            )
        return _PATHS[self.kind](self.name) if self.kind in _PATHS else names.ROOT


def as_list(target: Targets) -> list[str]:
    """Return the names and globs of a target."""
    is_several = isinstance(target, Iterable) and not isinstance(target, str)
    texts: list[object] = [*target] if is_several else [target]
    found = [text for text in texts if isinstance(text, str)]
    if len(found) != len(texts):
        raise InvalidArgsError(f"a target is a name or a list of names, not {quoted(target)}")
    return found


def split(frame: bytes, leds: Sequence[LedInfo]) -> dict[str, bytes]:
    """Return each LED's part of a frame."""
    levels = iter(frame)
    return {led.name: bytes(islice(levels, len(led.colors))) for led in leds}
