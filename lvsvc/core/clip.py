"""Stored frames in mapped memory, and one playing of them."""

import itertools
import os
import weakref
from typing import NamedTuple

from lvsvc._core import ffi, lib

END_BYTES: int = ffi.sizeof("int64_t")
# About 70 years. A longer clip would overflow the core's clock.
LONGEST_NS = 2**61

_ids = itertools.count(1)


class ClipShape(NamedTuple):
    """A clip's file has each frame's end in ns, unless all are equally long; then the frames."""

    frame_size: int
    frame_count: int
    duration_ns: int
    has_ends: bool

    @property
    def frames_offset(self) -> int:
        return END_BYTES * self.frame_count if self.has_ends else 0

    @property
    def size_bytes(self) -> int:
        return self.frames_offset + self.frame_size * self.frame_count


class Clip:
    def __init__(self, fd: int, shape: ClipShape, name: str | None) -> None:
        """Nobody may change the file any more. `name` is its name in the runtime directory."""
        frame_size, frame_count, duration_ns, has_ends = shape
        is_even = has_ends or duration_ns % max(1, frame_count) == 0
        is_sound = frame_size > 0 and 0 < frame_count <= duration_ns <= LONGEST_NS and is_even
        if not is_sound or os.fstat(fd).st_size != shape.size_bytes:
            raise ValueError("the clip does not fit its file")
        self.shape, self.name, self.duration_ns = shape, name, duration_ns
        self._bytes = lib.lv_clip_map(fd, shape.size_bytes)
        if not self._bytes:
            raise OSError(ffi.errno, os.strerror(ffi.errno))
        # Not at exit, when a bus's thread may still be reading it.
        weakref.finalize(self, lib.lv_clip_unmap, self._bytes, shape.size_bytes).atexit = False


class Playback:
    def __init__(self, clip: Clip, start_ns: int, loops: bool) -> None:
        self.clip, self.start_ns, self.loops = clip, start_ns, loops
        self.id, shape = next(_ids), clip.shape
        ends = ffi.cast("int64_t *", clip._bytes) if shape.has_ends else ffi.NULL
        frames = clip._bytes + shape.frames_offset
        self._c = ffi.new(
            "struct lv_clip *",
            [
                self.id,
                frames,
                shape.frame_size,
                shape.frame_count,
                ends,
                shape.duration_ns,
                start_ns,
                loops,
            ],
        )


class ClipPlace(NamedTuple):
    """Where an LED's levels lie in each frame."""

    playback: Playback
    offset: int
