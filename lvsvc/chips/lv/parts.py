"""The datasheets' figures for the LV5239TA and LV52511MNZ."""

from functools import lru_cache
from typing import NamedTuple

from lvsvc.board.protocols import I2C, THREE_WIRE, TWO_WIRE

MAX_HZ = 5_000_000
MAX_STRAPS = 56
FIRST_ADDRESS = 0x40
IREF_ABOVE_OHMS = 10_000
PINS = tuple(f"{bank}{number}" for number in range(1, 9) for bank in "RGB")
FULL_RATING_SVCC_V = 5.0
AMBIENT_C = (-25, 85)
MAX_OUTPUT_V = 42
MOST_ON_OHMS = 20  # of an open-drain output; 10 is typical
PWM_PERIODS_OHMS = 30_000
ASSUMED_PWM_PERIOD_US = 1000  # the LV52511MNZ's datasheet gives none

# Which outputs are open drain, for each level of the OUTSCT pin.
OUTPUT_MODES = {"constant-current": range(0), "open-drain": range(24), "mixed": range(18, 24)}


class LvPart(NamedTuple):
    model: str
    straps: dict[str, int]  # how many addresses there are on each protocol
    step_volts: tuple[float, ...]  # each current code's amps, times the resistor's ohms
    tolerance: float  # by what part a current may be above its step
    rating_ua: int
    low_svcc_rating_ua: int
    open_drain_rating_ua: int
    max_svcc_v: float
    dissipation_w: float  # up to 25 °C
    least_drop_v: float
    pwm_periods_us: tuple[int, ...]  # by code, with a resistor of PWM_PERIODS_OHMS
    has_groups: bool
    has_resistor_per_color: bool

    def allowed_w(self, ambient_c: float) -> float:
        """The power that the chip may dissipate falls in a line, from 25 °C to 0 W at 150 °C."""
        return self.dissipation_w * min(1, (150 - ambient_c) / 125)

    def steps_ua(self, iref_ohms: float) -> tuple[int, ...]:
        return _steps_ua(self.step_volts, iref_ohms)


@lru_cache(maxsize=16)
def _steps_ua(step_volts: tuple[float, ...], iref_ohms: float) -> tuple[int, ...]:
    return tuple(round(volts * 1e6 / iref_ohms) for volts in step_volts)


LV5239 = LvPart(
    model="lv5239",
    straps={TWO_WIRE: 32, THREE_WIRE: 32},
    step_volts=tuple(30 * ma for ma in (6.40, 10.15, 13.90, 17.65, 21.15, 24.90, 28.65, 32.40)),
    tolerance=0.074,
    rating_ua=50_000,
    low_svcc_rating_ua=50_000,
    open_drain_rating_ua=100_000,
    max_svcc_v=12.8,
    dissipation_w=1.25,
    least_drop_v=0.5,
    pwm_periods_us=(500, 1000, 2000, 4000, 8000),
    has_groups=False,
    has_resistor_per_color=False,
)

LV52511 = LvPart(
    model="lv52511",
    straps={TWO_WIRE: 56, THREE_WIRE: 56, I2C: 48},
    step_volts=tuple(696 * (code + 1) / 32 for code in range(32)),
    tolerance=0.06,
    rating_ua=60_000,
    low_svcc_rating_ua=30_000,
    open_drain_rating_ua=80_000,
    max_svcc_v=20.0,
    dissipation_w=4.15,
    least_drop_v=0.7,
    pwm_periods_us=(),
    has_groups=True,
    has_resistor_per_color=True,
)

PARTS = {part.model: part for part in (LV5239, LV52511)}

# Short names, part numbers and ordering codes.
MODEL_NAMES = {
    **dict.fromkeys(("lv5239", "lv5239ta", "lv5239taz", "lv5239taz-nh"), LV5239.model),
    **dict.fromkeys(("lv52511", "lv52511mn", "lv52511mnz", "lv52511mnztxg"), LV52511.model),
}
