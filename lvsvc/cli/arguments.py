"""Every command and flag."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from lvsvc import __version__
from lvsvc.text import printable, quoted

TARGET_HELP = 'a bus, chip or LED, or "all"'


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)}\nTry `{self.prog} --help`.\n")


def _path(text: str) -> Path:
    """Absolute, since libfuse changes the working directory."""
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


class _Commands:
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
            parser.add_argument("--config", type=_path, metavar="FILE", help=text)
            text = "the device tree's folder (default: the running kernel's)"
            parser.add_argument("--device-tree", type=_path, metavar="DIR", help=text)
        if "session" in flags:
            parser.add_argument("--session", action="store_true", help="use the session bus")
        if "json" in flags:
            parser.add_argument("--json", action="store_true", help="print JSON")
        if "seconds" in flags:
            parser.add_argument("--seconds", type=number(0, 1e9), metavar="N", help="end after N s")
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
        if "target?" in flags:
            parser.add_argument("target", nargs="?", default="all", help=f"{TARGET_HELP} (default)")
        return parser


def _add_folder(parser: argparse.ArgumentParser, kind: str, purpose: str) -> None:
    variable = f"{kind.upper()}_DIRECTORY"
    parser.add_argument(
        f"--{kind}-dir",
        type=_path,
        metavar="DIR",
        default=os.environ.get(variable, "").partition(":")[0] or None,
        help=f"{purpose} (default: ${variable})",
    )


def _add_service_commands(commands: _Commands) -> None:
    serve = commands.add("serve", "serve.run", "run the service", "config", "session")
    _add_folder(serve, "runtime", "for the LED nodes and restarts")
    _add_folder(serve, "state", "for what is kept across reboots")
    text = "who mounts the LED nodes: the service (default), `lvsvc mount`, or nobody"
    serve.add_argument("--nodes", choices=("own", "handed", "off"), default="own", help=text)
    serve.add_argument("--trace", action="store_true", help="log every write in words")
    serve.add_argument("--simulate", action="store_true", help="drive simulated chips")
    commands.add("check", "check.run", "check a board; touches no device", "config", "json")
    cleanup = commands.add("cleanup", "cleanup.run", "after a crash, turn any flash off", "config")
    _add_folder(cleanup, "runtime", "the dead service's")
    cleanup.add_argument(
        "--dark", action="store_true", help="also apply on-exit, as no restart follows"
    )
    mount = commands.add("mount", "mount.run", "as root, mount the nodes of `serve --nodes=handed`")
    _add_folder(mount, "runtime", "the service's")
    mount.add_argument(
        "--wait", type=number(0, 3600), default=0, metavar="N", help="up to N s, for the service"
    )
    mount.add_argument("--remove", action="store_true", help="unmount them instead")
    complete = commands.add("complete", "complete.run", "complete a command line, for the shell")
    complete.add_argument("words", nargs="*")
    claims = commands.add("claims", "claims.run", "exit with 0 if the board uses a node", "config")
    claims.add_argument("node", help="such as /dev/gpiochip0")
    commands.add("demo", "demo.run", "animate a simulated sign", "seconds")


def _add_client_commands(commands: _Commands) -> None:
    listing = commands.add("list", "report.list_", "show buses, chips and LEDs", "session", "json")
    listing.add_argument("--leds", action="store_true", help="list every LED, however many")
    commands.add("get", "report.get", "show the levels of LEDs", "session", "json", "target?")
    commands.add(
        "watch", "watch.run", "draw the LEDs live", "session", "json", "seconds", "target?"
    )

    setting = commands.add("set", "control.set_", "light LEDs", "session", "layer", "target")
    setting.add_argument("color", help="orange, '#ff8000', 40%%, 102 or 255,128,0")
    commands.add("off", "control.off", "turn LEDs off", "session", "layer", "target?")
    release = commands.add("release", "control.release", "uncover what is below", "session", "fade")
    release.add_argument("layer", help="the layer's name")
    release.add_argument(
        "target", nargs="?", default="all", help='a bus or chip, or "all" (default)'
    )
    summary = "show or set the master brightness"
    brightness = commands.add(
        "brightness", "control.brightness", summary, "session", "json", "fade"
    )
    brightness.add_argument("level", nargs="?", help="40%% or 102")
    commands.add("reset", "control.reset", "reset chips and restore them", "session", "target?")

    commands.add("reload", "control.reload", "apply changed board files", "session")

    summary = "show or start the triggers of LEDs"
    trigger = commands.add("trigger", "trigger.run", summary, "session", "json", "target?")
    trigger.add_argument(
        "trigger", nargs="?", help="none, default-on, timer, oneshot, heartbeat or pattern"
    )
    trigger.add_argument("--delay-on", type=int, metavar="MS", help="for timer and oneshot")
    trigger.add_argument("--delay-off", type=int, metavar="MS", help="for timer and oneshot")
    trigger.add_argument(
        "--invert", action=argparse.BooleanOptionalAction, help="for oneshot and heartbeat"
    )
    trigger.add_argument("--shot", action="store_true", default=None, help="fire a oneshot")
    trigger.add_argument("--pattern", metavar="'LEVEL MS ...'", help="each level ramps to the next")
    trigger.add_argument("--repeat", type=int, metavar="N", help="of a pattern; -1 is for ever")

    flash = commands.add("flash", "control.flash", "fire an NCP5608's flash", "session")
    flash.add_argument("chip", nargs="?", help="needed if the board has several")
    flash.add_argument("--ma", type=number(0.001, 1e6), help="per LED (default: the most allowed)")
    flash.add_argument("--ms", type=number(0.001, 1e6), help="duration (default: the most allowed)")
    flash.add_argument("--stop", action="store_true", help="end a strobe now")


def _add_bring_up_commands(commands: _Commands) -> None:
    commands.add(
        "doctor",
        "doctor.run",
        "check what the board needs of this machine",
        "config",
        "session",
        "json",
    )

    identify = commands.add(
        "identify", "identify.run", "light and name each chip and output", "session", "target?"
    )
    identify.add_argument(
        "--pause",
        type=number(0, 3600),
        default=1,
        metavar="S",
        help="seconds for each (default: 1)",
    )
    identify.add_argument("--step", action="store_true", help="wait for Enter instead")
    identify.add_argument("--chips", action="store_true", help="only whole chips")
    identify.add_argument("--level", default="50%", help="how bright (default: 50%%)")

    decode = commands.add(
        "decode", "decode.run", "name the writes in a VCD capture", "config", "json"
    )
    decode.add_argument("file", type=Path, help="the capture, or - for standard input")
    text = "default: the bus's; or 3-wire if there is an SDEN, and else 2-wire"
    decode.add_argument("--protocol", choices=("2-wire", "3-wire", "i2c"), help=text)
    decode.add_argument(
        "--bus", metavar="NAME", help="take names and models from this bus of the board"
    )
    for signal in "sclk", "sdata", "sden", "reset":
        decode.add_argument(
            f"--{signal}", metavar="CHANNEL", help=f"the channel on {signal.upper()}"
        )


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lvsvc",
        description="The LED service for onsemi's LV5239TA, LV52511MNZ and NCP5608.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lvsvc {__version__}")
    commands = _Commands(parser)
    _add_service_commands(commands)
    _add_client_commands(commands)
    _add_bring_up_commands(commands)
    return parser


def commands_of(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return next(a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))
