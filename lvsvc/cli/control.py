"""The commands that change what the LEDs show, such as `lvsvc set` and `lvsvc flash`."""

import sys
from argparse import Namespace

from lvsvc.cli.options import layer_options
from lvsvc.client import Client, InvalidArgsError
from lvsvc.colors import parse_level
from lvsvc.text import either, quoted, suggest


def set_(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        client.set(arguments.target, arguments.color, **layer_options(arguments))


def off(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        client.set(arguments.target, 0, **layer_options(arguments))


def release(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        layers = [layer.name for layer in client.layers()]
        if arguments.layer not in layers:
            advice = suggest(arguments.layer, layers, "it may have timed out")
            print(f"lvsvc: there is no layer {quoted(arguments.layer)}; {advice}", file=sys.stderr)
        client.release(arguments.layer, arguments.target, fade_ms=arguments.fade_ms or 0)


def brightness(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        if arguments.level is None:
            print(client.get_brightness())
        else:
            client.set_brightness(parse_level(arguments.level), fade_ms=arguments.fade_ms or 0)


def reset(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        client.reset(arguments.target)


def reload(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        client.reload()


def flash(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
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
