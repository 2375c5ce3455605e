"""lvsvc play"""

import math
import select
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress

from lvsvc.cli.control import given_options
from lvsvc.client import Client, InvalidArgsError, Stream, UnavailableError
from lvsvc.show import content, layout
from lvsvc.show.content import Picture
from lvsvc.show.player import Player, looped

_DEFAULT_FPS = 30
_PROGRESS_S = 0.25


def run(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        leds = client.leds(arguments.target)
        places = layout.from_arguments(arguments, leds)
        if places is None and str(arguments.file) == "-":
            raise InvalidArgsError(
                "raw frames do not tell their size; give --width, --height or --layout"
            )
        places = places or layout.grid(leds, max(1, len(leds)), 1, serpentine=False, columns=False)
        sample = places.sampler(leds)
        with client.stream(arguments.target, **given_options(arguments)) as stream:
            show = _Show(stream, arguments.seconds)
            pictures = _pictures(arguments, places, show.goes_on)
            frames = (picture._replace(pixels=sample(picture.pixels)) for picture in pictures)
            show.play(looped(frames) if arguments.loop else frames)
            if arguments.keep and show.last:
                client.set_frame(arguments.target, show.last)


def _pictures(
    arguments: Namespace, places: layout.Layout, goes_on: Callable[[], bool]
) -> Iterator[Picture]:
    if str(arguments.file) == "-":
        if sys.stdin is None:
            raise InvalidArgsError("standard input is closed")
        duration_s = 1 / (arguments.fps or _DEFAULT_FPS)
        yield from content.from_pipe(
            sys.stdin.fileno(), places.width, places.height, duration_s, goes_on
        )
        return
    for picture in content.from_image(arguments.file, places.width, places.height):
        if picture.duration_s is None and arguments.keep and not arguments.loop:
            yield picture._replace(duration_s=arguments.seconds or 0.0)
        elif picture.duration_s and arguments.fps:
            yield picture._replace(duration_s=1 / arguments.fps)
        else:
            yield picture


class _Show:
    def __init__(self, stream: Stream, seconds: float | None) -> None:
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
            self._report(end="\n")

    def _send(self, frame: bytes) -> None:
        self.last = frame
        self._stream.send(frame)

    def _pause(self, seconds: float) -> None:
        if time.monotonic() - self._reported_s >= _PROGRESS_S:
            self._report()
        if select.select([self._stream], [], [], min(seconds, _PROGRESS_S))[0]:
            raise UnavailableError("the service has closed the stream")

    def _report(self, end: str = "") -> None:
        self._reported_s = time.monotonic()
        if sys.stderr.isatty():
            counts = f"{self._player.shown} frames shown, {self._player.dropped} dropped"
            print(f"\r{self._reported_s - self._start_s:.1f} s, {counts}", end=end, file=sys.stderr)
