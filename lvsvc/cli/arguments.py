"""Declares every command and flag. The man page and the shell's completion follow from it."""

import argparse
from pathlib import Path

from lvsvc import __version__
from lvsvc.cli.parsing import (
    TARGET_HELP,
    Commands,
    Parser,
    add_folder,
    address,
    host_name,
    ipv4,
    number,
    whole,
)


def _add_service_commands(commands: Commands) -> None:
    serve = commands.add("serve", "serve.run", "run the service", "config", "session")
    add_folder(serve, "runtime", "for the LED nodes and restarts")
    add_folder(serve, "state", "for what is kept across reboots")
    text = "who mounts the LED nodes: the service (default), `lvsvc mount`, or nobody"
    serve.add_argument("--nodes", choices=("own", "handed", "off"), default="own", help=text)
    serve.add_argument("--trace", action="store_true", help="log every write in words")
    serve.add_argument("--simulate", action="store_true", help="drive simulated chips")
    summary = "check a board; touches no device"
    commands.add("check", "check.run", summary, "config", "board?", "json")
    cleanup = commands.add("cleanup", "cleanup.run", "after a crash, turn any flash off", "config")
    add_folder(cleanup, "runtime", "the dead service's")
    cleanup.add_argument(
        "--dark", action="store_true", help="also apply on-exit, as no restart follows"
    )
    mount = commands.add("mount", "mount.run", "as root, mount the nodes of `serve --nodes=handed`")
    add_folder(mount, "runtime", "the service's")
    mount.add_argument(
        "--wait", type=number(0, 3600), default=0, metavar="N", help="up to N s, for the service"
    )
    mount.add_argument("--host", action="store_true", help="in the mount namespace of process 1")
    mount.add_argument("--remove", action="store_true", help="unmount them instead")
    complete = commands.add("complete", "complete.run", "complete a command line, for the shell")
    complete.add_argument("words", nargs="*")
    claims = commands.add("claims", "claims.run", "exit with 0 if the board uses a node", "config")
    claims.add_argument("node", help="such as /dev/gpiochip0")
    claims.add_argument(
        "--grant", action="store_true", help="if it does, let the service open it; needs root"
    )
    demo = commands.add("demo", "demo.run", "animate a simulated sign", "seconds")
    demo.add_argument("--web", action="store_true", help="show it in a browser instead")
    text = "for --web (default: any that is free)"
    demo.add_argument("--port", type=whole(0, 65535), default=0, metavar="N", help=text)


def _add_client_commands(commands: Commands) -> None:
    listing = commands.add(
        "list", "report.list_", "show buses, chips, groups and LEDs", "session", "json"
    )
    listing.add_argument("--leds", action="store_true", help="list every LED, however many")
    commands.add("get", "report.get", "show the levels of LEDs", "session", "json", "targets?")
    commands.add(
        "watch",
        "watch.run",
        "draw the LEDs live",
        "session",
        "json",
        "seconds",
        "layout",
        "surface?",
    )

    setting = commands.add("set", "control.set_", "light LEDs", "session", "layer", "targets")
    setting.add_argument("color", help="orange, '#ff8000', 40%%, 102 or 255,128,0")
    commands.add("off", "control.off", "turn LEDs off", "session", "layer", "targets?")
    release = commands.add("release", "control.release", "uncover what is below", "session", "fade")
    release.add_argument("layer", help="the layer's name")
    release.add_argument("target", nargs="*", default=["all"], help=f"{TARGET_HELP} (default)")
    summary = "show or set the master brightness"
    brightness = commands.add(
        "brightness", "control.brightness", summary, "session", "json", "fade"
    )
    brightness.add_argument("level", nargs="?", help="40%% or 102")
    commands.add("reset", "control.reset", "reset chips and restore them", "session", "targets?")

    commands.add("reload", "control.reload", "apply changed board files", "session")

    summary = "show or start the triggers of LEDs"
    trigger = commands.add("trigger", "trigger.run", summary, "session", "json", "targets?")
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

    flash = commands.add("flash", "control.flash", "fire a chip's flash", "session")
    flash.add_argument("chip", nargs="?", help="needed if the board has several")
    flash.add_argument("--ma", type=number(0.001, 1e6), help="per LED (default: the most allowed)")
    flash.add_argument("--ms", type=number(0.001, 1e6), help="duration (default: the most allowed)")
    flash.add_argument("--stop", action="store_true", help="end a strobe now")


def _add_show_commands(commands: Commands) -> None:
    play = commands.add(
        "play",
        "play.run",
        "show an image, a sequence or raw video",
        "session",
        "seconds",
        "layout",
        "layer",
    )
    text = "an image, an FSEQ sequence, or - for RGB frames on standard input"
    play.add_argument("file", type=Path, help=text)
    text = "default: the board's shaped group if it has just one, or else all"
    play.add_argument("--target", help=text)
    text = "for an image of other proportions (default: stretch)"
    play.add_argument(
        "--fit", choices=("stretch", "contain", "cover"), default="stretch", help=text
    )
    text = "a sequence's channel for the target's first (default: 1)"
    play.add_argument("--start-channel", type=whole(1, 2**24), default=1, metavar="N", help=text)
    play.add_argument("--detach", action="store_true", help="hand it over as a clip, and exit")
    play.add_argument("--fps", type=number(0.01, 1000), help="default: the file's own, or 30")
    play.add_argument("--loop", action="store_true", help="repeat until interrupted")
    play.add_argument(
        "--keep", action="store_true", help="leave the last frame on the default layer"
    )

    scene = commands.add(
        "scene", "scene.run", "list, start or stop the board's scenes", "session", "json", "layer"
    )
    scene.add_argument("scene", nargs="?", help="its name; without one, list them")
    scene.add_argument("--stop", action="store_true", help="stop it")
    text = "go on for ever, or end after one pass (default: the scene's)"
    scene.add_argument("--loop", action=argparse.BooleanOptionalAction, help=text)


def _add_bridge(commands: Commands) -> None:
    text = "receive sACN, Art-Net and DDP"
    bridge = commands.add("bridge", "bridge.run", text, "session", "layer")
    bridge.add_argument("--target", required=True, help='a group, bus or chip, or "all"')
    text = "an address of this machine, or 0.0.0.0 (default: 127.0.0.1)"
    bridge.add_argument("--listen", type=ipv4, default="127.0.0.1", metavar="ADDRESS", help=text)
    text = "receive sACN, whose universes count from 1"
    bridge.add_argument("--sacn", type=whole(1, 63999), metavar="FIRST_UNIVERSE", help=text)
    text = "receive Art-Net, whose universes count from 0"
    bridge.add_argument("--artnet", type=whole(0, 32767), metavar="FIRST_UNIVERSE", help=text)
    bridge.add_argument("--ddp", action="store_true", help="receive DDP")
    bridge.add_argument(
        "--channels-per-universe", type=whole(1, 512), default=510, metavar="N", help="default: 510"
    )
    text = "the target's first channel in the first universe, counted from 1 (default: 1)"
    bridge.add_argument("--start-channel", type=whole(1, 512), default=1, metavar="N", help=text)
    text = "for sACN senders whose data does not name it"
    bridge.add_argument("--sync-universe", type=whole(1, 63999), default=0, metavar="N", help=text)
    text = "the target's first channel in DDP, counted from 0 (default: 0)"
    bridge.add_argument("--ddp-offset", type=whole(0, 2**32 - 1), default=0, metavar="N", help=text)
    text = "take DDP's bytes as the target's channels, whatever data type they declare"
    bridge.add_argument("--ddp-any-type", action="store_true", help=text)
    text = "when the last source goes (default: release)"
    bridge.add_argument("--on-loss", choices=("release", "hold"), default="release", help=text)
    for name, port in ("sacn", 5568), ("artnet", 6454), ("ddp", 4048):
        bridge.add_argument(
            f"--{name}-port",
            type=whole(1, 65535),
            default=port,
            metavar="N",
            help=f"default: {port}",
        )


def _add_content_commands(commands: Commands) -> None:
    flags = "session", "layout", "layer", "target"
    effect = commands.add("effect", "content.effect", "loop an effect", *flags)
    effect.add_argument("name", help="blink, breathe, chase, wipe, rainbow or sparkle")
    effect.add_argument(
        "--period-ms", type=int, metavar="N", help="for once through (default: the effect's own)"
    )
    text = commands.add("text", "content.text", "show a line of text, or scroll it", *flags)
    text.add_argument("text", help="it scrolls if it does not fit")
    text.add_argument(
        "--font", type=Path, metavar="FILE", help="BDF, PCF or TrueType (default: built in)"
    )
    text.add_argument(
        "--speed", type=float, metavar="N", help="columns a second (default: 20 on 8 rows)"
    )
    for command in effect, text:
        command.add_argument(
            "--color", default="white", help="orange, '#ff8000', 40%% or 255,128,0 (default: white)"
        )


def _add_picture_command(commands: Commands) -> None:
    summary = "save a scene as a PNG or a GIF; touches no device"
    picture = commands.add("picture", "picture.run", summary, "config", "layout")
    picture.add_argument("scene", help="its name in the board")
    picture.add_argument("file", type=Path, help="ends in .png or .gif")
    text = "the LEDs to draw (default: the shaped group that the scene lights, or else all)"
    picture.add_argument("--target", help=text)
    text = "seconds into the scene (default: 0, or for a PNG the brightest moment)"
    picture.add_argument("--at", type=number(0, 3600), metavar="S", help=text)
    text = "a GIF's length (default: once through, up to 60)"
    picture.add_argument("--seconds", type=number(0.02, 600), metavar="N", help=text)
    text = "the master, such as 40%% or 102 (default: the scene's, or else full)"
    picture.add_argument("--brightness", metavar="LEVEL", help=text)
    text = "from one LED to the next (default: 12)"
    picture.add_argument("--led-pixels", type=whole(1, 200), default=12, metavar="N", help=text)


def _add_web_command(commands: Commands) -> None:
    web = commands.add("web", "web.run", "serve a page to see and try the sign", "session")
    text = "an address of this machine, or 0.0.0.0 (default: 127.0.0.1)"
    web.add_argument("--listen", type=address, default="127.0.0.1", metavar="ADDRESS", help=text)
    text = "0 is any that is free (default: 8080)"
    web.add_argument("--port", type=whole(0, 65535), default=8080, metavar="N", help=text)
    text = "holds the token, and is made if it is missing; needed beyond loopback"
    web.add_argument("--token-file", type=Path, metavar="FILE", help=text)
    text = "a further name by which browsers reach the page; may be repeated"
    web.add_argument(
        "--allow-host", type=host_name, action="append", default=[], metavar="NAME", help=text
    )


def _add_bring_up_commands(commands: Commands) -> None:
    commands.add(
        "doctor",
        "doctor.run",
        "check what the board needs of this machine",
        "config",
        "session",
        "json",
    )

    identify = commands.add(
        "identify", "identify.run", "light and name each chip and output", "session", "targets?"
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
    text = "default: the bus's, or what the channels' names suggest"
    decode.add_argument("--protocol", choices=("2-wire", "3-wire", "i2c"), help=text)
    decode.add_argument(
        "--bus", metavar="NAME", help="take names and models from this bus of the board"
    )
    for signal in "sclk", "sdata", "sden", "reset":
        decode.add_argument(
            f"--{signal}", metavar="CHANNEL", help=f"the channel on {signal.upper()}"
        )


def make_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="lvsvc",
        description="The LED service for onsemi's LV5239TA, LV52511MNZ and NCP5608.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lvsvc {__version__}")
    commands = Commands(parser)
    _add_service_commands(commands)
    _add_client_commands(commands)
    _add_show_commands(commands)
    _add_bridge(commands)
    _add_content_commands(commands)
    _add_picture_command(commands)
    _add_web_command(commands)
    _add_bring_up_commands(commands)
    return parser


def commands_of(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return next(a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))
