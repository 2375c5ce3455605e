"""Shows a line of text on a shape: still and centred if it fits, or else scrolling."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from lvsvc.colors import from_rgb
from lvsvc.content.fonts import builtin
from lvsvc.content.fonts.lettering import DARK, Lettering
from lvsvc.content.frames import WHITE, picker, timed
from lvsvc.content.layout import Layout, Led
from lvsvc.content.pictures import Picture
from lvsvc.errors import InvalidArgsError, LimitExceededError
from lvsvc.text import printable, quoted

MAX_CHARACTERS = 1000
MIN_SPEED, MAX_SPEED = 0.1, 1000  # in columns a second

_MAX_FRAMES_PER_S = 50
_MAX_FRAMES = 10_000
_MAX_SCALE = 16
_MAX_NAMED = 8
# The default speed is in proportion to the letters, at about four of them a second.
_SPEED_PER_ROW, _LEAST_DEFAULT_SPEED = 2.5, 20


def text_frames(
    text: str,
    leds: Sequence[Led],
    layout: Layout,
    color: bytes | None,
    font: Path | None,
    speed: float | None,
    warn: Callable[[str], None],
) -> Iterator[Picture]:
    """Return a still, or one pass from the right edge to the left, as the LEDs' frames.

    `color` is RGB, by default white. `speed` is in columns a second.
    """
    if speed is not None and not MIN_SPEED <= speed <= MAX_SPEED:
        raise InvalidArgsError(
            f"a speed is from {MIN_SPEED} to {MAX_SPEED} columns a second, not {quoted(speed)}"
        )
    columns, missing = _letter(_one_line(text), layout, font)
    if missing:
        warn(_missing_glyphs(missing, font))
    columns = _trimmed(columns)
    rows = len(columns[0]) if columns else 1
    draw = _drawer(leds, layout, rows, color or WHITE)
    margin = DARK * rows * layout.width
    strip = memoryview(margin + b"".join(columns) + margin)
    if len(columns) <= layout.width:
        start = layout.width - (layout.width - len(columns)) // 2
        return iter([Picture(draw(strip[rows * start :]), None)])

    speed = speed or max(_SPEED_PER_ROW * rows, _LEAST_DEFAULT_SPEED)
    distance = layout.width + len(columns)
    # Every frame moves by the same whole number of columns, which keeps the text crisp and even.
    stride = int(max(-(-speed // _MAX_FRAMES_PER_S), -(-distance // _MAX_FRAMES)))
    starts = range(1, distance + 1, stride)
    frames = (draw(strip[rows * start :]) for start in starts)
    return timed(frames, len(starts), round(1e6 * len(starts) * stride / speed))


def _one_line(text: str) -> str:
    """Join accents to their letters, make every space a plain one, and drop what is unseen."""
    if len(text) > MAX_CHARACTERS:
        raise LimitExceededError(
            f"a text has at most {MAX_CHARACTERS:,} characters, and this has {len(text):,}"
        )
    return "".join(
        " " if character.isspace() else character
        for character in unicodedata.normalize("NFC", text.replace("\r\n", "\n"))
        if unicodedata.category(character) != "Cf" and not "\ufe00" <= character <= "\ufe0f"
    )


def _letter(text: str, layout: Layout, font: Path | None) -> Lettering:
    if font is not None:
        from lvsvc.content.fonts import system

        return system.letter(text, layout.height, font)
    # A narrow shape must still show a whole letter.
    scale = max(1, min(layout.height // 7, layout.width // 6, _MAX_SCALE))
    return builtin.letter(text, layout.height // scale).enlarged(scale)


def _trimmed(columns: list[bytes]) -> list[bytes]:
    lit = [index for index, column in enumerate(columns) if any(column)]
    return columns[lit[0] : lit[-1] + 1] if lit else []


def _drawer(
    leds: Sequence[Led], layout: Layout, rows: int, color: bytes
) -> Callable[[memoryview], bytes]:
    """Return a function that makes a frame of columns, which lie one after another."""
    top = (layout.height - rows) // 2
    offsets: list[int] = []
    lit = bytearray()
    for led in leds:
        x, y = layout.places.get(led.name, (0, -1))
        is_used = top <= y < top + rows
        offsets += [x * rows + y - top if is_used else 0] * len(led.colors)
        lit += from_rgb(led.colors, color) if is_used else bytes(len(led.colors))
    # A lit dot has every bit set, so one AND of two long numbers colours the whole frame.
    pick, mask = picker(offsets), int.from_bytes(lit)
    return lambda columns: (int.from_bytes(pick(columns)) & mask).to_bytes(len(offsets))


def _missing_glyphs(missing: list[str], font: Path | None) -> str:
    characters = list(dict.fromkeys(missing))
    names = ", ".join(f"{printable(each)} (U+{ord(each):04X})" for each in characters[:_MAX_NAMED])
    if len(characters) > _MAX_NAMED:
        names += f" and {len(characters) - _MAX_NAMED} more"
    return (
        f"{font or 'the built-in font'} lacks {names}, so a box is shown; "
        f"choose a font that has {'it' if len(characters) == 1 else 'them'}"
    )
