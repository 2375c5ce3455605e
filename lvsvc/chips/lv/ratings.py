"""How hot an LV5239TA or LV52511MNZ may get, and the warnings where a board meets a rating."""

from collections.abc import Iterator, Sequence

from lvsvc.chips.family import Caution
from lvsvc.chips.heat import ROOM_C, AmbientSensor, HeatLimit
from lvsvc.chips.lv import parts
from lvsvc.chips.lv.setup import LvSetup
from lvsvc.text import milliamps


def heat_limit(setup: LvSetup) -> HeatLimit:
    heat, part = setup.heat, setup.part
    sink_v = heat.output_drop_v if heat else part.least_drop_v
    switch_v = max(heat.output_drop_v if heat else 0, _on_resistance_v(setup))
    return HeatLimit(
        tuple(switch_v if is_switch else sink_v for is_switch in setup.open_drain_pins),
        part.allowed_w(heat.ambient_c if heat else ROOM_C),
        is_assumed=heat is None,
        sensor=AmbientSensor.of(heat, part.allowed_w),
    )


def _on_resistance_v(setup: LvSetup) -> float:
    return setup.open_drain_ua / 1e6 * parts.MOST_ON_OHMS


def current_cautions(setup: LvSetup) -> Iterator[Caution]:
    if setup.output_mode == "open-drain":
        return
    asked_ua = max(setup.steps_ua(bank)[code] for bank, code in enumerate(setup.asked_codes))
    if asked_ua <= setup.safe_ua:
        return
    risk = (
        f"{milliamps(asked_ua)} may be {milliamps(asked_ua * (1 + setup.part.tolerance))} within "
        f"the chip's tolerance, above its rating of {milliamps(setup.rating_ua)}"
    )
    if setup.has_fixed_currents:
        remedy = f"fit resistors that give at most {milliamps(setup.safe_ua)}"
        yield Caution("iref-ohms", f"{risk}, and no register can lower it", remedy)
    else:
        held = milliamps(setup.steps_ua(0)[setup.highest_code])
        yield Caution("current-ma", f"{risk}, so it is held to {held}", f"set it to at most {held}")


def dimming_cautions(setup: LvSetup) -> Iterator[Caution]:
    if not setup.fine_dimming:
        return
    if setup.output_mode == "open-drain":
        cause = "external resistors set open-drain currents"
    elif setup.has_fixed_currents:
        cause = "a resistor for each colour fixes the currents"
    elif setup.highest_code == 0:
        cause = "the chip may use only its lowest current"
    else:
        if setup.output_mode == "mixed":
            message = "gains nothing on LEDs 7 and 8, which are open drain"
            yield Caution("fine-dimming", message, "put what must dim smoothly on LEDs 1 to 6")
        return
    yield Caution("fine-dimming", f"gains nothing, since {cause}", "leave it out")


def heat_cautions(setup: LvSetup, loads_ua: Sequence[float]) -> Iterator[Caution]:
    """Dimming that follows from the board's own heat keys is what it asked for, and no surprise."""
    limit, least_v = heat_limit(setup), _on_resistance_v(setup)
    watts = limit.watts(loads_ua)
    if watts <= limit.allowed_w:
        return
    result = (
        f"with all LEDs on the chip would dissipate {watts:.2f} W of an allowed "
        f"{limit.allowed_w:.2f} W, so bright frames are dimmed"
    )
    cause = f"an open-drain output drops up to {least_v:.3g} V at {milliamps(setup.open_drain_ua)}"
    if setup.heat is None:
        yield Caution("open-drain-ma", f"{cause}, and {result}", "fit larger series resistors")
    elif setup.heat.output_drop_v < round(least_v, 6):
        remedy = f"use at least {least_v:.6g}, or fit larger series resistors"
        yield Caution("output-drop-v", f"is too low, since {cause}, and {result}", remedy)
