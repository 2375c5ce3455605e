"""`lvsvc claims`: tells udev, by its exit status, whether the board uses a device node."""

from argparse import Namespace

from lvsvc.apps.access import grant
from lvsvc.apps.claims import uses_node
from lvsvc.board.load import BoardSource
from lvsvc.chips import families


def run(arguments: Namespace) -> int:
    board = BoardSource(families(), arguments.config, arguments.device_tree).load()
    if not uses_node(board, arguments.node):
        return 1
    if arguments.grant:
        grant(arguments.node)
    return 0
