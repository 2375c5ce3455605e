"""The datasheets' figures for each chip."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

TWO_WIRE, THREE_WIRE, I2C = PROTOCOLS = ("2-wire", "3-wire", "i2c")

SERIAL_MAX_HZ = 5_000_000
I2C_MAX_HZ = 3_400_000

LV_FIRST_ADDRESS = 0x40
LV_IREF_ABOVE_OHMS = 10_000
LV_PINS = tuple(f"{bank}{number}" for number in range(1, 9) for bank in "RGB")
FULL_RATING_SVCC_V = 5.0
LV_AMBIENT_C = (-25, 85)

# Which outputs are open drain, for each level of the OUTSCT pin.
OUTPUT_MODES = {"constant-current": range(0), "open-drain": range(24), "mixed": range(18, 24)}


class LvPart(NamedTuple):
    model: str
    straps: dict[str, int]  # how many addresses there are on each protocol
    step_volts: tuple[float, ...]  # each current code's amps, times the resistor's ohms
    rating_ua: int
    low_svcc_rating_ua: int
    open_drain_rating_ua: int
    max_svcc_v: float
    dissipation_w: float  # up to 25 °C
    least_drop_v: float
    pwm_periods_us: tuple[int, ...]  # at 30 kΩ, by code
    has_groups: bool
    has_resistor_per_color: bool

    def allowed_w(self, ambient_c: float) -> float:
        """It falls in a straight line from 25 °C to nothing at 150 °C."""
        return self.dissipation_w * min(1, (150 - ambient_c) / 125)

    def steps_ua(self, iref_ohms: float) -> tuple[int, ...]:
        return tuple(round(volts * 1e6 / iref_ohms) for volts in self.step_volts)


LV5239 = LvPart(
    model="lv5239",
    straps={TWO_WIRE: 32, THREE_WIRE: 32},
    step_volts=tuple(30 * ma for ma in (6.40, 10.15, 13.90, 17.65, 21.15, 24.90, 28.65, 32.40)),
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

LV_PARTS = {part.model: part for part in (LV5239, LV52511)}

NCP5608 = "ncp5608"
NCP5608_ADDRESS = 0x39
NCP5608_MAX_HZ = 400_000
NCP5608_IREF_OHMS = (6_000, 600_000)
NCP5608_PINS = ("backlight", "flash")
NCP5608_FLASH_LEDS = 4
NCP5608_FLASH_REGISTER = 0x02
NCP5608_STEP_VOLTS = 6.0
NCP5608_BACKLIGHT_CODES, NCP5608_BACKLIGHT_RATING_UA = 32, 30_000
NCP5608_FLASH_CODES, NCP5608_FLASH_RATING_UA = 128, 100_000

# Short names, part numbers and ordering codes.
MODEL_NAMES = {
    **dict.fromkeys(("lv5239", "lv5239ta", "lv5239taz", "lv5239taz-nh"), LV5239.model),
    **dict.fromkeys(("lv52511", "lv52511mn", "lv52511mnz", "lv52511mnztxg"), LV52511.model),
    **dict.fromkeys(("ncp5608", "ncp5608mt", "ncp5608mtr2g"), NCP5608),
}


def ncp5608_steps_ua(iref_ohms: float, codes: int) -> tuple[int, ...]:
    """The current of each code, per LED."""
    return tuple(round(code * NCP5608_STEP_VOLTS * 1e6 / iref_ohms) for code in range(codes))


def highest_code(steps_ua: Sequence[int], microamps: int) -> int:
    """The code of the highest step not above `microamps`, or -1."""
    return bisect_right(steps_ua, microamps) - 1
