"""A simulated NCP5608. Its figures are repeated here on purpose."""

from lvsvc.chips.ncp5608.setup import Ncp5608Setup
from lvsvc.chips.simulated import FULL_DUTY, Output, SimChip


class SimNcp5608(SimChip):
    """Its outputs are LED1 to LED4, the backlight, and LED5 to LED8, the flash."""

    def __init__(self, setup: Ncp5608Setup) -> None:
        super().__init__()
        self._setup = setup

    def store(self, register: int, value: int) -> int | None:
        if register in (1, 2):
            self.registers[register] = value
        return None

    @property
    def pump_running(self) -> bool:
        return any(self.registers)

    def outputs(self) -> list[Output]:
        backlight, flash = self.registers[1:3]
        backlight_ua = round((backlight & 0x1F) * 6e6 / self._setup.backlight_iref_ohms)
        flash_ua = round((flash & 0x7F) * 6e6 / self._setup.flash_iref_ohms)
        led4_ua = backlight_ua if backlight & 0x80 else 0
        currents_ua = [backlight_ua] * 3 + [led4_ua] + [flash_ua] * 4
        return [Output(FULL_DUTY if microamps else 0, microamps) for microamps in currents_ua]
