"""`lvsvc identify`, which names each chip and output while it is lit, and waits between them."""

import sys
import time
from argparse import Namespace
from contextlib import suppress

from lvsvc.apps.identify import light_in_turn
from lvsvc.cli.connecting import connect
from lvsvc.colors import parse_level

# An input with no line break in it must not fill the memory.
_LONGEST_LINE = 4096


def run(arguments: Namespace) -> None:
    def print_and_wait(text: str) -> bool:
        print(text, flush=True)
        if arguments.step:
            return bool(sys.stdin.readline(_LONGEST_LINE))
        time.sleep(arguments.pause)
        return True

    level = parse_level(arguments.level)
    with connect(arguments) as client, suppress(KeyboardInterrupt):
        if client.get_brightness() == 0:
            print("lvsvc: the master brightness is 0, so nothing will light", file=sys.stderr)
        light_in_turn(client, arguments.target, level, arguments.chips, print_and_wait)
