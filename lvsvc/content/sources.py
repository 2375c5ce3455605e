"""Turns a file that `play` or a scene names into frames for a target's LEDs."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from lvsvc.content.fitting import FITS, check_fit
from lvsvc.content.layout import Layout, Led, grid
from lvsvc.content.pictures import Picture, from_image

__all__ = ["FITS", "file_frames"]


def file_frames(
    path: Path, leds: Sequence[Led], layout: Layout | None, fit: str, start_channel: int = 1
) -> Iterator[Picture]:
    """Yield the file's frames, as levels in the LEDs' own order.

    Without a layout the LEDs are a line, which has no proportions to keep.
    """
    check_fit(fit)
    if layout is None:
        layout, fit = grid(leds, max(1, len(leds)), 1, serpentine=False, columns=False), "stretch"
    sample = layout.sampler(leds)
    for picture in from_image(path, layout.width, layout.height, fit):
        yield picture._replace(pixels=sample(picture.pixels))
