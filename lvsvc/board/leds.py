"""The keys of [led.NAME], and the LEDs of a chip that declares none."""

from lvsvc.board import parts
from lvsvc.board.model import COLORS, RGB, Led, LvSetup, Setup
from lvsvc.board.section import Section
from lvsvc.text import either, quoted, suggest

KEYS = ("chip", "outputs", "default-state", "on-exit")


def read_default_state(section: Section, inherited: str) -> str:
    return section.choice("default-state", ("off", "on")) or inherited


def defaults(chip: str, setup: Setup, default_state: str) -> tuple[Led, ...]:
    if isinstance(setup, LvSetup):
        return tuple(
            Led(
                f"{chip}:rgb:indicator-{index + 1}",
                RGB,
                tuple(3 * index + bank for bank in setup.color_banks),
                default_state,
            )
            for index in range(8)
        )
    return tuple(
        Led(f"{chip}:white:{pin}", ("white",), (index,), _inherit(default_state, (pin,)))
        for index, pin in enumerate(setup.pins)
    )


def read_led(section: Section, model: str | None, chip_default_state: str) -> Led | None:
    section.allow_only(KEYS)
    section.require("outputs", '{ red = "R1", green = "G1", blue = "B1" }')
    pins = parts.NCP5608_PINS if model == parts.NCP5608 else parts.LV_PINS
    outputs = _read_outputs(section, pins if model else (*pins, *parts.NCP5608_PINS))
    inherited = _inherit(chip_default_state, tuple(outputs.values()))
    default_state = read_default_state(section, inherited)
    on_exit = section.choice("on-exit", ("off", "hold"))
    if not outputs or model is None:
        return None
    colors = tuple(color for color in COLORS if color in outputs)
    indexes = tuple(pins.index(outputs[color]) for color in colors)
    return Led(section.name, colors, indexes, default_state, on_exit)


def _inherit(chip_default_state: str, pins: tuple[str, ...]) -> str:
    # A torch comes on by itself only if its own table says so.
    return "off" if "flash" in pins else chip_default_state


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
