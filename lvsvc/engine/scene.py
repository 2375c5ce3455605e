"""The layers of one bus, over the C core. Only the event loop changes which layers there are."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.board.model import Led
from lvsvc.board.triggers import Trigger

DEFAULT_LAYER = "default"


class LedRange(NamedTuple):
    first_led: int
    led_count: int


class Scene:
    def __init__(self, leds: Sequence[Led]) -> None:
        self.all = LedRange(0, len(leds))
        self.size = sum(len(led.colors) for led in leds)
        self._colors = ffi.new("uint8_t[]", [len(led.colors) for led in leds])
        self._handovers = ffi.new("struct lv_fade[]", len(leds))
        fields = {"led_count": len(leds), "colors": self._colors, "handovers": self._handovers}
        self._lamps = fields["lamps"] = ffi.new("struct lv_lamp[]", len(leds))
        self._shown = fields["shown"] = ffi.new("struct lv_shown[]", len(leds))
        self.core = ffi.new("struct lv_scene *", fields)
        # For each lamp that has one: its trigger, and the steps that the core points to.
        self.triggers: dict[int, tuple[Trigger, Any]] = {}
        lib.lv_scene_init(self.core)
        self.trigger_changes = 0
        self.layers: dict[str, Any] = {}
        self._cells: dict[str, Any] = {}
        self.layer(DEFAULT_LAYER)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The worker sees all the changes in this block, or none."""
        lib.lv_scene_lock(self.core)
        try:
            yield
        finally:
            lib.lv_scene_unlock(self.core)

    def layer(self, name: str, priority: int = 0) -> Any:
        """Made if need be."""
        if name not in self.layers:
            self._cells[name] = ffi.new("struct lv_cell[]", self.all.led_count)
            self._set_layers(
                {**self.layers, name: ffi.new("struct lv_layer *", [priority, self._cells[name]])}
            )
        return self.layers[name]

    def set_priority(self, name: str, priority: int) -> None:
        with self.locked():
            self.layers[name].priority, self.core.changed = priority, True

    def drop_if_empty(self, name: str) -> None:
        if name in self.layers and not lib.lv_scene_covers(self.core, self.layers[name]):
            self._set_layers({each: layer for each, layer in self.layers.items() if each != name})
            del self._cells[name]

    def _set_layers(self, layers: dict[str, Any]) -> None:
        with self.locked():
            self.core.layers = list(layers.values())
            self.core.layer_count = len(layers)
            self.layers = layers

    def write(self, layer: Any, leds: LedRange, levels: bytes, options: Any, now_ns: int) -> None:
        lib.lv_scene_write(self.core, layer, leds, levels, options, now_ns)

    def set_master(self, level: int, fade_ms: int, now_ns: int) -> None:
        lib.lv_scene_set_master(self.core, level, fade_ms * 1_000_000, now_ns)

    def release(self, name: str, leds: LedRange, fade_ms: int, now_ns: int) -> None:
        lib.lv_scene_release(self.core, self.layers[name], leds, fade_ms * 1_000_000, now_ns)

    def mix(self, leds: LedRange, size: int) -> bytes:
        levels = ffi.new("uint8_t[]", size)
        lib.lv_scene_mix(self.core, leds, levels, time.monotonic_ns())
        return bytes(ffi.buffer(levels))

    def apply_timeouts(self) -> None:
        self.mix(self.all, self.size)

    def apply_timeout(self, led: int) -> None:
        self.mix(LedRange(led, 1), lib.LV_MAX_COLORS)

    def covers(self, name: str, led: int) -> bool:
        return name == DEFAULT_LAYER or (name in self.layers and bool(self._cells[name][led].order))

    def shows(self, name: str, led: int) -> bool:
        return name in self.layers and bool(lib.lv_scene_top(self.core, led) == self.layers[name])

    def copy_led(self, led: int, other: "Scene", other_led: int) -> None:
        """With its layers, fades, time-outs and trigger."""
        with other.locked():
            self.core.changed = True
            self._lamps[led] = other._lamps[other_led]
            if other_led in other.triggers:
                self.triggers[led] = other.triggers[other_led]
            self._handovers[led] = other._handovers[other_led]
            self.core.restless_until_ns = max(
                self.core.restless_until_ns, other.core.restless_until_ns
            )
            for name, layer in other.layers.items():
                self.layer(name, layer.priority).cells[led] = layer.cells[other_led]

    def restore_cell(
        self,
        name: str,
        priority: int,
        led: int,
        levels: bytes,
        order: int,
        expires_ns: int,
        fade_ms: int,
    ) -> None:
        """Before the worker starts."""
        cell = self.layer(name, priority).cells[led]
        cell.order, cell.expires_ns, cell.release_fade_ns = order, expires_ns, fade_ms * 1_000_000
        cell.levels = list(levels)
        self.core.restless_until_ns = max(self.core.restless_until_ns, expires_ns, 1)
        self.core.changed = True

    def copy_master(self, other: "Scene") -> None:
        self.core.master, self.core.master_fade = other.core.master, other.core.master_fade
