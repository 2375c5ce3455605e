"""The keys of [led.NAME], and the LEDs of a chip that declares none."""

from collections.abc import Collection
from typing import NamedTuple

from lvsvc.board import parts, triggers
from lvsvc.board.model import Led, LvSetup, Setup
from lvsvc.board.section import Section
from lvsvc.board.triggers import Trigger
from lvsvc.colors import COLORS, RGB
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

    def for_pins(self, pins: Collection[str]) -> "Inherited":
        # A torch comes on by itself only if its own table says so.
        return self._replace(default_state="off") if "flash" in pins else self


def defaults(chip: str, setup: Setup, inherited: Inherited) -> tuple[Led, ...]:
    if isinstance(setup, LvSetup):
        return tuple(
            Led(
                f"{chip}:rgb:indicator-{index + 1}",
                RGB,
                tuple(3 * index + bank for bank in setup.color_banks),
                *inherited,
            )
            for index in range(8)
        )
    return tuple(
        Led(f"{chip}:white:{pin}", ("white",), (index,), *inherited.for_pins([pin]))
        for index, pin in enumerate(setup.pins)
    )


def read_led(section: Section, model: str | None, inherited: Inherited) -> Led | None:
    section.allow_only(KEYS)
    section.require("outputs", '{ red = "R1", green = "G1", blue = "B1" }')
    pins = parts.NCP5608_PINS if model == parts.NCP5608 else parts.LV_PINS
    outputs = _read_outputs(section, pins if model else (*pins, *parts.NCP5608_PINS))
    own = inherited.for_pins(outputs.values()).overridden_by(section)
    on_exit = section.choice("on-exit", ("off", "hold"))
    trigger = _read_trigger(section)
    if not outputs or model is None:
        return None
    colors = tuple(color for color in COLORS if color in outputs)
    indexes = tuple(pins.index(outputs[color]) for color in colors)
    return Led(section.name, colors, indexes, *own, on_exit, trigger)


def _read_trigger(section: Section) -> Trigger:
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


def _read_outputs(section: Section, pins: tuple[str, ...]) -> dict[str, str]:
    table = section.value("outputs")
    if not isinstance(table, dict) or not table:
        if "outputs" in section:
            section.reject("outputs", 'a table of colours and outputs, such as { white = "R1" }')
        return {}
    by_folded = {pin.casefold(): pin for pin in pins}
    outputs: dict[str, str] = {}
    for color, value in table.items():
        # The datasheets call the pins LEDR1 and so on.
        pin = by_folded.get(
            (value if isinstance(value, str) else "").strip().casefold().removeprefix("led")
        )
        if color.lower() not in COLORS:
            remedy = suggest(color, COLORS, f"use {either(COLORS)}")
            section.report("outputs", f"unknown colour {quoted(color)}", remedy)
        elif color.lower() in outputs:
            section.report("outputs", f"{color.lower()} is given twice", "keep one spelling")
        if pin is None:
            known = either(pins) if len(pins) < 3 else '"R1", "G1", "B1" and so on to "B8"'
            section.report("outputs", f"the chip has no output {quoted(value)}", f"use {known}")
        elif color.lower() in COLORS:
            outputs[color.lower()] = pin
    return outputs
