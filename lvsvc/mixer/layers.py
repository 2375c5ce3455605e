"""The board's layers: who writes to which, and at what priority."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, TypeVar

from lvsvc.core.clip import ClipPlace, Playback
from lvsvc.core.mixer import DEFAULT_LAYER, MAX_LAYERS, WriteOptions
from lvsvc.errors import BusyError, InvalidArgsError, LimitExceededError
from lvsvc.mixer.spans import BusMixer, Span, whole
from lvsvc.text import quoted

MAX_NAME_BYTES = 63

_T = TypeVar("_T")


class Options(NamedTuple):
    layer: str | None = None
    priority: int | None = None  # None leaves the layer's as it is
    fade_ms: int = 0
    timeout_ms: int = 0
    owner: int = 0  # not 0 for a transient write
    writer: str = ""
    order_ns: int = 0  # if not 0, among equal priorities the write counts as made at this time

    def for_core(self) -> WriteOptions:
        return WriteOptions(
            self.fade_ms * 1_000_000,
            self.timeout_ms * 1_000_000,
            self.owner,
            order_ns=self.order_ns,
        )


@dataclass
class Layer:
    name: str
    priority: int = 0
    writer: str = ""
    is_stream: bool = False


def _by_mixer(pieces: Iterable[tuple[Span, _T]]) -> dict[BusMixer, list[tuple[Span, _T]]]:
    grouped: dict[BusMixer, list[tuple[Span, _T]]] = {}
    for piece in pieces:
        grouped.setdefault(piece[0].mixer, []).append(piece)
    return grouped


class Layers:
    def __init__(self) -> None:
        self._layers = {DEFAULT_LAYER: Layer(DEFAULT_LAYER)}
        self._sweep_at_count = 0
        self.mixers: Sequence[BusMixer] = ()

    def __contains__(self, name: str) -> bool:
        return name in self._layers

    def write(self, pieces: Sequence[tuple[Span, bytes]], options: Options) -> list[Span]:
        """Returns the spans that may look different now."""
        layer, changed = self._prepare([span for span, _ in pieces], options)
        core_options, now_ns = options.for_core(), time.monotonic_ns()
        if len(pieces) == 1:  # the usual call, which needs no lock around it
            (mixer, leds, _), levels = pieces[0]
            mixer.add_layer(layer.name, layer.priority)
            mixer.write(layer.name, leds, levels, core_options, now_ns)
            return changed
        for mixer, own in _by_mixer(pieces).items():
            with mixer.locked():
                mixer.add_layer(layer.name, layer.priority)
                for span, levels in own:
                    mixer.write(layer.name, span.leds, levels, core_options, now_ns)
        return changed

    def play(self, spans: Sequence[Span], playback: Playback, options: Options) -> list[Span]:
        """Returns the spans that may look different now."""
        layer, changed = self._prepare(spans, options)
        core_options, now_ns = options.for_core(), time.monotonic_ns()
        offsets = accumulate((span.size for span in spans), initial=0)
        pieces = _by_mixer(zip(spans, offsets, strict=False))
        for mixer in {*pieces, *self._mixers_with(layer.name)}:
            with mixer.locked():
                mixer.add_layer(layer.name, layer.priority)
                for span, offset in pieces.get(mixer, ()):
                    mixer.play(
                        layer.name, span.leds, ClipPlace(playback, offset), core_options, now_ns
                    )
                # Everyone shares the default layer, so there a clip replaces only its own LEDs.
                if layer.name != DEFAULT_LAYER and mixer.end_other_clips(
                    layer.name, playback, core_options.fade_ns, now_ns
                ):
                    changed.append(whole(mixer))
        return changed

    def drop_unused_clips(self) -> None:
        for mixer in self.mixers:
            if mixer.playbacks:
                mixer.mix(mixer.all)  # applies the time-outs
                mixer.drop_unused_clips()

    def _prepare(self, spans: Sequence[Span], options: Options) -> tuple[Layer, list[Span]]:
        layer, changed = self.claim(options.layer or DEFAULT_LAYER, options), list(spans)
        if options.priority not in (None, layer.priority):
            changed += self._reprioritise(layer, options.priority or 0)
        return layer, changed

    def require_writable(self, name: str, priority: int | None) -> None:
        if name == DEFAULT_LAYER and priority:
            raise InvalidArgsError(
                "the default layer lies at the bottom; name a layer to give a priority"
            )
        if name in self._layers and self._layers[name].is_stream:
            raise BusyError(f"the layer {quoted(name)} belongs to a stream")

    def claim(self, name: str, options: Options) -> Layer:
        self.require_writable(name, options.priority)
        layer = self._layers.get(name)
        # A layer that has timed out is gone, and so is its priority.
        if layer is None or (name != DEFAULT_LAYER and self.drop_if_empty(name)):
            if len(self._layers) >= self._sweep_at_count:
                self._drop_empty()
            self._require_room(name)
            layer = self._layers[name] = Layer(name, options.priority or 0)
        layer.writer = options.writer
        return layer

    def restore(self, name: str, priority: int) -> None:
        """Announce a saved layer, before its LEDs are put back."""
        if name not in self._layers:
            self._require_room(name)
            self._layers[name] = Layer(name, max(-(2**31), min(int(priority), 2**31 - 1)))

    def release(self, name: str, spans: Iterable[Span], fade_ms: int) -> list[Span]:
        covered = [span for span in spans if span.mixer.has_layer(name)]
        now_ns = time.monotonic_ns()
        for span in covered:
            span.mixer.release(name, span.leds, fade_ms * 1_000_000, now_ns)
        return covered

    def release_owned(self, owner: int) -> None:
        for mixer in self.mixers:
            mixer.release_owned(owner, time.monotonic_ns())

    def from_the_top(self) -> list[Layer]:
        self._drop_empty()
        default, *named = self._layers.values()
        return [*sorted(named, key=lambda layer: -layer.priority), default]

    def drop_if_empty(self, name: str) -> bool:
        for mixer in self._mixers_with(name):
            mixer.mix(mixer.all)  # applies the time-outs
        return self._drop_if_uncovered(name)

    def _drop_if_uncovered(self, name: str) -> bool:
        mixers = self._mixers_with(name)
        for mixer in mixers:
            mixer.drop_if_empty(name)
        if any(mixer.has_layer(name) for mixer in mixers):
            return False
        del self._layers[name]
        return True

    def _drop_empty(self) -> None:
        for mixer in self.mixers:
            mixer.mix(mixer.all)  # applies the time-outs, once for all layers
        for layer in list(self._layers.values())[1:]:
            if not layer.is_stream:
                self._drop_if_uncovered(layer.name)
        # This looks at every layer, so the more there are, the more new ones share its cost.
        self._sweep_at_count = min(len(self._layers) * 5 // 4 + 1, MAX_LAYERS)

    def _require_room(self, name: str) -> None:
        if not name.isprintable() or len(name.encode()) > MAX_NAME_BYTES:
            raise InvalidArgsError(
                f"a layer's name must be printable, in at most {MAX_NAME_BYTES} bytes"
            )
        if len(self._layers) >= MAX_LAYERS:
            raise LimitExceededError(f"there are {MAX_LAYERS} layers already; release one")

    def _reprioritise(self, layer: Layer, priority: int) -> list[Span]:
        layer.priority = priority
        mixers = self._mixers_with(layer.name)
        for mixer in mixers:
            mixer.set_priority(layer.name, priority)
        return [whole(mixer) for mixer in mixers]

    def _mixers_with(self, name: str) -> list[BusMixer]:
        return [mixer for mixer in self.mixers if mixer.has_layer(name)]
