"""Turns the colours and levels that a caller passes into bytes for the service."""

from collections.abc import Sequence
from typing import TypeAlias

from lvsvc.client._records import LedInfo
from lvsvc.colors import NAMED, from_rgb, parse_level, parse_rgb
from lvsvc.errors import InvalidArgsError
from lvsvc.text import counted, quoted, suggest

Color: TypeAlias = str | int | Sequence[int]

_FORMS = "use a name such as orange, #ff8000, a level from 0 to 255, 40%, or 255,128,0"


def levels_for(led: LedInfo, color: Color) -> bytes:
    """Return one level for each colour of the LED."""
    if isinstance(color, str):
        text = color.strip().lower()
        if rgb := parse_rgb(text):
            return from_rgb(led.colors, rgb)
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


def to_bytes(levels: object) -> bytes:
    """Convert a buffer of bytes of any shape, or a sequence of whole numbers."""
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
