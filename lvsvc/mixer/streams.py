"""Sockets of frames. The C core reads them; this opens, routes and closes them."""

import asyncio
import itertools
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeAlias

from lvsvc.core.mixer import DEFAULT_LAYER
from lvsvc.core.stream import MAX_STREAMS, Route, StreamReader
from lvsvc.errors import BusyError, InvalidArgsError, LimitExceededError
from lvsvc.mixer.layers import Layer, Layers, Options
from lvsvc.mixer.spans import Span, Target, whole
from lvsvc.text import quoted

# Asks the named bus to read a stream between its frames, and to call back at the stream's end.
# Returns whether the bus will.
OfferToBus: TypeAlias = Callable[[str, StreamReader, Callable[[], None]], bool]


def _layout(target: Target) -> list[object]:
    return [
        (span.mixer.bus_name, led.name, led.colors)
        for span in target.spans
        for led in span.led_configs
    ]


class Stream:
    def __init__(self, ours: socket.socket, target: Target, layer: Layer, options: Options) -> None:
        self.socket = ours
        self.layer = layer
        self.options = options
        self.reader = StreamReader(ours.fileno(), target.size, options.for_core())
        self.route(target)

    def route(self, target: Target) -> None:
        """Only while it is paused, or before it is read."""
        name, self.target = self.layer.name, target
        for span in target.spans:
            span.mixer.add_layer(name, self.layer.priority)
        self.reader.route([Route(s.mixer.inbox, s.mixer, name, s.leds) for s in target.spans])


class Streams:
    def __init__(
        self, layers: Layers, flush: Callable[[list[Span]], object], offer_to_bus: OfferToBus
    ) -> None:
        self._layers = layers
        self._flush = flush
        self._offer_to_bus = offer_to_bus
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
        with stream.reader.paused():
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
            with stream.reader.paused():
                self._detach(stream, (), 0)

    @contextmanager
    def rerouting(self, find: Callable[[Target], Target | None]) -> Iterator[None]:
        """Around a change of the board. A stream goes on if its frame still means the same."""
        with ExitStack() as pauses:
            for stream in self._open.values():
                pauses.enter_context(stream.reader.paused())
            yield
            for name, stream in list(self._open.items()):
                target = find(stream.target)
                if target and _layout(target) == _layout(stream.target):
                    stream.route(target)
                else:
                    self._detach(self._open.pop(name), tuple(map(whole, self._layers.mixers)), 0)

    def _detach(self, stream: Stream, spans: tuple[Span, ...], fade_ms: int | None) -> list[Span]:
        stream.reader.route([])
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
            stream.reader.follow()
            on_end()

        self._being_read.add(stream)
        first, *others = {span.mixer.bus_name for span in stream.target.spans if span.size}
        if others or not self._offer_to_bus(first, stream.reader, on_end):
            threading.Thread(target=follow, name=stream.layer.name, daemon=True).start()

    def _finish(self, stream: Stream) -> None:
        if self._open.get(stream.layer.name) is stream:
            self._flush(self.close(stream.layer.name))
        self._being_read.remove(stream)
        stream.socket.close()
