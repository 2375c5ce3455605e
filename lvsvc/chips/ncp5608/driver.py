"""The NCP5608. Its levels are current codes, since it has no PWM."""

from collections.abc import Sequence

from lvsvc._core import lib
from lvsvc.board.model import Chip
from lvsvc.chips.currents import highest_code
from lvsvc.chips.driver import Driver
from lvsvc.chips.ncp5608 import parts
from lvsvc.chips.ncp5608.setup import Ncp5608Setup
from lvsvc.errors import InvalidArgsError


class Ncp5608Driver(Driver):
    register_count = 2

    def __init__(self, config: Chip, setup: Ncp5608Setup) -> None:
        super().__init__(config)
        self.setup = setup
        self._backlight_steps_ua = parts.steps_ua(setup.backlight_iref_ohms, parts.BACKLIGHT_CODES)
        self.flash_steps_ua = parts.steps_ua(setup.flash_iref_ohms, parts.FLASH_CODES)
        self.core.kind = lib.LV_KIND_NCP5608
        self.core.connect_led4 = setup.backlight_leds == 4
        self._backlight = self.core.outputs[lib.LV_BACKLIGHT]
        self._torch = self.core.outputs[lib.LV_FLASH]
        step_uv = parts.STEP_VOLTS * 1e6
        self._backlight.step_ua = setup.backlight_leds * step_uv / setup.backlight_iref_ohms
        self._torch.step_ua = parts.FLASH_LEDS * step_uv / setup.flash_iref_ohms
        self.set_current_codes(self.current_codes([setup.backlight_limit_ua, setup.torch_limit_ua]))
        # For the next strobe that comes through the LED node.
        self.preset_ua, self.preset_us = self.max_strobe_ua, setup.flash_max_us

    @property
    def currents_ua(self) -> tuple[int, ...]:
        backlight, torch = int(self._backlight.top), int(self._torch.top)
        return self._backlight_steps_ua[backlight], self.flash_steps_ua[torch]

    def current_codes(self, microamps: Sequence[int]) -> tuple[int, ...]:
        if len(microamps) != 2:
            raise InvalidArgsError(
                f"{self.name} takes two currents per LED (backlight, torch), not {len(microamps)}"
            )
        backlight = self._backlight_steps_ua, self.setup.backlight_limit_ua, microamps[0]
        torch = self.flash_steps_ua, self.setup.torch_limit_ua, microamps[1]
        return self._code("the backlight", *backlight), self._code("the torch", *torch)

    def set_current_codes(self, codes: Sequence[int]) -> None:
        self._backlight.top, self._torch.top = codes

    @property
    def max_strobe_ua(self) -> int:
        steps_ua = self.flash_steps_ua
        return steps_ua[highest_code(steps_ua, self.setup.flash_limit_ua)]

    def strobe_code(self, microamps: int, duration_us: int) -> int:
        """Raises if the strobe is not allowed."""
        if not 0 < duration_us <= self.setup.flash_max_us:
            raise InvalidArgsError(
                f"{self.name}: a strobe must last from 1 to {self.setup.flash_max_us} µs, "
                f"not {duration_us} µs"
            )
        return self._code("a strobe", self.flash_steps_ua, self.setup.flash_limit_ua, microamps)
