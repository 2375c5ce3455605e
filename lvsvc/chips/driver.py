"""What the drivers of all chips have in common."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.board.model import Chip
from lvsvc.chips.currents import highest_code
from lvsvc.errors import InvalidArgsError
from lvsvc.text import milliamps


@lru_cache(maxsize=16)
def _curve(gamma: float) -> Any:
    return ffi.new("float[]", [(level / 255) ** gamma for level in range(256)])


class Driver(ABC):
    """Only its bus's worker changes a driver. Any thread may read it, or check arguments."""

    register_count: int

    def __init__(self, config: Chip) -> None:
        self.config = config
        self.name = config.name
        # What clients have changed, as the saved state has it. It is replaced, never edited.
        self.settings: dict[str, Any] = {}
        self.core = core = ffi.new("struct lv_chip *")
        core.address = config.address
        core.frame_size = config.frame_size
        core.curve = self._curve = _curve(config.gamma)
        core.trust = lib.LV_UNKNOWN
        pins = [pin for led in config.leds for pin in led.outputs]
        for pin, output in enumerate(core.outputs):
            output.channel = pins.index(pin) if pin in pins else lib.LV_UNUSED

    @property
    def registers(self) -> bytes:
        """As last written."""
        return bytes(ffi.buffer(self.core.shadow, self.register_count))

    @property
    def full_load_ua(self) -> float:
        """With every LED at level 255, before any limit."""
        used = (output for output in self.core.outputs if output.channel != lib.LV_UNUSED)
        values = ((max(1, int(output.top + 0.5)), output.step_ua) for output in used)
        return float(sum((value + (value == 255)) * step_ua for value, step_ua in values))

    def assume_load(self, microamps: float) -> None:
        self.core.most_ua = [microamps / lib.LV_OUTPUTS] * lib.LV_OUTPUTS

    def succeed(self, other: "Driver") -> None:
        """Take over a running chip whose settings have changed."""
        self.core.shadow, self.core.least = other.core.shadow, other.core.least
        self.core.most_ua = other.core.most_ua

    def darken(self, except_leds: Collection[str] = ()) -> None:
        """For good: the chip is about to be left alone."""
        self.core.strobe_code = 0
        for led in self.config.leds:
            for pin in led.outputs:
                # A torch is never left on.
                if led.name not in except_leds or self.config.setup.pins[pin] == "flash":
                    self.core.outputs[pin].channel = lib.LV_UNUSED

    @property
    @abstractmethod
    def currents_ua(self) -> tuple[int, ...]:
        """What flows at level 255, in the order that current_codes() takes."""

    @abstractmethod
    def current_codes(self, microamps: Sequence[int]) -> tuple[int, ...]:
        """The highest steps not above these currents. Raises if they are not allowed."""

    @abstractmethod
    def set_current_codes(self, codes: Sequence[int]) -> None: ...

    def set_currents(self, codes: Sequence[int]) -> None:
        self.set_current_codes(codes)
        self.settings = {**self.settings, "currents_microamp": self.currents_ua}

    def _code(self, what: str, steps_ua: Sequence[int], limit_ua: int, microamps: int) -> int:
        lowest_ua = next(step for step in steps_ua if step)
        if not lowest_ua <= microamps <= limit_ua:
            raise InvalidArgsError(
                f"{self.name}: {what} must be from {milliamps(lowest_ua)} to "
                f"{milliamps(limit_ua)} ({lowest_ua} to {limit_ua} µA), not {microamps} µA"
            )
        return highest_code(steps_ua, microamps)
