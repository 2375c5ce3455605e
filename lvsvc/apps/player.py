"""The player, which streams an image, an animation or raw video to the service on time."""

import math
import os
import select
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from lvsvc.client import Client, InvalidArgsError, Stream, UnavailableError
from lvsvc.content.layout import Layout
from lvsvc.content.looping import looped
from lvsvc.content.pictures import Picture, from_image, from_pipe

_DEFAULT_FPS = 30
_PROGRESS_S = 0.25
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


class Progress(NamedTuple):
    elapsed_s: float
    shown: int
    dropped: int
    is_final: bool


Report: TypeAlias = Callable[[Progress], None]


def play(client: Client, settings: Settings, layout: Layout, report: Report) -> None:
    """Play until the content or the time ends, or until Ctrl-C."""
    sample = layout.sampler(client.leds(settings.target))
    with client.stream(settings.target, **settings.options) as stream:
        playback = _Playback(stream, settings.seconds, report)
        rewind = _rewinder(settings.file)

        def frames() -> Iterator[Picture]:
            if rewind:
                rewind()
            for picture in _pictures(settings, layout, playback.goes_on):
                yield picture._replace(pixels=sample(picture.pixels))

        playback.play(looped(frames, can_reread=bool(rewind)) if settings.loop else frames())
        if settings.keep and playback.last:
            client.set_frame(settings.target, playback.last)


def _pictures(settings: Settings, layout: Layout, goes_on: Callable[[], bool]) -> Iterator[Picture]:
    if settings.file is None:
        if sys.stdin is None:
            raise InvalidArgsError("standard input is closed")
        duration_s = 1 / (settings.fps or _DEFAULT_FPS)
        yield from from_pipe(sys.stdin.fileno(), layout.width, layout.height, duration_s, goes_on)
        return
    for picture in from_image(settings.file, layout.width, layout.height):
        if picture.duration_s is None and settings.keep and not settings.loop:
            yield picture._replace(duration_s=settings.seconds or 0.0)
        elif picture.duration_s and settings.fps:
            yield picture._replace(duration_s=1 / settings.fps)
        else:
            yield picture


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
