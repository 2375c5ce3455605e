"""Reads pictures, as rows of RGB bytes, from an image file or from raw video."""

import os
import select
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from lvsvc.content.files import within
from lvsvc.content.signatures import why_unreadable
from lvsvc.errors import Error, LimitExceededError

MAX_IMAGE_MIB = 256
MAX_IMAGE_PIXELS = 64_000_000

_PATIENCE_S = 0.1


class Picture(NamedTuple):
    pixels: bytes
    duration_s: float | None  # None for a still
    waited_s: float = 0.0  # how long a live source kept the reader waiting


def from_image(
    path: Path, width: int, height: int, fit: str = "stretch", opened: BinaryIO | None = None
) -> Iterator[Picture]:
    """Yield each frame of an image file, scaled to the given size, on a black background.

    A caller that has the file open passes it as `opened`, since a pipe can be opened only once.
    """
    try:
        from PIL import Image, UnidentifiedImageError

        from lvsvc.content.images.reading import scaled_frames
    except ImportError:
        raise Error(
            "images need the Python package Pillow, which the images extra installs"
        ) from None
    # Pillow checks this before it takes the memory, also for a later frame or an embedded image.
    Image.MAX_IMAGE_PIXELS = MAX_IMAGE_PIXELS
    # Its other warnings are about metadata, which does not change the picture.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.")
    warnings.simplefilter("error", Image.DecompressionBombWarning)
    try:
        with nullcontext(opened) if opened else path.open("rb") as source:
            file = within(source, MAX_IMAGE_MIB, "scale it down first")
            frames = scaled_frames(file, (width, height), fit)
            try:
                first = list(islice(frames, 2))
            except UnidentifiedImageError:
                raise ValueError(why_unreadable(file)) from None
            if not first:
                raise ValueError("it holds no picture")
            for pixels, duration_s in chain(first, frames):
                yield Picture(pixels, duration_s if len(first) > 1 else None)
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise LimitExceededError(
            f"{path} has more than {MAX_IMAGE_PIXELS:,} pixels; scale it down first"
        ) from None
    except MemoryError:
        raise Error(f"there is not enough memory for {path}; scale it down first") from None
    except Exception as error:  # a damaged file makes Pillow raise many kinds
        reason = getattr(error, "strerror", None) or str(error) or "it is damaged"
        raise Error(f"cannot read {path}: {reason}") from None


def from_pipe(
    fd: int, width: int, height: int, duration_s: float, keep_waiting: Callable[[], bool]
) -> Iterator[Picture]:
    """Yield raw rgb24 frames until the input ends, or `keep_waiting` says no during a pause."""
    size = 3 * width * height
    while True:
        pixels, waited_s = bytearray(), 0.0
        while len(pixels) < size:
            start_s, is_ready = time.monotonic(), select.select([fd], [], [], 0)[0]
            while not select.select([fd], [], [], _PATIENCE_S)[0]:
                if not keep_waiting():
                    return
            if not (more := os.read(fd, size - len(pixels))):
                if not pixels:
                    return
                raise Error(
                    f"the input ends {len(pixels)} bytes into a frame; "
                    f"it must be rgb24 at {width}x{height}, {size} bytes to a frame"
                )
            pixels += more
            waited_s += 0 if is_ready else time.monotonic() - start_s
        yield Picture(bytes(pixels), duration_s, waited_s)
