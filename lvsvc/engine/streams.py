"""Sockets of frames. The C core reads them; this opens, routes and closes them."""

import asyncio
import itertools
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from lvsvc._core import ffi, lib
from lvsvc.board import protocols
from lvsvc.engine.layers import Layer, Layers, Options
from lvsvc.engine.scene import DEFAULT_LAYER
from lvsvc.engine.units import Span, Target
from lvsvc.errors import BusyError, InvalidArgsError, LimitExceededError
from lvsvc.text import quoted
from lvsvc.transport.base import frame_seconds

MAX_STREAMS = lib.LV_MAX_STREAMS
# A worker that is away for longer than this would let a sender's queue grow.
_LONGEST_FRAME_FOR_A_WORKER_S = 0.02


def _layout(target: Target) -> list[object]:
    return [
        (span.bus.config.name, led.config.name, led.config.colors)
        for span in target.spans
        for led in span.bus.leds[span.leds.first_led :][: span.leds.led_count]
    ]


class Stream:
    def __init__(self, ours: socket.socket, target: Target, layer: Layer, options: Options) -> None:
        self.socket = ours
        self.target = target
        self.layer = layer
        self.options = options
        self._buffers = [ffi.new("uint8_t[]", target.size) for _ in range(2)]
        self.core = core = ffi.new("struct lv_stream *")
        lib.lv_stream_init(core)
        core.fd, core.buffers, core.frame_size = ours.fileno(), self._buffers, target.size
        core.options = options.core()[0]
        core.options.streamed = True
        self.route(target)

    @contextmanager
    def paused(self) -> Iterator[None]:
        lib.lv_stream_lock(self.core)
        try:
            yield
        finally:
            lib.lv_stream_unlock(self.core)

    def route(self, target: Target) -> None:
        """Only while it is paused, or before it is read."""
        name, priority = self.layer.name, self.layer.priority
        routes = [
            (bus.worker.link.pump.core, bus.scene.core, bus.scene.layer(name, priority), leds, size)
            for bus, leds, size, _ in target.spans
        ]
        self.target, self._routes = target, ffi.new("struct lv_route[]", routes)
        self.core.routes, self.core.route_count = self._routes, len(routes)


class Streams:
    def __init__(self, layers: Layers, flush: Callable[[list[Span]], object]) -> None:
        self._layers = layers
        self._flush = flush
        self._open: dict[str, Stream] = {}
        self._being_read: set[Stream] = set()
        self._numbers = itertools.count(1)

    def open(self, target: Target, options: Options) -> socket.socket:
        """Returns the sender's end."""
        if not target.size:
            raise InvalidArgsError(f"{target.name} has no LEDs")
        if len(self._being_read) >= MAX_STREAMS:
            raise LimitExceededError(f"there are {MAX_STREAMS} streams already; close one")
        name = self._free_name(options.layer)
        ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        with ExitStack() as undo:
            undo.enter_context(ours)
            undo.enter_context(theirs)
            layer = self._layers.claim(name, options)
            undo.pop_all()
        layer.is_stream = True
        stream = self._open[name] = Stream(ours, target, layer, options)
        self._start_reading(stream)
        return theirs

    def close(self, name: str, fade_ms: int | None = None) -> list[Span]:
        """Returns the spans that it uncovers."""
        stream = self._open.pop(name)
        with stream.paused():
            return self._detach(stream, stream.target.spans, fade_ms)

    def overlaps(self, name: str, target: Target) -> bool:
        stream = self._open.get(name)
        return bool(
            stream and any(a.chips & b.chips for a in stream.target.spans for b in target.spans)
        )

    def close_owned(self, owner: int) -> None:
        for name, stream in list(self._open.items()):
            if owner == stream.options.owner:
                self.close(name)

    def freeze(self) -> None:
        """End every stream, but leave its last frame for the chips that hold."""
        while self._open:
            _, stream = self._open.popitem()
            with stream.paused():
                self._detach(stream, (), 0)

    @contextmanager
    def rerouting(self, find: Callable[[Target], Target | None]) -> Iterator[None]:
        """Around a change of the board. A stream goes on if its frame still means the same."""
        with ExitStack() as pauses:
            for stream in self._open.values():
                pauses.enter_context(stream.paused())
            yield
            for name, stream in list(self._open.items()):
                target = find(stream.target)
                if target and _layout(target) == _layout(stream.target):
                    stream.route(target)
                else:
                    self._detach(
                        self._open.pop(name), tuple(bus.span for bus in self._layers.buses), 0
                    )

    def _detach(self, stream: Stream, spans: tuple[Span, ...], fade_ms: int | None) -> list[Span]:
        stream.core.route_count = 0
        stream.layer.is_stream = False
        # This ends the reader too, which then closes the socket.
        with suppress(OSError):
            stream.socket.shutdown(socket.SHUT_RDWR)
        fade_ms = stream.options.fade_ms if fade_ms is None else fade_ms
        return self._layers.release(stream.layer.name, spans, fade_ms)

    def _free_name(self, wanted: str | None) -> str:
        if wanted == DEFAULT_LAYER:
            raise InvalidArgsError(
                "a stream has a layer of its own, so it cannot take the default one"
            )
        if (
            wanted
            and wanted in self._layers
            and (wanted in self._open or not self._layers.drop_if_empty(wanted))
        ):
            raise BusyError(f"the layer {quoted(wanted)} is in use; a stream needs one of its own")
        names = (f"stream-{number}" for number in self._numbers)
        return wanted or next(name for name in names if name not in self._layers)

    def _start_reading(self, stream: Stream) -> None:
        loop = asyncio.get_running_loop()

        def on_end() -> None:
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(self._finish, stream)

        def follow() -> None:
            lib.lv_stream_follow(stream.core)
            on_end()

        self._being_read.add(stream)
        first, *others = (span.bus for span in stream.target.spans if span.size)
        wiring = first.config.wiring
        is_quick = frame_seconds(first.config) <= _LONGEST_FRAME_FOR_A_WORKER_S
        if others or wiring.lines or wiring.protocol == protocols.I2C or not is_quick:
            threading.Thread(target=follow, name=stream.layer.name, daemon=True).start()
        else:
            first.worker.attach(stream.core, on_end)

    def _finish(self, stream: Stream) -> None:
        if self._open.get(stream.layer.name) is stream:
            self._flush(self.close(stream.layer.name))
        self._being_read.remove(stream)
        stream.socket.close()
