"""The triggers, their settings, and the patterns that they stand for."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from lvsvc.errors import InvalidArgsError
from lvsvc.text import either, quoted, suggest

MAX_PATTERN_STEPS = 1024
MAX_MS = 2**32 - 1

# Each trigger's settings and their defaults, named as the kernel's files are.
SETTINGS: dict[str, dict[str, Any]] = {
    "none": {},
    "timer": {"delay_on": 500, "delay_off": 500},
    "oneshot": {"delay_on": 100, "delay_off": 100, "invert": False},
    "heartbeat": {"invert": False},
    "default-on": {},
    "pattern": {"pattern": (), "repeat": -1},
}
# The kernel's heartbeat has these times on an idle machine.
_HEARTBEAT_MS = (70, 245, 70, 875)


class _Pattern(tuple[int, ...]):
    """Thousands of LEDs may share a long pattern, and each of them has it hashed."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()


class Trigger(NamedTuple):
    name: str = "none"
    delay_on: int = 0
    delay_off: int = 0
    invert: bool = False
    pattern: tuple[int, ...] = ()  # level, ms, level, ms and so on
    repeat: int = -1

    @property
    def settings(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in SETTINGS[self.name]}

    def changed(self, settings: Mapping[str, Any]) -> "Trigger":
        """A copy with these settings. Raises InvalidArgsError if one is not valid."""
        for key, value in settings.items():
            if key not in (known := SETTINGS[self.name]):
                advice = suggest(key, known, f"it has {either(known)}" if known else "it has none")
                raise InvalidArgsError(
                    f"the {self.name} trigger has no setting {quoted(key)}; {advice}"
                )
            if expected := _fault(key, value):
                raise InvalidArgsError(f"{key} must be {expected}, not {quoted(value)}")
        values: dict[str, Any] = {
            k: _Pattern(v) if k == "pattern" else v for k, v in settings.items()
        }
        changed = self._replace(**values)
        return changed.with_usable_delays() if self.name == "timer" else changed

    def with_usable_delays(self) -> "Trigger":
        """As in the kernel, two delays of 0 stand for the default of 500 ms each."""
        return (
            self if self.delay_on or self.delay_off else self._replace(delay_on=500, delay_off=500)
        )

    @property
    def steps(self) -> list[tuple[int, int]]:
        """Levels and milliseconds. Each level ramps to the next, and a time of 0 jumps."""
        if self.name == "pattern":
            return list(zip(self.pattern[::2], self.pattern[1::2], strict=True))
        on_off = [(255, self.delay_on), (0, self.delay_off)]
        if self.name == "heartbeat":
            on_off = [
                (255 if n % 2 == self.invert else 0, ms) for n, ms in enumerate(_HEARTBEAT_MS)
            ]
        elif self.invert:
            on_off.reverse()
        return [step for level, ms in on_off for step in ((level, ms), (level, 0))]


def named(name: str) -> Trigger:
    """The trigger of this name, with its default settings. Raises InvalidArgsError."""
    if name not in SETTINGS:
        raise InvalidArgsError(f"there is no trigger {quoted(name)}; {advice_for_unknown(name)}")
    return Trigger(name, **SETTINGS[name])


def advice_for_unknown(name: str, in_tree: bool = False) -> str:
    """The kernel names its triggers after devices, so any other name may be one of them."""
    kernel_led = "onnn,kernel-led" if in_tree else "kernel-led = true"
    advice = f"for one of the kernel's, give the LED {kernel_led} and choose it in /sys/class/leds"
    return suggest(name, SETTINGS, f"use {either(SETTINGS)}; {advice}")


def _is_within(value: object, low: int, high: int) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and low <= value <= high


def _fault(key: str, value: Any) -> str | None:
    """Returns what the value should have been, or None if it is valid."""
    if key == "invert":
        return None if isinstance(value, bool) else "a boolean"
    if key == "repeat":
        return None if value and _is_within(value, -1, 2**31 - 1) else "a count, or -1 for ever"
    if key != "pattern":
        return None if _is_within(value, 0, MAX_MS) else f"from 0 to {MAX_MS} ms"
    valid = (
        isinstance(value, list | tuple | bytes)
        and len(value) in (0, *range(4, 2 * MAX_PATTERN_STEPS + 1, 2))
        and all(_is_within(each, 0, MAX_MS if n % 2 else 255) for n, each in enumerate(value))
    )
    return (
        None if valid else f"2 to {MAX_PATTERN_STEPS} pairs of a level up to 255 and a time in ms"
    )
