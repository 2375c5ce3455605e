"""The checked settings of one LV5239TA or LV52511MNZ."""

from typing import NamedTuple

from lvsvc.chips.lv import parts


class Heat(NamedTuple):
    output_drop_v: float
    ambient_c: float


class LvSetup(NamedTuple):
    """Triples are in the order of the R, G and B pins."""

    part: parts.LvPart
    iref_ohms: tuple[float, ...]  # one resistor, or one for each bank of pins
    color_banks: tuple[int, ...]  # the bank that red, green and blue are wired to
    current_codes: tuple[int, ...]
    limit_ua: int  # the lowest of the ratings that apply
    output_mode: str
    open_drain_ua: int
    pwm_code: int
    group_writes: bool
    white_balance: tuple[float, ...]  # red, green, blue
    heat: Heat | None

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
