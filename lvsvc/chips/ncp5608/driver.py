"""The NCP5608. Its levels are current codes, since it has no PWM."""

from collections.abc import Sequence

from lvsvc.board.model import Chip
from lvsvc.chips.driver import Driver
from lvsvc.chips.flash import Flash
from lvsvc.chips.ncp5608 import parts, ratings
from lvsvc.chips.ncp5608.setup import Ncp5608Setup
from lvsvc.errors import InvalidArgsError

_BACKLIGHT, _FLASH = range(2)


class Ncp5608Driver(Driver):
    register_count = 2

    def __init__(self, config: Chip, setup: Ncp5608Setup) -> None:
        super().__init__(config)
        self.setup = setup
        self._backlight_steps_ua = parts.steps_ua(setup.backlight_iref_ohms, parts.BACKLIGHT_CODES)
        self._flash_steps_ua = parts.steps_ua(setup.flash_iref_ohms, parts.FLASH_CODES)
        self.flash = Flash(
            _FLASH,
            parts.FLASH_LEDS,
            self._flash_steps_ua,
            setup.flash_limit_ua,
            setup.flash_max_us,
            setup.flash_rest_us,
        )
        self.core.set_setup([setup.backlight_leds == 4])
        step_uv = parts.STEP_VOLTS * 1e6
        self.core.set_step(_BACKLIGHT, setup.backlight_leds * step_uv / setup.backlight_iref_ohms)
        self.core.set_step(_FLASH, parts.FLASH_LEDS * step_uv / setup.flash_iref_ohms)
        self.set_current_codes(self.current_codes([setup.backlight_limit_ua, setup.torch_limit_ua]))
        ratings.heat_limit(setup).impose_on(self.core)

    @property
    def most_load_ua(self) -> float:
        backlight_ua = self.setup.backlight_leds * self._backlight_steps_ua[-1]
        return backlight_ua + parts.FLASH_LEDS * self._flash_steps_ua[-1]

    @property
    def currents_ua(self) -> tuple[int, ...]:
        backlight, torch = int(self.core.top(_BACKLIGHT)), int(self.core.top(_FLASH))
        return self._backlight_steps_ua[backlight], self._flash_steps_ua[torch]

    def current_codes(self, microamps: Sequence[int]) -> tuple[int, ...]:
        if len(microamps) != 2:
            raise InvalidArgsError(
                f"{self.name} takes two currents per LED (backlight, torch), not {len(microamps)}"
            )
        backlight = self._backlight_steps_ua, self.setup.backlight_limit_ua, microamps[0]
        torch = self._flash_steps_ua, self.setup.torch_limit_ua, microamps[1]
        return self._code("the backlight", *backlight), self._code("the torch", *torch)

    def set_current_codes(self, codes: Sequence[int]) -> None:
        for output, code in enumerate(codes):
            self.core.set_top(output, code)
