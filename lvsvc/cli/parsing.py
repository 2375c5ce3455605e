"""The types of arguments, and the flags that several commands share."""

import argparse
import copy
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from lvsvc.text import printable, quoted

TARGET_HELP = 'a group, bus, chip or LED, a glob, or "all"'
SURFACE_HELP = "default: the board's only shaped group, or else all LEDs"


class Parser(argparse.ArgumentParser):
    _is_retrying = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        """Let flags stand among a list of targets, which argparse would end at the first flag."""
        parsed, rest = super().parse_known_args(args, copy.copy(namespace))
        has_list = any(action.nargs in ("*", "+") for action in self._get_positional_actions())
        if not (rest and has_list) or self._is_retrying:
            return parsed, rest
        self._is_retrying = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._is_retrying = False

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)}\nTry `{self.prog} --help`.\n")


def _path(text: str) -> Path:
    """Make the path absolute, since libfuse changes the working directory."""
    return Path(text).absolute()


def number(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(
                f"{quoted(text)} is not from {low:.10g} to {high:.10g}"
            )
        return value

    return parse


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if (value := number(low, high)(text)) != int(value):
            raise argparse.ArgumentTypeError(f"{quoted(text)} is no whole number")
        return int(value)

    return parse


def ipv4(text: str) -> str:
    from ipaddress import IPv4Address

    try:
        return str(IPv4Address("127.0.0.1" if text == "localhost" else text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is no IPv4 address") from None


def address(text: str) -> str:
    from ipaddress import ip_address

    try:
        return str(ip_address("127.0.0.1" if text == "localhost" else text.strip("[]")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is no IP address") from None


def host_name(text: str) -> str:
    if not re.fullmatch(r"[\w.-]+", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is no host name, such as sign.example")
    return text.lower().removesuffix(".")


class Commands:
    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self._commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(self, name: str, handler: str, summary: str, *flags: str) -> argparse.ArgumentParser:
        """`handler` is "module.function" within this package."""
        parser = self._commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        parser.set_defaults(handler=handler)
        if "config" in flags:
            text = "the board file (default: /etc/lvsvc/board.toml)"
            board = parser.add_mutually_exclusive_group()
            board.add_argument("--config", type=_path, metavar="FILE", help=text)
            if "board?" in flags:
                board.add_argument("file", nargs="?", type=_path, help="the same as --config")
            text = "the device tree's folder (default: the running kernel's)"
            parser.add_argument("--device-tree", type=_path, metavar="DIR", help=text)
        if "session" in flags:
            parser.add_argument("--session", action="store_true", help="use the session bus")
        if "json" in flags:
            parser.add_argument("--json", action="store_true", help="print JSON")
        if "seconds" in flags:
            parser.add_argument("--seconds", type=number(0, 1e9), metavar="N", help="end after N s")
        if "layout" in flags:
            for side in "width", "height":
                parser.add_argument(f"--{side}", type=whole(1, 4096), metavar="N", help="in LEDs")
            parser.add_argument(
                "--columns", action="store_true", help="the LEDs run down, not across"
            )
            parser.add_argument(
                "--serpentine", action="store_true", help="every other line runs back"
            )
            parser.add_argument(
                "--layout", type=Path, metavar="FILE", help="x,y or name,x,y for each LED"
            )
        if "fade" in flags or "layer" in flags:
            parser.add_argument("--fade-ms", type=int, metavar="N", help="fade for this long")
        if "layer" in flags:
            parser.add_argument("--layer", metavar="NAME", help="the layer to write to")
            parser.add_argument("--priority", type=int, metavar="N", help="the layer's priority")
            parser.add_argument(
                "--timeout-ms", type=int, metavar="N", help="release after this long"
            )
        if "target" in flags:
            parser.add_argument("target", help=TARGET_HELP)
        if "targets" in flags:
            parser.add_argument("target", nargs="+", help=TARGET_HELP)
        if "targets?" in flags:
            text = f"{TARGET_HELP} (default)"
            parser.add_argument("target", nargs="*", default=["all"], help=text)
        if "surface?" in flags:
            parser.add_argument("target", nargs="?", help=f"{TARGET_HELP} ({SURFACE_HELP})")
        return parser


def add_folder(parser: argparse.ArgumentParser, kind: str, purpose: str) -> None:
    variable = f"{kind.upper()}_DIRECTORY"
    parser.add_argument(
        f"--{kind}-dir",
        type=_path,
        metavar="DIR",
        default=os.environ.get(variable, "").partition(":")[0] or None,
        help=f"{purpose} (default: ${variable})",
    )
