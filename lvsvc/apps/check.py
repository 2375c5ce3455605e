"""What `lvsvc check` works out from a valid board: frame rates, currents and heat."""

from collections.abc import Sequence
from typing import Any

from lvsvc.board.model import Bus, Chip, Group
from lvsvc.chips import family_of, make_driver
from lvsvc.content.layout import Layout
from lvsvc.transport.base import frame_seconds


def describe_bus(bus: Bus) -> dict[str, Any]:
    """The bus and its chips, in the form that `lvsvc check --json` prints."""
    chips = [_describe_chip(chip) for chip in bus.chips]
    tolerance = max((part for chip in bus.chips for part in _tolerances(chip)), default=0)
    return {
        "name": bus.name,
        "protocol": bus.wiring.protocol,
        "device": str(bus.wiring),
        "bit_banged": bool(bus.wiring.lines),
        "speed_hz": bus.wiring.speed_hz,
        "frame_size": bus.frame_size,
        "max_frames_per_s": round(1 / frame_seconds(bus), 1) if bus.chips else None,
        "worst_case_microamp": sum(chip["worst_case_microamp"] for chip in chips),
        "tolerance_microamp": sum(chip["tolerance_microamp"] for chip in chips),
        "budget_microamp": bus.budget_ua,
        # A frame may spend the whole budget on the least exact outputs.
        "budget_tolerance_microamp": round(bus.budget_ua * tolerance) if bus.budget_ua else None,
        "chips": chips,
    }


def describe_group(group: Group) -> dict[str, Any]:
    """The group and its shape, in the form that `lvsvc check --json` prints."""
    layout = group.layout or Layout(0, 0, {})
    return {"name": group.name, "leds": group.leds, **layout._asdict()}


def _tolerances(chip: Chip) -> Sequence[float]:
    return family_of(chip.setup.model).tolerances(chip.setup)


def _describe_chip(chip: Chip) -> dict[str, Any]:
    family, driver = family_of(chip.setup.model), make_driver(chip)
    heat, tolerances = family.heat_limit(chip.setup), _tolerances(chip)
    loads_ua = driver.core.full_loads_ua if heat or tolerances else []
    tolerance_ua = sum(ua * part for ua, part in zip(loads_ua, tolerances, strict=False))
    return {
        "name": chip.name,
        "model": chip.setup.model,
        "address": chip.address,
        "currents_microamp": driver.currents_ua,
        "max_strobe_microamp": family.max_strobe_ua(chip.setup),
        "worst_case_microamp": round(driver.full_load_ua),
        "tolerance_microamp": round(tolerance_ua),
        "worst_case_watts": round(heat.watts(loads_ua), 3) if heat else None,
        "allowed_watts": round(heat.allowed_w, 3) if heat else None,
        "heat_is_assumed": heat.is_assumed if heat else None,
        "ambient_sensor": heat.sensor.name if heat and heat.sensor else None,
        "reset_gpio": str(chip.reset.line) if chip.reset else None,
        "leds": [
            {
                "name": led.name,
                "colors": led.colors,
                "outputs": [chip.setup.pins[output] for output in led.outputs],
            }
            for led in chip.leds
        ],
    }
