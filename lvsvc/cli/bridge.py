"""`lvsvc bridge`: checks the flags, and runs the bridge for sACN, Art-Net and DDP."""

from argparse import Namespace

from lvsvc.apps.bridge.run import run as run_bridge
from lvsvc.apps.bridge.settings import Settings
from lvsvc.cli.options import layer_options
from lvsvc.errors import InvalidArgsError
from lvsvc.terminal.logs import log_to_stderr


def run(arguments: Namespace) -> None:
    given = vars(arguments) | {"options": layer_options(arguments)}
    settings = Settings._make(given[name] for name in Settings._fields)
    _check(settings)
    log_to_stderr()
    run_bridge(settings)


def _check(settings: Settings) -> None:
    has_universes = settings.sacn is not None or settings.artnet is not None
    if not (has_universes or settings.ddp):
        raise InvalidArgsError(
            "give --sacn FIRST_UNIVERSE, --artnet FIRST_UNIVERSE, --ddp, or several of them"
        )
    if settings.start_channel > 1 and not has_universes:
        raise InvalidArgsError(
            "--start-channel is for sACN and Art-Net; DDP has --ddp-offset, which counts from 0"
        )
    if settings.start_channel > settings.channels_per_universe:
        raise InvalidArgsError(
            f"--start-channel {settings.start_channel} is past the first universe, "
            f"since --channels-per-universe is {settings.channels_per_universe}"
        )
