"""The fields of an LED of the default layer: brightness, colour and a running pattern."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib

# About 70 years. A longer pattern would overflow the core's clock.
_LONGEST_NS = 2**61


class Steps:
    """Levels and milliseconds. Each level ramps to the next. Many LEDs may share one of these."""

    def __init__(self, steps: Sequence[tuple[int, int]]) -> None:
        levels, times_ms = zip(*steps, strict=True)
        ends_ns = (min(ms * 1_000_000, _LONGEST_NS) for ms in accumulate(times_ms))
        self._c = ffi.new("struct lv_step[]", list(zip(ends_ns, levels, strict=True)))


class Pattern(NamedTuple):
    steps: Steps | None = None
    rounds: int = 0  # 0 for ever
    start_ns: int = 0
    blinks: bool = False  # any level but 0 stands for the on level
    grid_ns: int = 0  # if not 0, changes wait for a multiple of this, to share frames


class CoreClassLed:
    """Its mixer must be locked while it is changed."""

    def __init__(
        self, fields: Any, color_count: int, patterns: dict[int, Pattern], position: int
    ) -> None:
        self._c = fields
        self._color_count = color_count
        # The mixer keeps the steps that the core points to.
        self._patterns = patterns
        self._position = position

    @property
    def brightness(self) -> int:
        """What it has while no pattern runs."""
        return int(self._c.brightness)

    @brightness.setter
    def brightness(self, brightness: int) -> None:
        self._c.brightness = brightness

    @property
    def on_level(self) -> int:
        return int(self._c.on_level)

    @on_level.setter
    def on_level(self, level: int) -> None:
        self._c.on_level = level

    @property
    def intensities(self) -> tuple[int, ...]:
        return tuple(self._c.intensities[0 : self._color_count])

    @intensities.setter
    def intensities(self, intensities: Sequence[int]) -> None:
        self._c.intensities = list(intensities)

    @property
    def has_trigger(self) -> bool:
        return bool(self._c.has_trigger)

    @has_trigger.setter
    def has_trigger(self, has_trigger: bool) -> None:
        self._c.has_trigger = has_trigger

    @property
    def pattern(self) -> Pattern:
        return self._patterns.get(self._position, Pattern()) if self.has_trigger else Pattern()

    @pattern.setter
    def pattern(self, pattern: Pattern) -> None:
        steps = (pattern.steps._c, len(pattern.steps._c)) if pattern.steps else (ffi.NULL, 0)
        self._c.pattern = (*steps, *pattern[1:])
        self._patterns[self._position] = pattern

    def brightness_at(self, now_ns: int) -> int:
        return int(lib.lv_class_led_brightness(self._c, now_ns))

    def is_running(self, now_ns: int) -> bool:
        return bool(lib.lv_class_led_is_running(self._c, now_ns))

    def write_brightness(self, brightness: int) -> None:
        """As the kernel's file does: 0 removes the trigger, and another value is its on level."""
        lib.lv_class_led_set_brightness(self._c, brightness)
