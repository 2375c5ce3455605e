"""Turns a file that `play` or a scene names into frames for a target's LEDs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from lvsvc.content import fseq
from lvsvc.content.files import within
from lvsvc.content.fitting import FITS, check_fit
from lvsvc.content.layout import Layout, Led, grid
from lvsvc.content.pictures import Picture, from_image
from lvsvc.errors import Error, InvalidArgsError

__all__ = ["FITS", "file_frames"]

MAX_PIPED_SEQUENCE_MIB = 256


def file_frames(
    path: Path, leds: Sequence[Led], layout: Layout | None, fit: str, start_channel: int = 1
) -> Iterator[Picture]:
    """Yield the frames of an image or a sequence, as levels in the LEDs' own order.

    `layout` and `fit` place an image. A sequence is in the LEDs' order already, from its
    `start_channel` on.
    """
    check_fit(fit)
    if start_channel < 1:
        raise InvalidArgsError(f"channels count from 1, so none is {start_channel}")
    try:
        with path.open("rb") as file:
            if file.peek(4).startswith(fseq.SIGNATURES):
                yield from _sequence_frames(path, file, leds, start_channel)
            elif start_channel == 1:
                yield from _image_frames(path, file, leds, layout, fit)
            else:
                raise InvalidArgsError(f"{path} is no FSEQ sequence, so it has no start channel")
    except OSError as error:
        raise Error(f"cannot read {path}: {error.strerror}") from None


def _sequence_frames(
    path: Path, file: BinaryIO, leds: Sequence[Led], start_channel: int
) -> Iterator[Picture]:
    try:
        if not file.seekable():
            file = within(file, MAX_PIPED_SEQUENCE_MIB, "play it from a file, not from a pipe")
        yield from fseq.frames(file, start_channel, sum(len(led.colors) for led in leds))
    except Error as error:
        raise type(error)(f"cannot read {path}: {error}") from None


def _image_frames(
    path: Path, file: BinaryIO, leds: Sequence[Led], layout: Layout | None, fit: str
) -> Iterator[Picture]:
    if layout is None:
        # LEDs without a shape are a line, which has no proportions to keep.
        layout, fit = grid(leds, max(1, len(leds)), 1, serpentine=False, columns=False), "stretch"
    sample = layout.sampler(leds)
    for picture in from_image(path, layout.width, layout.height, fit, file):
        yield picture._replace(pixels=sample(picture.pixels))
