"""`lvsvc bridge`: checks the flags, and runs the sACN and DDP bridge."""

from argparse import Namespace

from lvsvc.apps import bridge
from lvsvc.cli.options import layer_options
from lvsvc.errors import InvalidArgsError
from lvsvc.terminal.logs import log_to_stderr


def run(arguments: Namespace) -> None:
    if not (arguments.sacn or arguments.ddp):
        raise InvalidArgsError("give --sacn FIRST_UNIVERSE, --ddp, or both")
    log_to_stderr()
    given = vars(arguments) | {"options": layer_options(arguments)}
    bridge.run(bridge.Settings._make(given[name] for name in bridge.Settings._fields))
