"""A chip's flash LEDs: the currents and times that a strobe may have."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lvsvc.chips.currents import highest_code


class StrobePreset(NamedTuple):
    """What was written to the LED node for its next strobe. None stands for the most."""

    microamps: int | None = None
    duration_us: int | None = None


@dataclass
class Flash:
    output: int  # also the index of its register among the chip's
    led_count: int
    steps_ua: tuple[int, ...]  # for each LED, by code
    limit_ua: int
    max_us: int
    rest_us: int
    preset: StrobePreset = field(default_factory=StrobePreset)

    @property
    def max_ua(self) -> int:
        return self._step_up_to(self.limit_ua)

    # A preset outlives a change of the board, so it is fitted to the limits when it is read.
    @property
    def preset_ua(self) -> int:
        return self._step_up_to(min(self.preset.microamps or self.limit_ua, self.limit_ua))

    @property
    def preset_us(self) -> int:
        return min(self.preset.duration_us or self.max_us, self.max_us)

    def load_ua(self, code: int) -> int:
        return self.led_count * self.steps_ua[code]

    def _step_up_to(self, microamps: int) -> int:
        return self.steps_ua[max(1, highest_code(self.steps_ua, microamps))]
