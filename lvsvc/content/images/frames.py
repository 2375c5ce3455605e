"""The frames of an image, and how an animation's patches add up to them."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from PIL import Image

# Browsers take a delay of 10 ms or less to mean 100 ms, and GIF and WebP are made for browsers.
_LEAST_MS, _DEFAULT_MS = 10, 100
_ORIENTATION_TAG = 0x0112


class Frame(NamedTuple):
    image: Image.Image  # valid only until the next frame is read
    duration_s: float
    orientation: int = 1  # as EXIF numbers them


class Disposal(Enum):
    """What becomes of a patch's area before the next patch is drawn."""

    KEEP = auto()
    CLEAR = auto()
    RESTORE = auto()


class Patch(NamedTuple):
    image: Image.Image
    corner: tuple[int, int]
    blends: bool  # whether what lies below shows through it, or is replaced
    disposal: Disposal
    duration_s: float


def composed(size: tuple[int, int], patches: Iterable[Patch]) -> Iterator[Frame]:
    """Draw the patches in turn on a canvas that starts clear.

    Pillow can do this too, but it works in the file's own mode. That blends alpha wrongly, and
    clears to a colour of the palette.
    """
    canvas = Image.new("RGBA", size)
    for patch in patches:
        (x, y), image = patch.corner, patch.image.convert("RGBA")
        area = x, y, x + image.width, y + image.height
        below = canvas.crop(area)
        canvas.paste(Image.alpha_composite(below, image) if patch.blends else image, area)
        yield Frame(canvas, patch.duration_s)
        if patch.disposal is not Disposal.KEEP:
            canvas.paste(below if patch.disposal is Disposal.RESTORE else (0, 0, 0, 0), area)


def browser_delay_s(delay_ms: float) -> float:
    return (delay_ms if delay_ms > _LEAST_MS else _DEFAULT_MS) / 1000


def checked_size(width: int, height: int) -> tuple[int, int]:
    """Apply Pillow's limit before any memory is taken, as its own readers do."""
    if Image.MAX_IMAGE_PIXELS and width * height > Image.MAX_IMAGE_PIXELS:
        raise Image.DecompressionBombError
    if not (width and height):
        raise ValueError(f"it has a picture of {width} by {height} pixels")
    return width, height


def orientation_of(image: Image.Image) -> int:
    """Read this one tag alone, so that a camera's mistake in another does no harm."""
    try:
        return int(image.getexif().get(_ORIENTATION_TAG, 1))
    except Exception:  # broken EXIF makes Pillow raise many kinds
        return 1
