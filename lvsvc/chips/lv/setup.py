"""The checked settings of one LV5239TA or LV52511MNZ."""

from typing import NamedTuple

from lvsvc.chips.currents import highest_code
from lvsvc.chips.heat import Heat
from lvsvc.chips.lv import parts


class LvSetup(NamedTuple):
    """Triples are in the order of the R, G and B pins."""

    part: parts.LvPart
    iref_ohms: tuple[float, ...]  # one resistor, or one for each bank of pins
    color_banks: tuple[int, ...]  # the bank that red, green and blue are wired to
    asked_codes: tuple[int, ...]  # before the chip's tolerance is allowed for
    rating_ua: int  # the chip's absolute maximum for a constant current
    limit_ua: int  # the most that may be asked for: that rating, or the LEDs' if it is lower
    output_mode: str
    open_drain_ua: int
    pwm_code: int
    group_writes: bool
    white_balance: tuple[float, ...]  # red, green, blue
    heat: Heat | None
    fine_dimming: bool

    @property
    def model(self) -> str:
        return self.part.model

    @property
    def pins(self) -> tuple[str, ...]:
        return parts.PINS

    @property
    def flash_pins(self) -> tuple[str, ...]:
        return ()

    @property
    def frame_writes(self) -> tuple[int, ...]:
        return (len(parts.PINS),)

    @property
    def open_drain_pins(self) -> tuple[bool, ...]:
        """For each output, whether it is open drain."""
        return tuple(pin in parts.OUTPUT_MODES[self.output_mode] for pin in range(len(parts.PINS)))

    @property
    def has_fixed_currents(self) -> bool:
        return self.output_mode == "open-drain" or len(self.iref_ohms) == 3

    @property
    def safe_ua(self) -> int:
        """The highest typical current at which no chip passes its rating."""
        return int(self.rating_ua / (1 + self.part.tolerance))

    @property
    def highest_code(self) -> int:
        """The highest current code that may ever be written."""
        if self.has_fixed_currents:
            return max(self.asked_codes)
        return highest_code(self.steps_ua(0), min(self.limit_ua, self.safe_ua))

    def longest_pwm_period_ns(self, pwm_code: int) -> int:
        """The resistor also sets an LV5239TA's oscillator, and a larger one may slow it."""
        if not self.part.pwm_periods_us:
            return parts.ASSUMED_PWM_PERIOD_US * 1000
        slowing = max(1, self.iref_ohms[0] / parts.PWM_PERIODS_OHMS)
        return round(self.part.pwm_periods_us[pwm_code] * 1000 * slowing)

    def steps_ua(self, bank: int) -> tuple[int, ...]:
        """The current of each code on one bank of pins, whether or not it shares its resistor."""
        return self.part.steps_ua(self.iref_ohms[bank % len(self.iref_ohms)])
