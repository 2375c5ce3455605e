"""The player, which streams a file or raw video to the service on time, or hands it over."""

import math
import os
import select
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from lvsvc.apps.clips import hand_over
from lvsvc.client import Client, InvalidArgsError, Stream, UnavailableError
from lvsvc.content.layout import Layout, Led
from lvsvc.content.looping import looped
from lvsvc.content.pictures import Picture, from_pipe
from lvsvc.content.sources import file_frames

_DEFAULT_FPS = 30
_PROGRESS_S = 0.25
_ROUNDING_S = 1e-6
# A source that is too slow never catches up, so a late picture is shown at least this often.
_LONGEST_FREEZE_S = 0.1


class Settings(NamedTuple):
    """What to play and how. The fields are named after the command's flags."""

    file: Path | None  # None for raw frames on standard input
    target: str
    options: dict[str, Any]  # the layer's options, as the client takes them
    seconds: float | None
    fps: float | None
    loop: bool
    keep: bool
    fit: str
    start_channel: int


class Progress(NamedTuple):
    elapsed_s: float
    shown: int
    dropped: int
    is_final: bool


Report: TypeAlias = Callable[[Progress], None]


def play(
    client: Client, settings: Settings, leds: Sequence[Led], layout: Layout | None, report: Report
) -> None:
    """Play until the content or the time ends, or until Ctrl-C."""
    with client.stream(settings.target, **settings.options) as stream:
        playback = _Playback(stream, settings.seconds, report)
        rewind = _rewinder(settings.file)

        def frames() -> Iterator[Picture]:
            if rewind:
                rewind()
            for frame in _frames(settings, leds, layout, playback.goes_on):
                if frame.duration_s is None and settings.keep and not settings.loop:
                    frame = frame._replace(duration_s=settings.seconds or 0.0)
                yield frame

        playback.play(looped(frames, can_reread=bool(rewind)) if settings.loop else frames())
        if settings.keep and playback.last:
            client.set_frame(settings.target, playback.last)


def detach(client: Client, settings: Settings, leds: Sequence[Led], layout: Layout | None) -> None:
    """Hand the content over as a clip, which shows what `play` would have."""
    frames = _frames(settings, leds, layout, lambda: True)
    if (first := next(frames, None)) is None:
        raise InvalidArgsError("the input has no frames")
    frames, options = chain([first], frames), settings.options
    loop = settings.loop or first.duration_s is None
    if settings.seconds is not None:
        frames = _first_seconds(frames, settings.seconds)
        if loop:
            timeout_ms = max(1, round(settings.seconds * 1000))
            options = options | {
                "timeout_ms": min(options.get("timeout_ms") or timeout_ms, timeout_ms)
            }
    hand_over(client, settings.target, frames, loop, options)


def _frames(
    settings: Settings, leds: Sequence[Led], layout: Layout | None, goes_on: Callable[[], bool]
) -> Iterator[Picture]:
    if settings.file is not None:
        for frame in file_frames(settings.file, leds, layout, settings.fit, settings.start_channel):
            if frame.duration_s and settings.fps:
                frame = frame._replace(duration_s=1 / settings.fps)
            yield frame
        return
    if layout is None:
        raise InvalidArgsError(
            "raw frames do not tell their size; give --width, --height or --layout"
        )
    if sys.stdin is None:
        raise InvalidArgsError("standard input is closed")
    sample, duration_s = layout.sampler(leds), 1 / (settings.fps or _DEFAULT_FPS)
    for picture in from_pipe(sys.stdin.fileno(), layout.width, layout.height, duration_s, goes_on):
        yield picture._replace(pixels=sample(picture.pixels))


def _first_seconds(frames: Iterable[Picture], seconds: float) -> Iterator[Picture]:
    """Read no further than is needed, since a pipe may never end."""
    for frame in frames:
        duration_s = min(frame.duration_s or seconds, seconds)
        yield frame._replace(duration_s=duration_s)
        if (seconds := seconds - duration_s) < _ROUNDING_S:
            return


def _rewinder(file: Path | None) -> Callable[[], object] | None:
    """Return a function that makes the content ready to be read again, or None for a pipe."""
    if file is not None:
        return (lambda: None) if file.is_file() else None
    if sys.stdin is None or not stat.S_ISREG(os.fstat(fd := sys.stdin.fileno()).st_mode):
        return None
    return partial(os.lseek, fd, os.lseek(fd, 0, os.SEEK_CUR), os.SEEK_SET)


class Player:
    def __init__(self, show: Callable[[bytes], None], pause: Callable[[float], None]) -> None:
        self._show, self._pause = show, pause
        self.shown = self.dropped = 0

    def play(self, pictures: Iterable[Picture], seconds: float = math.inf) -> None:
        """Show each picture on time. A late one is dropped, unless it is the last."""
        due_s, end_s, behind_s, overdue = None, math.inf, 0.0, None
        for picture in pictures:
            now_s = time.monotonic()
            if due_s is None:
                due_s, end_s = now_s, now_s + seconds
            # Time spent waiting for a live source delays the schedule; dropping would not help.
            due_s = max(due_s, min(due_s + picture.waited_s, now_s))
            due_s += math.inf if picture.duration_s is None else picture.duration_s
            if overdue is not None:
                self.dropped += 1
            behind_s = behind_s if overdue else now_s
            is_dropped = due_s <= now_s and now_s - behind_s < _LONGEST_FREEZE_S
            overdue = picture if is_dropped else None
            if overdue is None:
                self._put(picture)
                while (left_s := min(due_s, end_s) - time.monotonic()) > 0:
                    self._pause(left_s)
            if time.monotonic() >= end_s:
                break
        if overdue:
            self._put(overdue)

    def _put(self, picture: Picture) -> None:
        self.shown += 1
        self._show(picture.pixels)


class _Playback:
    """Plays frames to a stream, reports progress, and notices if the stream is ended."""

    def __init__(self, stream: Stream, seconds: float | None, report: Report) -> None:
        self._on_progress = report
        self._seconds = math.inf if seconds is None else seconds
        self._stream = stream
        self._player = Player(self._send, self._pause)
        self._start_s = self._reported_s = time.monotonic()
        self.last = b""

    def goes_on(self) -> bool:
        self._pause(0)
        return time.monotonic() - self._start_s < self._seconds

    def play(self, frames: Iterator[Picture]) -> None:
        try:
            with suppress(KeyboardInterrupt):
                self._player.play(frames, self._seconds)
        finally:
            self._report(is_final=True)

    def _send(self, frame: bytes) -> None:
        self.last = frame
        self._stream.send(frame)

    def _pause(self, seconds: float) -> None:
        if time.monotonic() - self._reported_s >= _PROGRESS_S:
            self._report()
        if select.select([self._stream], [], [], min(seconds, _PROGRESS_S))[0]:
            raise UnavailableError("the service has closed the stream")

    def _report(self, is_final: bool = False) -> None:
        self._reported_s = time.monotonic()
        elapsed_s = self._reported_s - self._start_s
        self._on_progress(Progress(elapsed_s, self._player.shown, self._player.dropped, is_final))
