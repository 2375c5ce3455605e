"""An LED of the default layer, as the kernel's LED class would present it."""

import time
from collections.abc import Sequence
from functools import lru_cache

from lvsvc.board.triggers import Trigger
from lvsvc.core.class_led import Pattern, Steps
from lvsvc.core.mixer import DEFAULT_LAYER, Fade, LedRange
from lvsvc.mixer.spans import BusMixer

_BLINKING = ("timer", "oneshot", "heartbeat")
# Slow timers that are out of step need not wake the bus's thread one by one.
_SLOW_MS, _SLOW_GRID_NS = 500, 50_000_000


@lru_cache(maxsize=4)
def _steps_of(trigger: Trigger) -> Steps:
    return Steps(trigger.steps)


class ClassLed:
    """Any thread may read it."""

    def __init__(self, mixer: BusMixer, position: int) -> None:
        self._mixer = mixer
        self._position = position
        self._core = mixer.class_led(position)

    @property
    def brightness(self) -> int:
        """At this moment, if a trigger runs."""
        with self._mixer.locked():
            self._apply_timeout()
            return self._core.brightness_at(time.monotonic_ns())

    @property
    def intensities(self) -> tuple[int, ...]:
        with self._mixer.locked():
            return self._core.intensities

    @property
    def trigger(self) -> Trigger:
        with self._mixer.locked():
            self._apply_timeout()
            return self._mixer.triggers[self._position] if self._core.has_trigger else Trigger()

    def set_brightness(self, brightness: int) -> None:
        with self._mixer.locked():
            self._core.write_brightness(brightness)
            self._mixer.show_class_led(self._position)

    def set_intensities(self, intensities: Sequence[int]) -> None:
        """A time-out or an owner that the LED has stays in force."""
        mixer, position = self._mixer, self._position
        with mixer.locked():
            before = mixer.cell(DEFAULT_LAYER, position)
            self._core.intensities = intensities
            mixer.show_class_led(position)
            levels = before.levels if before.clip else mixer.cell(DEFAULT_LAYER, position).levels
            mixer.set_cell(DEFAULT_LAYER, position, before._replace(levels=levels, fade=Fade()))

    def restart_trigger(self, trigger: Trigger, start_ns: int) -> None:
        """Start a trigger afresh, even if it is the one that runs."""
        with self._mixer.locked():
            self.set_trigger(Trigger(), start_ns)
            self.set_trigger(trigger, start_ns)

    def set_trigger(self, trigger: Trigger, start_ns: int, shot: bool = False) -> None:
        """Start a trigger, or go on with new settings."""
        with self._mixer.locked():
            core, old = self._core, self.trigger
            if old.name == trigger.name == "none":
                return
            if not core.has_trigger and trigger.name in _BLINKING:
                core.on_level = core.brightness or core.on_level
            if not old.name == trigger.name == "oneshot":
                self._start(old, trigger, start_ns)
            elif trigger.invert != old.invert:  # a shot that is under way goes on
                self._rest_between_shots(trigger)
            self._mixer.triggers[self._position] = trigger
            self._mixer.trigger_changes += 1
            if shot and not core.is_running(start_ns):
                self._rest_between_shots(trigger)
                # As in the kernel, the files then show the delays that the shot has taken.
                usable = self._mixer.triggers[self._position] = trigger.with_usable_delays()
                self._play(usable, start_ns, rounds=1)
            self._mixer.show_class_led(self._position)

    def _rest_between_shots(self, trigger: Trigger) -> None:
        self._core.brightness = self._core.on_level if trigger.invert else 0

    def _start(self, old: Trigger, trigger: Trigger, start_ns: int) -> None:
        core = self._core
        if old.name == trigger.name:
            core.brightness = self.brightness
        elif old.name != "none":
            core.brightness = 0
        core.has_trigger, core.on_level = trigger.name != "none", core.on_level or 255
        core.pattern = Pattern(blinks=trigger.name in _BLINKING)
        if trigger.name == "default-on":
            core.brightness = 255
        elif trigger.name == "oneshot" and trigger.invert:
            core.brightness = core.on_level
        elif trigger.name in ("timer", "heartbeat"):
            self._play(trigger, start_ns, rounds=0)
        elif trigger.name == "pattern" and trigger.pattern:
            # The LED stays where the last round ends.
            first_level, *_, last_level, last_ms = trigger.pattern
            core.brightness = first_level if last_ms else last_level
            self._play(trigger, start_ns, rounds=max(trigger.repeat, 0))

    def _play(self, trigger: Trigger, start_ns: int, rounds: int) -> None:
        is_slow = trigger.name == "timer" and min(trigger.delay_on, trigger.delay_off) >= _SLOW_MS
        blinks, grid_ns = trigger.name in _BLINKING, _SLOW_GRID_NS if is_slow else 0
        self._core.pattern = Pattern(_steps_of(trigger), rounds, start_ns, blinks, grid_ns)

    def _apply_timeout(self) -> None:
        self._mixer.mix(LedRange(self._position, 1))
