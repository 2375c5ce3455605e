"""The commands that change what the LEDs show."""

from argparse import Namespace

from lvsvc.client import Client, InvalidArgsError
from lvsvc.text import either, quoted


def set_(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        client.set(arguments.target, arguments.color)


def off(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        client.set(arguments.target, 0)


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
            raise InvalidArgsError("the board has no NCP5608, and so no flash")
        name = arguments.chip or next(iter(flashes))
        if name not in flashes or (len(flashes) > 1 and not arguments.chip):
            problem = (
                f"{quoted(name)} is no NCP5608" if arguments.chip else "there are several flashes"
            )
            raise InvalidArgsError(f"{problem}; name {either(flashes)}")
        if arguments.stop:
            client.stop_strobe(name)
            return
        microamps = round(arguments.ma * 1000) if arguments.ma else flashes[name].max_microamp
        duration_us = round(arguments.ms * 1000) if arguments.ms else flashes[name].max_duration_us
        client.strobe(name, microamps, duration_us)
