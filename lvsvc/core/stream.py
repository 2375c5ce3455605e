"""Reading a socket of frames straight into layers."""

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


class StreamReader:
    def __init__(self, fd: int, frame_size: int, options: WriteOptions) -> None:
        self._buffers = [ffi.new("uint8_t[]", frame_size) for _ in range(2)]
        self._c = stream = ffi.new("struct lv_stream *")
        lib.lv_stream_init(stream)
        stream.fd, stream.buffers, stream.frame_size = fd, self._buffers, frame_size
        stream.options = (*options, True)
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
        rows = [
            (inbox._c, mixer._c, layer.c, leds, mixer.size_of(leds))
            for (inbox, mixer, _, leds), layer in zip(routes, layers, strict=True)
        ]
        if rows and sum(row[-1] for row in rows) != self._c.frame_size:
            raise ValueError("the routes do not fit the frame")
        array = ffi.new("struct lv_route[]", rows)
        self._c.routes, self._c.route_count = array, len(rows)
        self._in_use = array, routes, layers

    def follow(self) -> None:
        """Read until the stream closes."""
        lib.lv_stream_follow(self._c)
