"""Write lvsvc(1) from the command's own parser: emit_man_page.py OUTPUT"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from lvsvc import __version__
from lvsvc.cli.arguments import commands_of, make_parser

CLOSING = """.SH FILES
.TP
.I /etc/lvsvc/board.toml, /etc/lvsvc/board.d/*.toml
The board, unless the device tree describes it.
.TP
.I /run/lvsvc/leds
A folder for each LED, as in /sys/class/leds.
.TP
.I /var/lib/lvsvc
What is kept across reboots.
.SH SIGNALS
SIGTERM stops the service and applies on-exit. SIGUSR1 stops it and leaves the LEDs lit, for a
restart. SIGHUP reloads the board.
.SH EXIT STATUS
0 for success, 1 for a failure, 2 for bad usage, and 78 if serve finds a bad board.
"""


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("%%", "%")


def describe(name: str, command: argparse.ArgumentParser) -> list[str]:
    usage = " ".join(command.format_usage().split()[1:]).replace(" [-h]", "")
    lines = [f".SS {name}", f".B {roff(usage)}", ".br", roff(f"{command.description}.")]
    for action in command._actions:
        if action.help and action.dest != "help":
            words = ", ".join(action.option_strings) or action.dest
            lines += [".TP", f".B {roff(words)}", roff(action.help)]
    return lines


parser = make_parser()
page = [f'.TH LVSVC 1 "" "lvsvc {__version__}"', ".SH NAME", "lvsvc \\- the LED service"]
page += [".SH DESCRIPTION", roff(parser.description or ""), ".SH COMMANDS"]
page += [line for name, each in commands_of(parser).items() for line in describe(name, each)]
Path(sys.argv[1]).write_text("\n".join(page) + "\n" + CLOSING, encoding="utf-8")
