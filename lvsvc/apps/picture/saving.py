"""Chooses the LEDs and the moments of a scene's picture, and saves it."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from importlib.util import find_spec
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from lvsvc.apps.picture.recording import Frame, Recording, recording_of
from lvsvc.board.model import Board, Led
from lvsvc.board.targets import group_named, resolve
from lvsvc.content.layout import Layout
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.light import to_srgb
from lvsvc.text import quoted

log = logging.getLogger(__name__)

_LONGEST_DEFAULT_S = 60
# Pillow holds all of a GIF's frames until it writes them, at a byte for each pixel.
_MAX_FRAME_PIXELS = 4096 * 4096
_MAX_PIXELS = 400_000_000


class Request(NamedTuple):
    """What is None follows from the board."""

    scene: str
    path: Path
    target: str | None
    arrange: Callable[[Sequence[Led]], Layout | None]  # gives None to keep the target's shape
    at_ms: int | None
    length_ms: int | None
    brightness: int | None
    led_pixels: int


async def save_picture(board: Board, request: Request) -> None:
    """The file is written only once the whole picture has been made."""
    is_gif = _is_gif(request)
    if not find_spec("PIL"):
        raise Error("pictures need the Python package Pillow, which the images extra installs")
    from lvsvc.apps.picture.painting import Painter

    async with recording_of(board, request.scene) as recording:
        leds, layout = _surface(board, request, recording.led_names)
        frame_pixels = (layout.width + 1) * (layout.height + 1) * request.led_pixels**2
        if frame_pixels > _MAX_FRAME_PIXELS:
            raise LimitExceededError("the picture would be too large; give fewer --led-pixels")
        names, length_ms = [led.name for led in leds], _length_ms(request, recording, is_gif)
        played = recording.frames(names, request.at_ms or 0, length_ms, request.brightness)
        if is_gif:
            frames = _at_most(_joined(played), _MAX_PIXELS // frame_pixels)
        else:
            frames = [max(played, key=lambda frame: sum(frame.light))]
    wirings, painter = [led.colors for led in leds], Painter(layout, request.led_pixels)
    colors = (dict(zip(names, to_srgb(wirings, frame.light), strict=True)) for frame in frames)
    durations_ms = [frame.duration_ms for frame in frames]
    data = painter.gif(colors, durations_ms) if is_gif else painter.png(next(colors))
    request.path.write_bytes(data)


def _is_gif(request: Request) -> bool:
    suffix = request.path.suffix.lower()
    if suffix not in (".png", ".gif"):
        raise InvalidArgsError(f"{quoted(request.path.name)} must end in .png or .gif")
    if suffix == ".png" and request.length_ms is not None:
        raise InvalidArgsError("a PNG shows one moment; choose it with --at, or save a .gif")
    return suffix == ".gif"


def _length_ms(request: Request, recording: Recording, is_gif: bool) -> int:
    if request.length_ms is not None:
        return request.length_ms
    if request.at_ms is not None and not is_gif:
        return 0
    if is_gif and recording.once_through_ms > 1000 * _LONGEST_DEFAULT_S:
        log.warning("the GIF ends after %d s; --seconds makes it longer", _LONGEST_DEFAULT_S)
    return min(recording.once_through_ms, 1000 * _LONGEST_DEFAULT_S)


def _surface(board: Board, request: Request, lit: Collection[str]) -> tuple[list[Led], Layout]:
    """By default, this is the shaped group that the scene lights, if it lights just one."""
    target = request.target
    if target is None:
        shaped = [g for g in board.groups if g.layout and any(led in lit for led in g.leds)]
        target = f"group/{shaped[0].name}" if len(shaped) == 1 else "all"
    by_name = {led.name: led for bus in board.buses for led in bus.leds}
    leds, group = [by_name[name] for name in resolve(board, target)], group_named(board, target)
    if not leds:
        raise InvalidArgsError(f"{quoted(target)} has no LEDs")
    return leds, request.arrange(leds) or (group and group.layout) or _by_chip(board, leds)


def _by_chip(board: Board, leds: Sequence[Led]) -> Layout:
    chosen = {led.name for led in leds}
    chips = (chip for bus in board.buses for chip in bus.chips)
    rows = [row for chip in chips if (row := [led.name for led in chip.leds if led.name in chosen])]
    places = {name: (x, y) for y, row in enumerate(rows) for x, name in enumerate(row)}
    return Layout(max(map(len, rows)), len(rows), places)


def _joined(frames: Iterable[Frame]) -> Iterator[Frame]:
    """Frames in a row that look the same become one."""
    for light, same in groupby(frames, lambda frame: frame.light):
        yield Frame(light, sum(frame.duration_ms for frame in same))


def _at_most(frames: Iterable[Frame], count: int) -> list[Frame]:
    if len(found := [*islice(frames, count + 1)]) > count:
        raise LimitExceededError(
            f"a GIF of this size may have {count} frames; give fewer --seconds or --led-pixels"
        )
    return found
