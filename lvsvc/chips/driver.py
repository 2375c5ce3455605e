"""What the drivers of all chip families have in common."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import Any

from lvsvc.board.model import Chip
from lvsvc.chips import family_of
from lvsvc.chips.currents import highest_code
from lvsvc.chips.family import RegisterWrite
from lvsvc.chips.flash import Flash
from lvsvc.core.chip import CoreChip
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.text import milliamps


class Driver(ABC):
    """Only its bus's thread changes a driver. Any thread may read it, or check arguments."""

    register_count: int
    flash: Flash | None = None

    def __init__(self, config: Chip) -> None:
        self.config = config
        self.name = config.name
        self._family = family_of(config.setup.model)
        # What clients have changed, as the saved state has it. It is replaced, never edited.
        self.settings: dict[str, Any] = {}
        outputs = [output for led in config.leds for output in led.outputs]
        self.core = CoreChip(self._family.core_family, config.address, outputs, config.gamma)

    @property
    def registers(self) -> bytes:
        """As last written."""
        return self.core.registers(self.register_count)

    @property
    def full_load_ua(self) -> float:
        """With every LED at level 255, before any limit."""
        return self.core.full_load_ua

    @property
    @abstractmethod
    def most_load_ua(self) -> float:
        """With every output full on at its highest current, as an unknown state may be."""

    @property
    def safe_off_writes(self) -> Sequence[RegisterWrite]:
        """For a chip with a flash, the first of them is to the flash's register."""
        return self._family.safe_off_writes(self.config.setup.model, self.config.address)

    @property
    def flash_code(self) -> int:
        """As last written."""
        return self.registers[self.flash.output] if self.flash else 0

    def darken(self, except_leds: Collection[str] = ()) -> None:
        """Turn LEDs off for good, since the chip is about to be left alone."""
        for led in self.config.leds:
            if led.name not in except_leds:
                for output in led.outputs:
                    self.core.disconnect(output)
        # A flash is never left on, not even as a torch.
        if self.flash:
            self.core.cancel_strobe()
            self.core.disconnect(self.flash.output)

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

    @property
    def pwm_period_us(self) -> int:
        """0 if there is no PWM, or the datasheet does not give its period."""
        return 0

    def pwm_code(self, period_us: int) -> int:
        """Raises if the chip cannot have this period."""
        raise self._no_pwm()

    def set_pwm_code(self, code: int) -> None:
        raise self._no_pwm()

    def _no_pwm(self) -> NotSupportedError:
        return NotSupportedError(f"{self.name}: an {self.config.setup.model} has no PWM")

    def require_flash(self) -> Flash:
        if self.flash is None:
            raise NotSupportedError(f"{self.name} has no flash")
        return self.flash

    def strobe_code(self, microamps: int, duration_us: int) -> int:
        """Raises if the strobe is not allowed."""
        flash = self.require_flash()
        if not 0 < duration_us <= flash.max_us:
            raise InvalidArgsError(
                f"{self.name}: a strobe must last from 1 to {flash.max_us} µs, not {duration_us} µs"
            )
        return self._code("a strobe", flash.steps_ua, flash.limit_ua, microamps)

    def _code(self, what: str, steps_ua: Sequence[int], limit_ua: int, microamps: int) -> int:
        lowest_ua = next(step for step in steps_ua if step)
        if not lowest_ua <= microamps <= limit_ua:
            raise InvalidArgsError(
                f"{self.name}: {what} must be from {milliamps(lowest_ua)} to "
                f"{milliamps(limit_ua)} ({lowest_ua} to {limit_ua} µA), not {microamps} µA"
            )
        return highest_code(steps_ua, microamps)
