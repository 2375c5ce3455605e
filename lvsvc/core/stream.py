"""Reading a socket of frames straight into layers."""

import mmap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.core.inbox import Inbox
from lvsvc.core.mixer import LedRange, Mixer, WriteOptions

MAX_STREAMS: int = lib.LV_MAX_STREAMS


class Route(NamedTuple):
    """Where the next part of each frame goes."""

    inbox: Inbox
    mixer: Mixer
    layer: str
    leds: LedRange


class StreamFrames:
    """The memory in which a stream's frames arrive. It may be a mapped file."""

    def __init__(self, frame_size: int, memory: mmap.mmap | None = None) -> None:
        self.frame_size = frame_size
        self._memory = ffi.from_buffer(memory or bytearray(self.bytes_for(frame_size)))
        if len(self._memory) != self.bytes_for(frame_size):
            raise ValueError("the memory does not fit the frames")
        self._c = ffi.cast("struct lv_stream_frames *", self._memory)

    @staticmethod
    def bytes_for(frame_size: int) -> int:
        return int(ffi.offsetof("struct lv_stream_frames", "levels")) + 2 * frame_size

    @property
    def expires_ns(self) -> int:
        """When the newest frame times out, or 0 for never."""
        return int(self._c.expires_ns)

    @expires_ns.setter
    def expires_ns(self, moment_ns: int) -> None:
        self._c.expires_ns = moment_ns

    def showing(self, now_ns: int) -> bytes | None:
        """The newest frame, unless there is none or it has timed out."""
        newest = self._c.newest
        if newest not in (1, 2) or 0 < self.expires_ns <= now_ns:
            return None
        return bytes(ffi.buffer(self._c.levels + (newest - 1) * self.frame_size, self.frame_size))


class StreamReader:
    def __init__(self, fd: int, frames: StreamFrames, options: WriteOptions) -> None:
        self.frames = frames
        self._c = stream = ffi.new("struct lv_stream *")
        lib.lv_stream_init(stream)
        stream.fd, stream.frames, stream.frame_size = fd, frames._c, frames.frame_size
        stream.options = options._replace(is_streamed=True)
        self._in_use: object = None

    @property
    def is_closed(self) -> bool:
        return bool(self._c.closed)

    @contextmanager
    def paused(self) -> Iterator[None]:
        lib.lv_stream_lock(self._c)
        try:
            yield
        finally:
            lib.lv_stream_unlock(self._c)

    def route(self, routes: Sequence[Route]) -> None:
        """Only while it is paused, or before it is read. With no routes, frames are dropped."""
        layers = [route.mixer._layers[route.layer] for route in routes]
        by_bus: dict[Mixer, list[tuple[object, ...]]] = {}
        offset = 0
        for (inbox, mixer, _, leds), layer in zip(routes, layers, strict=True):
            by_bus.setdefault(mixer, []).append((inbox._c, mixer._c, layer.c, leds, offset))
            offset += mixer.size_of(leds)
        rows = [row for same_bus in by_bus.values() for row in same_bus]
        if rows and offset != self._c.frame_size:
            raise ValueError("the routes do not fit the frame")
        array = ffi.new("struct lv_route[]", rows)
        self._c.routes, self._c.route_count = array, len(rows)
        self._in_use = array, routes, layers

    def follow(self) -> None:
        """Read until the stream closes."""
        lib.lv_stream_follow(self._c)
