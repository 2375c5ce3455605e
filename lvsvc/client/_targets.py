"""Finds the bus, chip or LED that a target's name stands for."""

from collections.abc import Sequence
from typing import NamedTuple

from lvsvc.client._records import LedInfo
from lvsvc.errors import InvalidArgsError
from lvsvc.ipc import names
from lvsvc.text import either, quoted, suggest

ALL = "all"


class Target(NamedTuple):
    """The board, a bus, a chip or an LED, with the LEDs that it holds."""

    kind: str  # "all", "bus", "chip" or "led"
    name: str
    leds: list[LedInfo]

    @property
    def path(self) -> str:
        """The path of the D-Bus object that takes the target's frames."""
        if self.kind == "led":
            raise InvalidArgsError(f"{self.name} is an LED; name a chip, a bus or {quoted(ALL)}")
        paths = {"bus": names.bus_path, "chip": names.chip_path}
        return paths[self.kind](self.name) if self.kind in paths else names.ROOT


def resolve(text: str, leds: Sequence[LedInfo], others: Sequence[tuple[str, str]] = ()) -> Target:
    """Find a target by name. A prefix such as "chip/" settles an ambiguous name.

    `others` holds the kind and name of buses and chips that may have no LEDs.
    """
    if text == ALL:
        return Target(ALL, ALL, list(leds))
    known = {key: Target(*key, []) for key in others}
    for led in leds:
        for key in ("bus", led.bus), ("chip", led.chip), ("led", led.name):
            known.setdefault(key, Target(*key, [])).leds.append(led)
    matches = [each for each in known.values() if text in (each.name, f"{each.kind}/{each.name}")]
    if not matches:
        advice = suggest(text, (name for _, name in known), "`lvsvc list` names them")
        raise InvalidArgsError(f"there is no bus, chip or LED {quoted(text)}; {advice}")
    if any(each.leds != matches[0].leds for each in matches):
        choices = either(f"{each.kind}/{each.name}" for each in matches)
        raise InvalidArgsError(f"{quoted(text)} is ambiguous; write {choices}")
    return min(matches, key=lambda each: ("chip", "bus", "led").index(each.kind))
