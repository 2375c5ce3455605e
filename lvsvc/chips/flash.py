"""A chip's flash LEDs: the currents and times that a strobe may have."""

from dataclasses import dataclass, field

from lvsvc.chips.currents import highest_code


@dataclass
class Flash:
    output: int  # also the index of its register among the chip's
    led_count: int
    steps_ua: tuple[int, ...]  # for each LED, by code
    limit_ua: int
    max_us: int
    rest_us: int
    # For the next strobe that comes through the LED node.
    preset_ua: int = field(init=False)
    preset_us: int = field(init=False)

    def __post_init__(self) -> None:
        self.preset_ua, self.preset_us = self.max_ua, self.max_us

    @property
    def max_ua(self) -> int:
        return self.steps_ua[highest_code(self.steps_ua, self.limit_ua)]

    def load_ua(self, code: int) -> int:
        return self.led_count * self.steps_ua[code]
