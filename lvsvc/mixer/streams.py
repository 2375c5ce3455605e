"""Sockets of frames. The C core reads them; this opens, routes and closes them."""

import asyncio
import itertools
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple, Protocol, TypeAlias

from lvsvc.core.mixer import DEFAULT_LAYER, WriteOptions
from lvsvc.core.stream import MAX_STREAMS, Route, StreamFrames, StreamReader
from lvsvc.errors import BusyError, InvalidArgsError, LimitExceededError
from lvsvc.mixer.layers import Layer, Layers, Options
from lvsvc.mixer.spans import Span, Target, whole
from lvsvc.text import quoted

# How long a restarted service shows a stream's last frame while its client is away.
HOLD_NS = 5_000_000_000

# Asks the named bus to read a stream between its frames, and to call back when it no longer does.
# Returns whether the bus will.
OfferToBus: TypeAlias = Callable[[str, StreamReader, Callable[[], None]], bool]


class StreamRecord(NamedTuple):
    """What the next process needs to show a stream's last frame, and to know its client again."""

    layer: str
    is_named: bool  # by its client
    priority: int
    fade_ms: int
    target_kind: str
    target_name: str
    frame_size: int


class FrameStore(Protocol):
    def create(self, record: StreamRecord) -> StreamFrames: ...

    def remove(self, layer: str) -> None: ...


class _NoStore:
    def create(self, record: StreamRecord) -> StreamFrames:
        return StreamFrames(record.frame_size)

    def remove(self, layer: str) -> None:
        """The frames go with their last user."""


def _layout(target: Target) -> list[object]:
    return [(led.name, led.colors) for span in target.spans for led in span.led_configs]


def _show(target: Target, layer: Layer, levels: bytes, options: WriteOptions) -> None:
    now_ns = time.monotonic_ns()
    for span, part in target.split(levels):
        span.mixer.add_layer(layer.name, layer.priority)
        span.mixer.write(layer.name, span.leds, part, options._replace(is_streamed=True), now_ns)


class Stream:
    def __init__(
        self, ours: socket.socket, layer: Layer, options: Options, frames: StreamFrames
    ) -> None:
        self.socket = ours
        self.layer = layer
        self.options = options
        self.reader = StreamReader(ours.fileno(), frames, options.for_core())

    def route(self, target: Target) -> None:
        """Only while it is paused, or before it is read."""
        name, self.target = self.layer.name, target
        for span in target.spans:
            span.mixer.add_layer(name, self.layer.priority)
        self.reader.route([Route(s.mixer.inbox, s.mixer, name, s.leds) for s in target.spans])


class Streams:
    def __init__(
        self,
        layers: Layers,
        flush: Callable[[list[Span]], object],
        offer_to_bus: OfferToBus,
        store: FrameStore | None,
    ) -> None:
        self._layers = layers
        self._flush = flush
        self._offer_to_bus = offer_to_bus
        self._store = store or _NoStore()
        self._open: dict[str, Stream] = {}
        self._held: dict[str, tuple[StreamRecord, StreamFrames]] = {}
        self._being_read: set[Stream] = set()
        self._is_frozen = False
        self._numbers = itertools.count(1)

    def open(self, target: Target, options: Options) -> socket.socket:
        """Returns the sender's end."""
        if not target.size:
            raise InvalidArgsError(f"{target.name} has no LEDs")
        if len(self._being_read) >= MAX_STREAMS:
            raise LimitExceededError(f"there are {MAX_STREAMS} streams already; close one")
        place = target.kind, target.name, target.size
        record = StreamRecord(
            "", bool(options.layer), options.priority or 0, options.fade_ms, *place
        )
        name = self._take_held(options.layer, record) or self._free_name(options.layer)
        ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        with ExitStack() as undo:
            undo.enter_context(ours)
            undo.enter_context(theirs)
            layer = self._layers.claim(name, options)
            record, (held, frames) = record._replace(layer=name), self._held.pop(name, (None, None))
            # With the same file, the held frame also outlives a restart before the next one comes.
            stream = Stream(
                ours,
                layer,
                options,
                frames if frames and held == record else self._store.create(record),
            )
            stream.route(target)
            undo.pop_all()
        layer.is_stream, self._open[name] = True, stream
        self._start_reading(stream)
        return theirs

    def hold(self, record: StreamRecord, target: Target, frames: StreamFrames) -> None:
        """Show the last frame of an earlier process's stream for a while."""
        now_ns = time.monotonic_ns()
        levels = frames.showing(now_ns)
        if levels is None or len(levels) != target.size or record.layer in self._layers:
            self._store.remove(record.layer)
            return
        layer = self._layers.claim(record.layer, Options(priority=record.priority))
        _show(target, layer, levels, WriteOptions(record.fade_ms * 1_000_000, HOLD_NS))
        self._held[record.layer], frames.expires_ns = (record, frames), now_ns + HOLD_NS
        asyncio.get_running_loop().call_later(HOLD_NS / 1e9, self._end_hold, record.layer)

    def close(self, name: str, fade_ms: int | None = None) -> list[Span]:
        """Returns the spans that it uncovers."""
        stream = self._open.pop(name)
        self._store.remove(name)
        with stream.reader.paused():
            self._detach(stream)
        fade_ms = stream.options.fade_ms if fade_ms is None else fade_ms
        # On the whole of each bus, since a held frame may have covered other LEDs too.
        self._layers.release(name, map(whole, self._layers.mixers), fade_ms)
        return list(stream.target.spans)

    def drop_released_hold(self, name: str) -> None:
        """A held frame that has been released must not come back with the next restart."""
        if name in self._held and name in self._layers and self._layers.drop_if_empty(name):
            self._end_hold(name)

    def overlaps(self, name: str, target: Target) -> bool:
        stream = self._open.get(name)
        return stream is not None and stream.target.overlaps(target)

    def close_owned(self, owner: int) -> None:
        for name, stream in list(self._open.items()):
            if owner == stream.options.owner:
                self.close(name)

    def freeze(self, for_restart: bool) -> None:
        """Show no more frames, but leave the last ones for the chips that hold.

        The sockets stay open until the process exits, so that clients can tell this from a release.
        """
        self._is_frozen = True
        if not for_restart:
            for name in *self._open, *self._held:
                self._store.remove(name)
        while self._open:
            _, stream = self._open.popitem()
            with stream.reader.paused():
                stream.reader.route([])
            if stream.reader.frames.showing(time.monotonic_ns()):
                # Its client cannot send during the restart, so that time does not count.
                stream.reader.frames.expires_ns = 0

    @contextmanager
    def rerouting(self, find: Callable[[str, str], Target | None]) -> Iterator[None]:
        """Around a change of the board. A stream goes on if its frame keeps its size."""
        with ExitStack() as pauses:
            for stream in self._open.values():
                pauses.enter_context(stream.reader.paused())
            yield
            for mixer in self._layers.mixers:
                pauses.enter_context(mixer.locked())
            for name, stream in list(self._open.items()):
                before, target = stream.target, find(stream.target.kind, stream.target.name)
                if target is None or _layout(target) != _layout(before):
                    self._layers.release(name, map(whole, self._layers.mixers), 0)
                if target is None or target.size != before.size:
                    self._store.remove(name)
                    self._detach(self._open.pop(name))
                    continue
                stream.route(target)
                levels = stream.reader.frames.showing(time.monotonic_ns())
                if levels and _layout(target) != _layout(before):
                    _show(
                        target, stream.layer, levels, stream.options._replace(fade_ms=0).for_core()
                    )

    def _detach(self, stream: Stream) -> None:
        stream.reader.route([])
        stream.layer.is_stream = False
        # This ends the reader too, which then closes the socket.
        with suppress(OSError):
            stream.socket.shutdown(socket.SHUT_RDWR)

    def _take_held(self, wanted: str | None, record: StreamRecord) -> str | None:
        """The name of the held layer that this stream goes on with, if there is one."""
        for name, (held, _) in self._held.items():
            if name == wanted or (wanted is None and held._replace(layer="") == record):
                if held.priority != record.priority:
                    self._flush(self._layers.release(name, map(whole, self._layers.mixers), 0))
                return name
        return None

    def _end_hold(self, name: str) -> None:
        """The frame itself has timed out in the core, or has been released."""
        if self._held.pop(name, None) and name not in self._open:
            self._store.remove(name)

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

        first, *others = {span.mixer.bus_name for span in stream.target.spans if span.size}
        is_first_reader = stream not in self._being_read
        self._being_read.add(stream)
        if others or not (is_first_reader and self._offer_to_bus(first, stream.reader, on_end)):
            threading.Thread(target=follow, name=stream.layer.name, daemon=True).start()

    def _finish(self, stream: Stream) -> None:
        if self._is_frozen:
            return
        if self._open.get(stream.layer.name) is stream:
            if not stream.reader.is_closed:  # the bus that was reading it has left the board
                self._start_reading(stream)
                return
            self._flush(self.close(stream.layer.name))
        self._being_read.remove(stream)
        stream.socket.close()
