"""The layers of one bus, and the frame that they give. Only one thread adds and drops layers."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.core.class_led import CoreClassLed, Pattern
from lvsvc.core.clip import ClipPlace, Playback

DEFAULT_LAYER = "default"
MAX_LAYERS: int = lib.LV_MAX_LAYERS


class LedRange(NamedTuple):
    first_led: int
    led_count: int


class WriteOptions(NamedTuple):
    fade_ns: int = 0
    timeout_ns: int = 0
    owner: int = 0  # not 0 for a transient write
    is_streamed: bool = False
    order_ns: int = 0  # 0 for now


class Fade(NamedTuple):
    start_ns: int = 0
    duration_ns: int = 0  # 0 if there is none
    from_fine_levels: tuple[int, ...] = ()


class Cell(NamedTuple):
    """One LED on one layer."""

    order: int  # a later write has a higher one; 0 if the LED is not covered
    expires_ns: int  # 0 for never
    release_fade_ns: int
    owner: int
    is_streamed: bool
    levels: bytes
    fade: Fade = Fade()
    clip: ClipPlace | None = None


class _Layer(NamedTuple):
    c: Any
    cells: Any


def _fade_from_c(fade: Any) -> Fade:
    return Fade(fade.start_ns, fade.duration_ns, tuple(getattr(fade, "from")))


def _fade_to_c(fade: Fade) -> tuple[object, ...]:
    return fade.start_ns, fade.duration_ns, list(fade.from_fine_levels)


class Mixer:
    def __init__(self, color_counts: Sequence[int]) -> None:
        self.all = LedRange(0, count := len(color_counts))
        self._offsets = list(accumulate(color_counts, initial=0))
        if self._offsets[-1] > lib.LV_MAX_CHANNELS:
            raise ValueError("more channels than a bus can have")
        self._arrays = {
            "offsets": ffi.new("uint16_t[]", count + 1),
            "runs": ffi.new("struct lv_clip_run[]", count),
            "colors": ffi.new("uint8_t[]", list(color_counts)),
            "handovers": ffi.new("struct lv_fade[]", count),
            "class_leds": ffi.new("struct lv_class_led[]", count),
            "shown": ffi.new("struct lv_shown[]", count),
        }
        self._c = ffi.new("struct lv_mixer *", {"led_count": count, **self._arrays})
        lib.lv_mixer_init(self._c)
        self._patterns: dict[int, Pattern] = {}
        self.playbacks: dict[int, Playback] = {}  # by id; the core points to them
        self._layers: dict[str, _Layer] = {}
        # Each is added after its change. A time-out needs no saving, nor does an owner's leaving.
        self.unsaved_layers: set[str] = set()
        self.add_layer(DEFAULT_LAYER, 0)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Other threads see all the changes in this block, or none."""
        lib.lv_mixer_lock(self._c)
        try:
            yield
        finally:
            lib.lv_mixer_unlock(self._c)

    def size_of(self, leds: LedRange) -> int:
        """In levels."""
        return self._offsets[leds.first_led + leds.led_count] - self._offsets[leds.first_led]

    @property
    def priorities(self) -> dict[str, int]:
        return {name: layer.c.priority for name, layer in self._layers.items()}

    @property
    def layer_count(self) -> int:
        return len(self._layers)

    def has_layer(self, name: str) -> bool:
        return name in self._layers

    def add_layer(self, name: str, priority: int) -> None:
        """A layer that is there already stays as it is."""
        if name not in self._layers:
            cells = ffi.new("struct lv_cell[]", self.all.led_count)
            layer = _Layer(ffi.new("struct lv_layer *", [priority, cells]), cells)
            self._set_layers({**self._layers, name: layer})

    def set_priority(self, name: str, priority: int) -> None:
        lib.lv_mixer_set_priority(self._c, self._layers[name].c, priority)
        self.unsaved_layers.add(name)

    def drop_if_empty(self, name: str) -> None:
        if name in self._layers and not lib.lv_mixer_covers(self._c, self._layers[name].c):
            layers = self._layers.copy()
            del layers[name]
            with self.locked():
                self._set_layers(layers)
                self.unsaved_layers.add(name)

    def _set_layers(self, layers: dict[str, _Layer]) -> None:
        with self.locked():
            self._c.layers = [layer.c for layer in layers.values()]
            self._c.layer_count = len(layers)
            self._layers = layers

    def write(
        self, layer: str, leds: LedRange, levels: bytes, options: WriteOptions, now_ns: int
    ) -> None:
        if len(levels) != self.size_of(leds):
            raise ValueError("the levels do not fit the LEDs")
        c_options = ffi.new("struct lv_options *", options)
        lib.lv_mixer_write(self._c, self._layers[layer].c, leds, levels, c_options, now_ns)
        self.unsaved_layers.add(layer)

    def play(
        self, layer: str, leds: LedRange, place: ClipPlace, options: WriteOptions, now_ns: int
    ) -> None:
        with self.locked():
            clip = self._use(place, self.size_of(leds))
            c_options = ffi.new("struct lv_options *", (*options, clip))
            lib.lv_mixer_write(
                self._c, self._layers[layer].c, leds, clip.frames + place.offset, c_options, now_ns
            )
            self.unsaved_layers.add(layer)

    def end_other_clips(self, layer: str, playback: Playback, fade_ns: int, now_ns: int) -> bool:
        """Returns whether any played on this layer."""
        c_layer = self._layers[layer].c
        has_ended = lib.lv_mixer_end_other_clips(self._c, c_layer, playback._c, fade_ns, now_ns)
        self.unsaved_layers.add(layer)
        return bool(has_ended)

    def drop_unused_clips(self) -> None:
        if self.playbacks:
            with self.locked():
                ids = ffi.new("uint32_t[]", len(self._layers) * self.all.led_count)
                in_use = ffi.unpack(ids, lib.lv_mixer_clip_ids(self._c, ids))
                self.playbacks = {each: self.playbacks[each] for each in in_use}

    def _use(self, place: ClipPlace, size: int) -> Any:
        playback, offset = place
        if not 0 <= offset <= playback.clip.shape.frame_size - size:
            raise ValueError("the LEDs lie outside the clip's frame")
        self.playbacks[playback.id] = playback
        return playback._c

    def release(self, layer: str, leds: LedRange, fade_ns: int, now_ns: int) -> None:
        lib.lv_mixer_release(self._c, self._layers[layer].c, leds, fade_ns, now_ns)
        self.unsaved_layers.add(layer)

    def release_owned(self, owner: int, now_ns: int) -> None:
        lib.lv_mixer_release_owned(self._c, owner, now_ns)

    def mix(self, leds: LedRange) -> bytes:
        """What these LEDs show now. This also applies their time-outs."""
        levels = ffi.new("uint8_t[]", self.size_of(leds))
        lib.lv_mixer_mix(self._c, leds, levels, time.monotonic_ns())
        return bytes(ffi.buffer(levels))

    def covers(self, layer: str, led: int) -> bool:
        found = self._layers.get(layer)
        return layer == DEFAULT_LAYER or bool(found and found.cells[led].order)

    def coverage(self, layer: str) -> bytes:
        """`covers` for every LED at once, as a 0 or a 1."""
        if layer == DEFAULT_LAYER or layer not in self._layers:
            return bytes([layer == DEFAULT_LAYER]) * self.all.led_count
        words = memoryview(ffi.buffer(self._layers[layer].cells)).cast("q")
        first, step = ffi.offsetof("struct lv_cell", "order"), ffi.sizeof("struct lv_cell")
        return bytes(map(bool, words[first // 8 :: step // 8]))

    def top_layers(self) -> list[str]:
        """The layer that each LED shows."""
        names = {layer.c: name for name, layer in self._layers.items()}
        return [names[lib.lv_mixer_top(self._c, led)] for led in range(self.all.led_count)]

    @property
    def master(self) -> int:
        """Where the master brightness is, or is fading to."""
        return round(255 * float(self._c.master.to))

    def set_master(self, level: int, fade_ns: int, now_ns: int) -> None:
        with self.locked():
            lib.lv_dimmer_set(ffi.addressof(self._c, "master"), level / 255, fade_ns, now_ns)

    def set_daylight(self, factor: float, fade_ms: int) -> None:
        """A factor from 0 to 1, beside the master brightness."""
        with self.locked():
            daylight = ffi.addressof(self._c, "daylight")
            lib.lv_dimmer_set(daylight, factor, fade_ms * 1_000_000, time.monotonic_ns())

    def copy_master(self, other: "Mixer") -> None:
        """With the daylight, and the fades of both."""
        self._c.master, self._c.daylight = other._c.master, other._c.daylight

    def class_led(self, led: int) -> CoreClassLed:
        color_count = self._arrays["colors"][led]
        return CoreClassLed(self._c.class_leds + led, color_count, self._patterns, led)

    def show_class_led(self, led: int) -> None:
        """Make the default layer follow a changed class LED, with no fade or time-out."""
        lib.lv_mixer_show_class_led(self._c, led)
        self.unsaved_layers.add(DEFAULT_LAYER)

    def cell(self, layer: str, led: int) -> Cell:
        """The mixer must be locked."""
        cell = self._layers[layer].cells[led]
        timing = cell.order, cell.expires_ns, cell.release_fade_ns
        clip = ClipPlace(self.playbacks[cell.clip.id], cell.clip_offset) if cell.clip else None
        return Cell(
            *timing, cell.owner, cell.streamed, bytes(cell.levels), _fade_from_c(cell.fade), clip
        )

    def set_cell(self, layer: str, led: int, cell: Cell) -> None:
        with self.locked():
            size = self.size_of(LedRange(led, 1))
            clip = (self._use(cell.clip, size), cell.clip.offset) if cell.clip else (ffi.NULL, 0)
            self._layers[layer].cells[led] = (
                *cell[:5],
                list(cell.levels),
                _fade_to_c(cell.fade),
                *clip,
            )
            lib.lv_mixer_touch(self._c, led)
            self.unsaved_layers.add(layer)

    def handover(self, led: int) -> Fade:
        """The LED's fade from one layer to another."""
        return _fade_from_c(self._arrays["handovers"][led])

    def set_handover(self, led: int, fade: Fade) -> None:
        with self.locked():
            self._arrays["handovers"][led] = _fade_to_c(fade)
            lib.lv_mixer_touch(self._c, led)
