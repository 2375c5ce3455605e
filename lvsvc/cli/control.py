"""The commands that change what the LEDs show, such as `lvsvc set` and `lvsvc flash`."""

import sys
from argparse import Namespace

from lvsvc.cli.connecting import connect
from lvsvc.cli.hiding import note_hiding_layers
from lvsvc.cli.options import layer_options
from lvsvc.client import InvalidArgsError
from lvsvc.colors import parse_level
from lvsvc.text import either, quoted, suggest


def set_(arguments: Namespace) -> None:
    _show(arguments, arguments.color)


def off(arguments: Namespace) -> None:
    _show(arguments, "off")


def _show(arguments: Namespace, color: str) -> None:
    with connect(arguments) as client:
        client.set(arguments.target, color, **layer_options(arguments))
        note_hiding_layers(client, arguments.target, arguments.layer)


def release(arguments: Namespace) -> None:
    with connect(arguments) as client:
        layers = [layer.name for layer in client.layers()]
        if arguments.layer not in layers:
            advice = suggest(arguments.layer, layers, "it may have timed out")
            print(f"lvsvc: there is no layer {quoted(arguments.layer)}; {advice}", file=sys.stderr)
        client.release(arguments.layer, arguments.target, fade_ms=arguments.fade_ms or 0)


def brightness(arguments: Namespace) -> None:
    with connect(arguments) as client:
        if arguments.level is None:
            print(client.get_brightness())
        else:
            client.set_brightness(parse_level(arguments.level), fade_ms=arguments.fade_ms or 0)


def reset(arguments: Namespace) -> None:
    with connect(arguments) as client:
        client.reset(arguments.target)


def reload(arguments: Namespace) -> None:
    with connect(arguments) as client:
        client.reload()


def flash(arguments: Namespace) -> None:
    with connect(arguments) as client:
        flashes = {chip.name: chip.flash for chip in client.chips() if chip.flash}
        if not flashes:
            raise InvalidArgsError("the board has no chip with a flash")
        name = arguments.chip or next(iter(flashes))
        if name not in flashes or (len(flashes) > 1 and not arguments.chip):
            problem = (
                f"{quoted(name)} is no chip with a flash"
                if arguments.chip
                else "there are several flashes"
            )
            raise InvalidArgsError(f"{problem}; name {either(flashes)}")
        if arguments.stop:
            client.stop_strobe(name)
            return
        microamps = round(arguments.ma * 1000) if arguments.ma else flashes[name].max_microamp
        duration_us = round(arguments.ms * 1000) if arguments.ms else flashes[name].max_duration_us
        client.strobe(name, microamps, duration_us)
