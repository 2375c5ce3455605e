"""How the light of LEDs looks to the eye, as colours for a screen."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

FULL_LIGHT = 65535

_UNLIT_GREY = 40

# How each colour of LED looks at full scale, in sRGB. Infrared is drawn as a dull red.
_TINTS = {
    "red": "ff0000",
    "green": "00ff00",
    "blue": "0000ff",
    "white": "ffffff",
    "amber": "ffbf00",
    "violet": "9400d3",
    "yellow": "ffff00",
    "ir": "800000",
    "purple": "a000a0",
    "orange": "ff8000",
    "pink": "ff80c0",
    "cyan": "00ffff",
    "lime": "a0ff00",
}


def to_srgb(colors_by_led: Iterable[Sequence[str]], light: Sequence[int]) -> list[bytes]:
    """Return each LED's red, green and blue, given its colours and what `get_light` returned.

    Raises ValueError if the light does not fit the LEDs, as after a reload between two calls.
    """
    found, start = [], 0
    for colors in colors_by_led:
        end = start + len(colors)
        found.append(_mixed(tuple(colors), tuple(light[start:end])))
        start = end
    if start != len(light):
        raise ValueError("the light does not fit the LEDs")
    return found


def on_unlit(rgb: Sequence[int]) -> bytes:
    """Return a colour to draw on black. An unlit LED is grey, and a dim one is never darker."""
    grey = max(0, _UNLIT_GREY - max(rgb))
    return bytes(level + grey for level in rgb)


def to_linear(level: int) -> float:
    """Return the light, from 0 to 1, of one byte of an sRGB colour."""
    part = level / 255
    return part / 12.92 if part <= 0.04045 else float(((part + 0.055) / 1.055) ** 2.4)


def from_linear(part: float) -> int:
    """Return the byte of an sRGB colour for light from 0 to 1. Only darkness gives 0."""
    encoded = 12.92 * part if part <= 0.0031308 else 1.055 * part ** (1 / 2.4) - 0.055
    return max(1, round(255 * encoded)) if part else 0


_LINEAR_TINTS = {name: [*map(to_linear, bytes.fromhex(tint))] for name, tint in _TINTS.items()}


@lru_cache(maxsize=4096)
def _mixed(colors: tuple[str, ...], light: tuple[int, ...]) -> bytes:
    lit = [(_LINEAR_TINTS[color], value) for color, value in zip(colors, light, strict=True)]
    sums = [sum(tint[primary] * value for tint, value in lit) for primary in range(3)]
    # An LED with more than three colours can outshine the screen. It keeps its hue.
    full = max(FULL_LIGHT, *sums)
    return bytes(from_linear(value / full) for value in sums)
