"""Works out where a picture goes in a shape that has other proportions."""

from typing import NamedTuple

from lvsvc.errors import InvalidArgsError
from lvsvc.text import either, quoted

FITS = ("stretch", "contain", "cover")


class Placement(NamedTuple):
    part: tuple[float, float, float, float]  # left, top, right and bottom, in the picture
    size: tuple[int, int]  # what that part is scaled to
    corner: tuple[int, int]  # where its top left goes in the shape


def check_fit(fit: str) -> None:
    if fit not in FITS:
        raise InvalidArgsError(f"there is no fit {quoted(fit)}; use {either(FITS)}")


def placement(picture: tuple[float, float], shape: tuple[int, int], fit: str) -> Placement:
    """Centre the picture. Its edges fall between LEDs, so that none is half lit."""
    (width, height), (columns, rows) = picture, shape
    if fit == "contain":
        scale = min(columns / width, rows / height)
        size = max(1, round(width * scale)), max(1, round(height * scale))
        corner = (columns - size[0]) // 2, (rows - size[1]) // 2
        return Placement((0, 0, width, height), size, corner)
    left = top = 0.0
    if fit == "cover":
        scale = max(columns / width, rows / height)
        left, top = max(0, width - columns / scale) / 2, max(0, height - rows / scale) / 2
    return Placement((left, top, width - left, height - top), shape, (0, 0))
