"""Colours as people write them."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from lvsvc.board.model import RGB
from lvsvc.client._records import LedInfo
from lvsvc.errors import InvalidArgsError
from lvsvc.text import counted, quoted, suggest

Color: TypeAlias = str | int | Sequence[int]

# As in CSS, except that green is as bright as red and blue.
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
_FORMS = "use a name such as orange, #ff8000, a level from 0 to 255, 40%, or 255,128,0"


def levels_for(led: LedInfo, color: Color) -> bytes:
    """One level for each colour of the LED."""
    if isinstance(color, str):
        text = color.strip().lower()
        if rgb := _rgb(text):
            # An LED with no red, green or blue shows the colour's brightness.
            other = 0 if set(RGB) & set(led.colors) else max(rgb)
            return bytes(rgb[RGB.index(name)] if name in RGB else other for name in led.colors)
        try:
            color = [parse_level(part) for part in text.split(",")]
        except InvalidArgsError:
            raise InvalidArgsError(
                f"{quoted(text)} is no colour; {suggest(text, NAMED, _FORMS)}"
            ) from None
    levels = to_bytes([color] if isinstance(color, int) else color)
    if len(levels) not in (1, len(led.colors)):
        expected = f"{counted(len(led.colors), 'level')} ({', '.join(led.colors)})"
        raise InvalidArgsError(f"{led.name} takes {expected}, not {len(levels)}")
    return levels * (len(led.colors) // len(levels))


def parse_level(text: str) -> int:
    text = text.strip().lower()
    if text in ("on", "off"):
        return 255 if text == "on" else 0
    if re.fullmatch(r"[0-9]{1,3}", text) and int(text) <= 255:
        return int(text)
    if (found := re.fullmatch(r"([0-9]*\.?[0-9]+) ?%", text)) and float(found[1]) <= 100:
        percent = float(found[1])
        return max(int(percent * 255 / 100 + 0.5), int(percent > 0))
    raise InvalidArgsError(f"{quoted(text)} is no level; use 0 to 255, or a percentage such as 40%")


def to_bytes(levels: object) -> bytes:
    """From a buffer of bytes, in any shape, or from whole numbers."""
    try:
        view = memoryview(levels)  # type: ignore[arg-type]
    except TypeError:
        try:
            return bytes(list(levels))  # type: ignore[call-overload]
        except (TypeError, ValueError):
            raise InvalidArgsError("levels must be bytes, or whole numbers from 0 to 255") from None
    if view.itemsize != 1:
        raise InvalidArgsError(f"levels must be one byte each, not {view.itemsize} (use uint8)")
    return view.tobytes()


def _rgb(text: str) -> bytes | None:
    if found := re.fullmatch(r"#([0-9a-f]{3})", text):
        return bytes(int(digit, 16) * 17 for digit in found[1])
    if found := re.fullmatch(r"#?([0-9a-f]{6})", NAMED.get(text, text)):
        return None if text.isdigit() else bytes.fromhex(found[1])
    return None
