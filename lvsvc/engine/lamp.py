"""An LED of the default layer, as the kernel's LED class would present it."""

import time
from itertools import accumulate
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.board.triggers import Trigger
from lvsvc.engine.scene import DEFAULT_LAYER, Scene

_BLINKING = ("timer", "oneshot", "heartbeat")
# Slow timers that are out of step need not wake the worker one by one.
_SLOW_MS, _SLOW_GRID_NS = 500, 50_000_000
# About 70 years. A longer pattern would overflow the core's clock.
_LONGEST_NS = 2**61


class Lamp(NamedTuple):
    """Any thread may read it."""

    scene: Scene
    position: int

    @property
    def core(self) -> Any:
        return self.scene.core.lamps + self.position

    @property
    def brightness(self) -> int:
        """At this moment, if a trigger runs."""
        with self.scene.locked():
            self.scene.apply_timeout(self.position)
            return int(lib.lv_lamp_brightness(self.core, time.monotonic_ns(), ffi.new("int64_t *")))

    @property
    def intensities(self) -> list[int]:
        return list(self.core.intensities[0 : self.scene.core.colors[self.position]])

    @property
    def trigger(self) -> Trigger:
        with self.scene.locked():
            self.scene.apply_timeout(self.position)
            return self.scene.triggers[self.position][0] if self.core.has_trigger else Trigger()

    @property
    def is_lasting(self) -> bool:
        """Neither transient nor about to time out."""
        cell = self.scene.layers[DEFAULT_LAYER].cells[self.position]
        return not (cell.owner or cell.expires_ns)

    def restore(
        self,
        brightness: int,
        on_level: int,
        intensities: list[int],
        trigger: Trigger,
        start_ns: int,
    ) -> None:
        with self.scene.locked():
            self.set_brightness(0)
            self.core.on_level = on_level
            self.set_trigger(trigger, start_ns)
            self.core.brightness = brightness
            self.set_intensities(intensities)

    def set_brightness(self, brightness: int) -> None:
        with self.scene.locked():
            lib.lv_lamp_set_brightness(self.core, brightness)
            self._show()

    def set_intensities(self, intensities: list[int]) -> None:
        with self.scene.locked():
            cell = self.scene.layers[DEFAULT_LAYER].cells[self.position]
            lease = cell.order, cell.expires_ns, cell.release_fade_ns, cell.owner
            self.core.intensities = intensities
            self._show()
            # A new colour does not make a brief light last.
            cell.order, cell.expires_ns, cell.release_fade_ns, cell.owner = lease

    def set_trigger(self, trigger: Trigger, start_ns: int, shot: bool = False) -> None:
        """Start a trigger, or go on with new settings."""
        with self.scene.locked():
            core, old = self.core, self.trigger
            if not old.name == trigger.name == "none":
                if not core.has_trigger and trigger.name in _BLINKING:
                    core.on_level = core.brightness or core.on_level
                if old.name == trigger.name == "oneshot":
                    self._adjust_oneshot(old, trigger)
                else:
                    self._start(old, trigger, start_ns)
                self.scene.trigger_changes += 1
                if shot and not lib.lv_lamp_is_running(core, start_ns):
                    core.brightness = core.on_level * trigger.invert
                    self._play(trigger.with_usable_delays(), start_ns, rounds=1)
                self._show()

    def _adjust_oneshot(self, old: Trigger, trigger: Trigger) -> None:
        """A shot that is under way goes on."""
        self.scene.triggers[self.position] = trigger, self.scene.triggers[self.position][1]
        if trigger.invert != old.invert:
            self.core.brightness = self.core.on_level * trigger.invert

    def _start(self, old: Trigger, trigger: Trigger, start_ns: int) -> None:
        core = self.core
        if old.name == trigger.name:
            core.brightness = self.brightness
        elif old.name != "none":
            core.brightness = 0
        core.has_trigger, core.pattern.step_count = trigger.name != "none", 0
        core.pattern.blinks, core.on_level = trigger.name in _BLINKING, core.on_level or 255
        self.scene.triggers[self.position] = trigger, None
        if trigger.name == "default-on":
            core.brightness = 255
        elif trigger.name == "oneshot" and trigger.invert:
            core.brightness = core.on_level
        elif trigger.name in ("timer", "heartbeat"):
            self._play(trigger, start_ns, rounds=0)
        elif steps := trigger.steps * (trigger.name == "pattern"):
            # Where the last round ends.
            core.brightness = steps[0 if steps[-1][1] else -1][0]
            self._play(trigger, start_ns, rounds=max(trigger.repeat, 0))

    def _play(self, trigger: Trigger, start_ns: int, rounds: int) -> None:
        levels, times_ms = zip(*trigger.steps, strict=True)
        ends_ns = (min(ms * 1_000_000, _LONGEST_NS) for ms in accumulate(times_ms))
        steps = ffi.new("struct lv_step[]", list(zip(ends_ns, levels, strict=True)))
        is_slow = trigger.name == "timer" and min(trigger.delay_on, trigger.delay_off) >= _SLOW_MS
        blinks, grid_ns = trigger.name in _BLINKING, _SLOW_GRID_NS * is_slow
        self.core.pattern = steps, len(steps), rounds, start_ns, blinks, grid_ns
        self.scene.triggers[self.position] = trigger, steps

    def _show(self) -> None:
        lib.lv_scene_show_lamp(self.scene.core, self.position, time.monotonic_ns())
