"""Reading the keys of an [led.NAME] table, and giving default LEDs to a chip with none."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lvsvc.board import triggers
from lvsvc.board.family import Rules
from lvsvc.board.model import Led, Setup
from lvsvc.board.section import Section
from lvsvc.board.triggers import Trigger
from lvsvc.colors import COLORS
from lvsvc.errors import InvalidArgsError
from lvsvc.text import either, quoted, suggest

INHERITED_KEYS = ("default-state", "kernel-led")
KEYS = ("chip", "outputs", "on-exit", "default-trigger", "trigger-pattern", *INHERITED_KEYS)


class Inherited(NamedTuple):
    """What an LED takes from its chip, unless it says otherwise."""

    default_state: str = "off"
    kernel_led: bool = False

    def overridden_by(self, section: Section) -> "Inherited":
        default_state = section.choice("default-state", ("off", "on", "keep")) or self.default_state
        return Inherited(default_state, section.flag("kernel-led", self.kernel_led))

    def for_pins(self, family: Rules, pins: Iterable[str]) -> "Inherited":
        """An LED on a flash's pin comes on by itself only if its own table says so."""
        is_flash = any(pin in family.flash_pins for pin in pins)
        return self._replace(default_state="off") if is_flash else self


def defaults(family: Rules, chip_name: str, setup: Setup, inherited: Inherited) -> tuple[Led, ...]:
    found = []
    for led in family.default_leds(chip_name, setup):
        own = inherited.for_pins(family, (family.pins[output] for output in led.outputs))
        found.append(led._replace(default_state=own.default_state, kernel_led=own.kernel_led))
    return tuple(found)


def read_led(
    families: Sequence[Rules], section: Section, family: Rules | None, inherited: Inherited
) -> Led | None:
    """If the chip's `family` is not known, the keys are still checked, against all `families`."""
    section.allow_only(KEYS)
    section.require("outputs", '{ red = "R1", green = "G1", blue = "B1" }')
    outputs = _read_outputs(section, [family] if family else families)
    if family:
        inherited = inherited.for_pins(family, outputs.values())
    own = inherited.overridden_by(section)
    on_exit = section.choice("on-exit", ("off", "hold"))
    trigger = _read_trigger(section)
    if not outputs or family is None:
        return None
    colors = tuple(color for color in COLORS if color in outputs)
    indexes = tuple(family.pins.index(outputs[color]) for color in colors)
    return Led(section.name, colors, indexes, *own, on_exit, trigger)


def _read_trigger(section: Section) -> Trigger:
    given = section.value("default-trigger")
    if isinstance(given, str) and given.strip().lower() not in triggers.SETTINGS:
        advice = triggers.advice_for_unknown(given, section.is_node)
        section.report("default-trigger", f"there is no trigger {quoted(given)}", advice)
        return Trigger()
    name = section.choice("default-trigger", triggers.SETTINGS, "none")
    trigger, numbers = triggers.named(name or "none"), section.value("trigger-pattern")
    if name is None or numbers is None:
        return trigger
    if name not in ("timer", "oneshot", "pattern"):
        section.forbid(["trigger-pattern"], "needs the timer, oneshot or pattern trigger")
    elif name != "pattern" and not (isinstance(numbers, list) and len(numbers) == 2):
        section.reject("trigger-pattern", "two times in ms: on, then off")
    else:
        delays = numbers if name != "pattern" and isinstance(numbers, list) else []
        try:
            return trigger.changed(dict(zip(trigger.settings, delays or [numbers], strict=False)))
        except InvalidArgsError as error:
            section.report("trigger-pattern", str(error), "correct the numbers")
    return trigger


def _read_outputs(section: Section, families: Sequence[Rules]) -> dict[str, str]:
    table = section.value("outputs")
    if not isinstance(table, dict) or not table:
        if "outputs" in section:
            section.reject("outputs", 'a table of colours and outputs, such as { white = "R1" }')
        return {}
    by_folded = {pin.casefold(): pin for family in families for pin in family.pins}
    outputs: dict[str, str] = {}
    for color, value in table.items():
        folded = value.strip().casefold() if isinstance(value, str) else ""
        # Some datasheets put LED before the name of each pin.
        pin = by_folded.get(folded) or by_folded.get(folded.removeprefix("led"))
        if color.lower() not in COLORS:
            remedy = suggest(color, COLORS, f"use {either(COLORS)}")
            section.report("outputs", f"unknown colour {quoted(color)}", remedy)
        elif color.lower() in outputs:
            section.report("outputs", f"{color.lower()} is given twice", "keep one spelling")
        if pin is None:
            known = families[0].describe_pins()
            section.report("outputs", f"the chip has no output {quoted(value)}", f"use {known}")
        elif color.lower() in COLORS:
            outputs[color.lower()] = pin
    return outputs
