"""The checked settings of one NCP5608."""

from typing import NamedTuple

from lvsvc.chips.heat import Heat
from lvsvc.chips.ncp5608 import parts


class Ncp5608Setup(NamedTuple):
    backlight_iref_ohms: float
    flash_iref_ohms: float
    backlight_leds: int
    backlight_limit_ua: int  # this and the next two are per LED
    torch_limit_ua: int
    flash_limit_ua: int
    flash_max_us: int
    flash_rest_us: int
    heat: Heat | None

    @property
    def model(self) -> str:
        return parts.MODEL

    @property
    def pins(self) -> tuple[str, ...]:
        return parts.PINS

    @property
    def flash_pins(self) -> tuple[str, ...]:
        return parts.FLASH_PINS

    @property
    def frame_writes(self) -> tuple[int, ...]:
        return (1, 1)
