"""The names of colours, how people write colours and levels, and how an LED shows RGB."""

import re
from collections.abc import Sequence

from lvsvc.errors import InvalidArgsError
from lvsvc.text import quoted

RGB = ("red", "green", "blue")
# These are the kernel's names for an LED's colours, in the order in which a frame lists them.
COLORS = (
    *RGB,
    *("white", "amber", "violet", "yellow", "ir", "purple", "orange", "pink", "cyan", "lime"),
)

# These are as in CSS, except that green is as bright as red and blue.
NAMED = {
    "black": "000000",
    "white": "ffffff",
    "red": "ff0000",
    "green": "00ff00",
    "lime": "00ff00",
    "blue": "0000ff",
    "yellow": "ffff00",
    "cyan": "00ffff",
    "magenta": "ff00ff",
    "orange": "ffa500",
    "amber": "ffbf00",
    "gold": "ffd700",
    "pink": "ffc0cb",
    "purple": "800080",
    "violet": "ee82ee",
    "indigo": "4b0082",
    "teal": "008080",
    "gray": "808080",
    "grey": "808080",
}


def rgb_sources(colors: Sequence[str], pixel: int = 0) -> list[slice]:
    """For each colour of an LED, return the bytes of an RGB pixel whose maximum is its level.

    Red, green and blue each take their own byte, and the LED's other colours stay dark. An LED
    with none of the three shows the brightest byte. `pixel` is the offset of the pixel's red.
    """
    if set(RGB).isdisjoint(colors):
        return [slice(pixel, pixel + 3)] * len(colors)
    own = {color: slice(pixel + index, pixel + index + 1) for index, color in enumerate(RGB)}
    return [own.get(color, slice(0, 0)) for color in colors]


def sample(sources: Sequence[slice], pixels: bytes) -> bytes:
    """Return one level for each source that `rgb_sources` gave."""
    return bytes([max(pixels[source], default=0) for source in sources])


def from_rgb(colors: Sequence[str], rgb: bytes) -> bytes:
    """Return the levels with which an LED of these colours shows one RGB colour."""
    return sample(rgb_sources(colors), rgb)


def parse_rgb(text: str) -> bytes | None:
    """Read a colour such as "orange", "#ff8000", "008000" or "#f80", or else return None."""
    text = text.strip().lower()
    if found := re.fullmatch(r"#([0-9a-f]{3})", text):
        return bytes(int(digit, 16) * 17 for digit in found[1])
    if found := re.fullmatch(r"#?([0-9a-f]{6})", NAMED.get(text, text)):
        return bytes.fromhex(found[1])
    return None


def parse_level(text: str) -> int:
    """Read a level such as "102", "40%", "on" or "off"."""
    text = text.strip().lower()
    if text in ("on", "off"):
        return 255 if text == "on" else 0
    if re.fullmatch(r"[0-9]{1,3}", text) and int(text) <= 255:
        return int(text)
    if (found := re.fullmatch(r"([0-9]*\.?[0-9]+) ?%", text)) and float(found[1]) <= 100:
        percent = float(found[1])
        return max(int(percent * 255 / 100 + 0.5), 1) if percent else 0
    raise InvalidArgsError(f"{quoted(text)} is no level; use 0 to 255, or a percentage such as 40%")
