"""The LV5239TA and LV52511MNZ, which differ only in their rows of parts.py."""

from collections.abc import Sequence
from itertools import compress, count

from lvsvc.board.model import Chip
from lvsvc.chips.driver import Driver
from lvsvc.chips.lv import ratings
from lvsvc.chips.lv.setup import LvSetup
from lvsvc.colors import RGB
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.text import either

_PWM_CODE_SHIFT = 5


class LvDriver(Driver):
    register_count = 30

    def __init__(self, config: Chip, setup: LvSetup) -> None:
        super().__init__(config)
        self._setup = setup
        self._pwm_code = setup.pwm_code
        self._steps_ua = [setup.steps_ua(bank) for bank in range(3)]
        self._highest_code = setup.highest_code
        fixed = [setup.has_fixed_currents or is_open for is_open in setup.open_drain_pins]
        self.core.set_code_currents(self._steps_ua[0], compress(count(), fixed))
        self.core.dims_finely = setup.fine_dimming and not setup.has_fixed_currents
        balance = dict(zip(RGB, setup.white_balance, strict=True))
        for led in config.leds:
            for color, pin in zip(led.colors, led.outputs, strict=True):
                self.core.set_top(pin, 255 * balance.get(color, 1))
        self.set_current_codes([self._highest_code] * 3)
        ratings.heat_limit(setup).impose_on(self.core)
        self.set_current_codes(setup.asked_codes)

    @property
    def most_load_ua(self) -> float:
        return sum(
            self._setup.open_drain_ua if is_open_drain else self._steps_ua[pin % 3][-1]
            for pin, is_open_drain in enumerate(self._setup.open_drain_pins)
        )

    @property
    def currents_ua(self) -> tuple[int, ...]:
        if self._setup.output_mode == "open-drain":
            return (self._setup.open_drain_ua,) * 3
        return tuple(self._steps_ua[bank][self._codes[bank]] for bank in self._setup.color_banks)

    def current_codes(self, microamps: Sequence[int]) -> tuple[int, ...]:
        if self._setup.has_fixed_currents:
            raise NotSupportedError(f"{self.name}: resistors on the board fix its currents")
        if len(microamps) not in (1, 3):
            raise InvalidArgsError(
                f"{self.name} takes one current, or three (red, green, blue), not {len(microamps)}"
            )
        codes = {
            bank: self._code(f"the {color} current", self._steps_ua[bank], self._setup.limit_ua, ua)
            for color, bank, ua in zip(RGB, self._setup.color_banks, [*microamps] * 3, strict=False)
        }
        return tuple(codes[bank] for bank in range(3))

    def set_current_codes(self, codes: Sequence[int]) -> None:
        # A current up to the rating may be asked for, but the tolerance must fit under it too.
        self._codes = tuple(min(code, self._highest_code) for code in codes)
        self._pack_setup()

    @property
    def pwm_period_us(self) -> int:
        periods_us = self._setup.part.pwm_periods_us
        return periods_us[self._pwm_code] if periods_us else 0

    def pwm_code(self, period_us: int) -> int:
        periods_us = self._setup.part.pwm_periods_us
        if not periods_us:
            raise NotSupportedError(
                f"{self.name}: the PWM period of an {self._setup.model} is fixed"
            )
        if period_us not in periods_us:
            raise InvalidArgsError(
                f"{self.name}: the PWM period must be {either(periods_us)} µs, not {period_us}"
            )
        return periods_us.index(period_us)

    def set_pwm_code(self, code: int) -> None:
        self._pwm_code = code
        self.settings = {**self.settings, "pwm_period_us": self.pwm_period_us}
        self._pack_setup()

    def _pack_setup(self) -> None:
        red, green, blue = self._codes
        red |= self._pwm_code << _PWM_CODE_SHIFT
        self.core.set_setup([red, green, blue, self._setup.group_writes])
        self.core.set_pwm_period(self._setup.longest_pwm_period_ns(self._pwm_code))
        sinks_ua = [
            steps_ua[code] for steps_ua, code in zip(self._steps_ua, self._codes, strict=True)
        ]
        for pin, is_open_drain in enumerate(self._setup.open_drain_pins):
            on_ua = self._setup.open_drain_ua if is_open_drain else sinks_ua[pin % 3]
            self.core.set_step(pin, on_ua / 256)
