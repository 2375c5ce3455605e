"""Reads pictures, as rows of RGB bytes, from an image file or from raw video."""

import os
import select
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lvsvc.content.files import within
from lvsvc.content.fitting import placement
from lvsvc.errors import Error, LimitExceededError

if TYPE_CHECKING:
    from PIL.Image import Image as PillowImage

MAX_IMAGE_MIB = 256
MAX_IMAGE_PIXELS = 64_000_000

# Browsers take a GIF's delay of 10 ms or less to mean 100 ms, and GIFs are made for browsers.
_LEAST_GIF_MS, _DEFAULT_GIF_MS = 10, 100
_PATIENCE_S = 0.1
# In these formats, the images after the first are previews or pages, and not an animation.
_PAGED = ("MPO", "TIFF", "PSD")


class Picture(NamedTuple):
    pixels: bytes
    duration_s: float | None  # None for a still
    waited_s: float = 0.0  # how long a live source kept the reader waiting


def from_image(path: Path, width: int, height: int, fit: str = "stretch") -> Iterator[Picture]:
    """Yield each frame of an image file, scaled to the given size, on a black background."""
    try:
        from PIL import Image, ImageSequence, UnidentifiedImageError
    except ImportError:
        raise Error(
            "images need the Python package Pillow, which the images extra installs"
        ) from None
    # Pillow checks this before it takes the memory, also for a later frame or an embedded image.
    Image.MAX_IMAGE_PIXELS = MAX_IMAGE_PIXELS
    warnings.simplefilter("error", Image.DecompressionBombWarning)
    try:
        with (
            path.open("rb") as file,
            Image.open(within(file, MAX_IMAGE_MIB, "scale it down first")) as image,
        ):
            is_animated = getattr(image, "is_animated", False) and image.format not in _PAGED
            for frame in ImageSequence.Iterator(image) if is_animated else [image]:
                pixels = _scaled(frame, width, height, fit)
                delay_ms = frame.info.get("duration", 0)
                duration_s = (delay_ms if delay_ms > _LEAST_GIF_MS else _DEFAULT_GIF_MS) / 1000
                yield Picture(pixels, duration_s if is_animated else None)
    except UnidentifiedImageError:
        raise Error(
            f"{path} is no image; pipe a video through ffmpeg into `lvsvc play -`"
        ) from None
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise LimitExceededError(
            f"{path} has more than {MAX_IMAGE_PIXELS:,} pixels; scale it down first"
        ) from None
    except MemoryError:
        raise Error(f"there is not enough memory for {path}; scale it down first") from None
    except Exception as error:  # a damaged file makes Pillow raise many kinds
        reason = getattr(error, "strerror", None) or str(error) or "it is damaged"
        raise Error(f"cannot read {path}: {reason}") from None


def _scaled(image: "PillowImage", width: int, height: int, fit: str) -> bytes:
    """Each step replaces the copy before it, since a copy can take 256 MB."""
    from PIL import Image, ImageOps

    image = ImageOps.exif_transpose(image) or image
    if image.mode.startswith("I;16"):
        image = image.convert("I")
        image = image.point(lambda value: value / 257)
    image = image.convert("RGBA")
    flat = Image.new("RGB", image.size)
    flat.paste(image, mask=image)
    part, size, corner = placement(flat.size, (width, height), fit)
    canvas = Image.new("RGB", (width, height))
    canvas.paste(flat.resize(size, Image.Resampling.BOX, part), corner)
    return canvas.tobytes()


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
