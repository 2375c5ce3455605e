"""Reads the frames of an image in any format, upright and scaled to a shape."""

from collections.abc import Iterator
from typing import BinaryIO

from PIL import Image, ImageSequence

from lvsvc.content.fitting import placement
from lvsvc.content.images import gif, png, progressive_jpeg
from lvsvc.content.images.frames import Frame, browser_delay_s, orientation_of
from lvsvc.content.images.tones import flattened

# In these formats, the images after the first are previews or pages, and not an animation.
_PAGED = ("MPO", "TIFF", "PSD", "DCX", "MIC", "SPIDER")
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_SIDEWAYS = (5, 6, 7, 8)
_ENOUGH_PIXELS_PER_LED = 8  # along each side
_MOST_JPEG_PIXELS = 4_000_000
_MOST_PROGRESSIVE_PIXELS = 8_000_000


def scaled_frames(
    file: BinaryIO, shape: tuple[int, int], fit: str
) -> Iterator[tuple[bytes, float]]:
    """Yield each frame as rows of RGB bytes, with its duration in seconds."""
    start = file.read(len(png.SIGNATURE))
    file.seek(0)
    if start == png.SIGNATURE:
        frames = png.frames(file)
    elif start.startswith(gif.SIGNATURES):
        frames = gif.frames(file)
    else:
        frames = _other_frames(file, shape)
    for frame in frames:
        yield _scaled(frame, shape, fit), frame.duration_s


def _other_frames(file: BinaryIO, shape: tuple[int, int]) -> Iterator[Frame]:
    with Image.open(file) as image:
        if image.format in ("JPEG", "MPO"):
            if _is_large_and_progressive(image) and (small := progressive_jpeg.eighth(file)):
                yield Frame(small, 0.0, orientation_of(image))
                return
            _shrink_while_decoding(image, shape)
        is_animated = getattr(image, "is_animated", False) and image.format not in _PAGED
        for frame in ImageSequence.Iterator(image) if is_animated else [image]:
            # Loading sets a WebP's delay, and turns a TIFF upright.
            frame.load()
            delay_s = browser_delay_s(frame.info.get("duration", 0))
            yield Frame(frame, delay_s, orientation_of(frame))


def _is_large_and_progressive(image: Image.Image) -> bool:
    """Files that store plain RGB or inks are rare, and are left to Pillow."""
    is_ycbcr = image.mode == "RGB" and image.info.get("adobe_transform") != 0
    is_large = image.width * image.height > _MOST_PROGRESSIVE_PIXELS
    return is_large and "progressive" in image.info and (is_ycbcr or image.mode == "L")


def _shrink_while_decoding(image: Image.Image, shape: tuple[int, int]) -> None:
    """A JPEG can be decoded at a half, a quarter or an eighth of its size, in far less memory."""
    columns, rows = reversed(shape) if orientation_of(image) in _SIDEWAYS else shape
    spare = min(image.width / columns, image.height / rows) / _ENOUGH_PIXELS_PER_LED
    divisor = 1
    while divisor < 8 and (
        2 * divisor <= spare or image.width * image.height > _MOST_JPEG_PIXELS * divisor**2
    ):
        divisor *= 2
    image.draft(image.mode, (max(1, image.width // divisor), max(1, image.height // divisor)))


def _scaled(frame: Frame, shape: tuple[int, int], fit: str) -> bytes:
    image = flattened(frame.image)
    if frame.orientation in _TURNS:
        image = image.transpose(_TURNS[frame.orientation])
    part, size, corner = placement(image.size, shape, fit)
    canvas = Image.new("RGB", shape)
    canvas.paste(image.resize(size, Image.Resampling.BOX, part), corner)
    return canvas.tobytes()
