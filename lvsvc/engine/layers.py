"""The board's layers: who writes to which, and at what priority."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.engine.scene import DEFAULT_LAYER
from lvsvc.engine.units import BusUnit, LedUnit, Span
from lvsvc.errors import BusyError, InvalidArgsError, LimitExceededError
from lvsvc.text import quoted

MAX_LAYERS = lib.LV_MAX_LAYERS
MAX_NAME_BYTES = 63


class Options(NamedTuple):
    layer: str | None = None
    priority: int | None = None  # None leaves the layer's as it is
    fade_ms: int = 0
    timeout_ms: int = 0
    owner: int = 0  # not 0 for a transient write
    writer: str = ""

    def core(self) -> Any:
        fields = [self.fade_ms * 1_000_000, self.timeout_ms * 1_000_000, self.owner]
        return ffi.new("struct lv_options *", fields)


@dataclass
class Layer:
    name: str
    priority: int = 0
    writer: str = ""
    is_stream: bool = False


class Layers:
    def __init__(self) -> None:
        self._layers = {DEFAULT_LAYER: Layer(DEFAULT_LAYER)}
        self.buses: Sequence[BusUnit] = ()

    def __contains__(self, name: str) -> bool:
        return name in self._layers

    def write(self, pieces: Sequence[tuple[Span, bytes]], options: Options) -> list[Span]:
        """Returns the spans that may look different now."""
        layer = self.claim(options.layer or DEFAULT_LAYER, options)
        changed = [span for span, _ in pieces]
        if options.priority not in (None, layer.priority):
            changed += self._reprioritise(layer, options.priority or 0)
        core, now_ns = options.core(), time.monotonic_ns()
        for scene in {span.bus.scene for span, _ in pieces}:
            with scene.locked():
                cells = scene.layer(layer.name, layer.priority)
                for span, levels in pieces:
                    if span.bus.scene is scene:
                        scene.write(cells, span.leds, levels, core, now_ns)
        return changed

    def claim(self, name: str, options: Options) -> Layer:
        if name == DEFAULT_LAYER and options.priority:
            raise InvalidArgsError(
                "the default layer lies at the bottom; name a layer to give a priority"
            )
        layer = self._layers.get(name)
        if layer and layer.is_stream:
            raise BusyError(f"the layer {quoted(name)} belongs to a stream")
        # A layer that has timed out is gone, and so is its priority.
        if layer is None or (name != DEFAULT_LAYER and self.drop_if_empty(name)):
            self._make_room(name)
            layer = self._layers[name] = Layer(name, options.priority or 0)
        layer.writer = options.writer
        return layer

    def release(self, name: str, spans: Iterable[Span], fade_ms: int) -> list[Span]:
        covered, now_ns = (
            [span for span in spans if name in span.bus.scene.layers],
            time.monotonic_ns(),
        )
        for span in covered:
            span.bus.scene.release(name, span.leds, fade_ms, now_ns)
        return covered

    def release_owned(self, owner: int) -> None:
        for bus in self.buses:
            lib.lv_scene_release_owned(bus.scene.core, owner, time.monotonic_ns())

    def from_the_top(self) -> list[Layer]:
        self._drop_empty()
        default, *named = self._layers.values()
        return [*sorted(named, key=lambda layer: -layer.priority), default]

    def drop_if_empty(self, name: str) -> bool:
        scenes = [bus.scene for bus in self.buses if name in bus.scene.layers]
        for scene in scenes:
            scene.apply_timeouts()
            scene.drop_if_empty(name)
        if any(name in scene.layers for scene in scenes):
            return False
        del self._layers[name]
        return True

    def _drop_empty(self) -> None:
        for layer in list(self._layers.values())[1:]:
            if not layer.is_stream:
                self.drop_if_empty(layer.name)

    def _make_room(self, name: str) -> None:
        if not name.isprintable() or len(name.encode()) > MAX_NAME_BYTES:
            raise InvalidArgsError(
                f"a layer's name must be printable, in at most {MAX_NAME_BYTES} bytes"
            )
        self._drop_empty()
        if len(self._layers) >= MAX_LAYERS:
            raise LimitExceededError(f"there are {MAX_LAYERS} layers already; release one")

    def _reprioritise(self, layer: Layer, priority: int) -> list[Span]:
        layer.priority = priority
        buses = [bus for bus in self.buses if layer.name in bus.scene.layers]
        for bus in buses:
            bus.scene.set_priority(layer.name, priority)
        return [bus.span._replace(chips=frozenset()) for bus in buses]


def covered_leds(layer: Layer, leds: Iterable[LedUnit]) -> list[LedUnit]:
    return [led for led in leds if led.span.bus.scene.covers(layer.name, led.position)]


def shown_leds(layer: Layer, leds: Iterable[LedUnit]) -> list[LedUnit]:
    return [led for led in leds if led.span.bus.scene.shows(layer.name, led.position)]
