"""Lighting each chip and each output in turn, so that a person can check the wiring."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from lvsvc.chips import find_family
from lvsvc.client import ChipInfo, Client, IoError, LedInfo

_TOP_PRIORITY = 2**31 - 1


def light_in_turn(
    client: Client,
    target: Sequence[str],
    level: int,
    only_chips: bool,
    on_step: Callable[[str], bool],
) -> None:
    """While each step is lit, call `on_step` with a line that names it. Stop if it returns False.

    The LEDs are lit on a transient layer, so they are restored even if this process is killed.
    """
    layer = f"identify-{os.getpid()}"
    leds, chips = client.leds(target), {chip.name: chip for chip in client.chips()}
    dark = {led.name: bytes(len(led.colors)) for led in leds}
    before = dark
    for text, lit in _steps(leds, chips, level, only_chips):
        try:
            changes = {name: dark[name] for name in before} | lit
            client.set_leds(changes, layer=layer, priority=_TOP_PRIORITY, transient=True)
        except IoError as error:
            text += f" (not written: {error})"
        before = lit
        if not on_step(text):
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
                levels = bytes(level if each == color else 0 for each in led.colors)
                yield f"  {output}: {color} of {led.name}", {led.name: levels}
