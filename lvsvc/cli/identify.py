"""lvsvc identify"""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress

from lvsvc.chips import find_family
from lvsvc.client import ChipInfo, Client, IoError, LedInfo
from lvsvc.colors import parse_level

_TOP_PRIORITY = 2**31 - 1


def run(arguments: Namespace) -> None:
    """Its layer is transient, so the sign is restored however this ends."""
    level, layer = parse_level(arguments.level), f"identify-{os.getpid()}"
    with Client(session=arguments.session) as client, suppress(KeyboardInterrupt):
        if client.get_brightness() == 0:
            print("lvsvc: the master brightness is 0, so nothing will light", file=sys.stderr)
        leds, chips = client.leds(arguments.target), {chip.name: chip for chip in client.chips()}
        dark = {led.name: bytes(len(led.colors)) for led in leds}
        before = dark
        for text, lit in _steps(leds, chips, level, arguments.chips):
            try:
                changes = {name: dark[name] for name in before} | lit
                client.set_leds(changes, layer=layer, priority=_TOP_PRIORITY, transient=True)
            except IoError as error:
                text += f" (not written: {error})"
            before = lit
            print(text, flush=True)
            if not arguments.step:
                time.sleep(arguments.pause)
            elif not sys.stdin.readline():
                break
        with suppress(IoError):
            client.release(layer)


def _steps(
    leds: list[LedInfo], chips: dict[str, ChipInfo], level: int, only_chips: bool
) -> Iterator[tuple[str, dict[str, bytes]]]:
    for chip in (chips[name] for name in dict.fromkeys(led.chip for led in leds)):
        own = [led for led in leds if led.chip == chip.name]
        family = find_family(chip.model)
        number = family.strap(chip.address) if family else None
        strap = "" if number is None else f"strap {number}, "
        whole = {led.name: bytes([level]) * len(led.colors) for led in own}
        yield f"{chip.name}: {chip.model} on {chip.bus}, {strap}address 0x{chip.address:x}", whole
        for led in [] if only_chips else own:
            for color, output in zip(led.colors, led.outputs, strict=True):
                levels = bytes(level * (each == color) for each in led.colors)
                yield f"  {output}: {color} of {led.name}", {led.name: levels}
