"""How hot an NCP5608 may get, and the warnings where a board is likely to pass that."""

from collections.abc import Iterator

from lvsvc.chips.currents import highest_code
from lvsvc.chips.family import Caution
from lvsvc.chips.heat import ROOM_C, AmbientSensor, Heat, HeatLimit
from lvsvc.chips.ncp5608 import parts
from lvsvc.chips.ncp5608.setup import Ncp5608Setup

# White LEDs of 3.2 V on a supply of 5 V, inside a housing. A guess may warn, but never dims.
_LIKELY = Heat(output_drop_v=1.8, ambient_c=60)


def _allowed_w(ambient_c: float) -> float:
    return (parts.MAX_JUNCTION_C - max(ambient_c, ROOM_C)) / parts.JUNCTION_C_PER_W


def heat_limit(setup: Ncp5608Setup) -> HeatLimit:
    heat = setup.heat or Heat(parts.DROP_V[0], ROOM_C)
    return HeatLimit(
        (heat.output_drop_v,) * len(parts.PINS),
        _allowed_w(heat.ambient_c),
        is_assumed=setup.heat is None,
        sensor=AmbientSensor.of(heat, _allowed_w),
    )


def max_strobe_ua(setup: Ncp5608Setup) -> int:
    steps_ua = parts.steps_ua(setup.flash_iref_ohms, parts.FLASH_CODES)
    return steps_ua[highest_code(steps_ua, setup.flash_limit_ua)]


def cautions(setup: Ncp5608Setup, full_load_ua: float) -> Iterator[Caution]:
    drop_v, ambient_c, _ = setup.heat or _LIKELY
    allowed_w = _allowed_w(ambient_c)

    def excess(load_ua: float) -> str | None:
        watts = load_ua / 1e6 * drop_v
        if watts <= allowed_w:
            return None
        return (
            f"{load_ua / 1000:.0f} mA, which at a drop of {drop_v:g} V and {ambient_c:g} °C is "
            f"{watts:.2f} W of an allowed {allowed_w:.2f} W"
        )

    if setup.heat is None and (steady := excess(min(full_load_ua, parts.PUMP_RATING_UA))):
        yield Caution(
            "output-drop-v",
            f"missing, and the chip is likely to overheat: backlight and torch draw {steady}",
            "give output-drop-v and ambient-c, or lower torch-max-ma",
        )
    # The heat limit lets every strobe through, so only their rest keeps them from adding up.
    lit_part = setup.flash_max_us / (setup.flash_max_us + setup.flash_rest_us)
    if repeated := excess(parts.FLASH_LEDS * max_strobe_ua(setup) * lit_part):
        yield Caution(
            "flash-rest-ms",
            f"no heat limit dims a strobe, and one after another they average {repeated}",
            "raise it, or lower flash-max-ms or flash-max-ma",
        )
