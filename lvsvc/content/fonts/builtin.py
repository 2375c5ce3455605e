"""Sets text in our own fonts, which are the two text files beside this one."""

import unicodedata
from functools import cache
from itertools import pairwise
from pathlib import Path

from lvsvc.content.fonts.lettering import DARK, LIT, Lettering, box
from lvsvc.errors import InvalidArgsError
from lvsvc.text import counted

_SMALL_ROWS, _CAPITAL_ROWS, _ALL_ROWS = 5, 7, 8
_SPACE_COLUMNS = 2


def rows_for(height: int) -> int:
    """Return how many rows the text takes when it has this many."""
    if height < _SMALL_ROWS:
        raise InvalidArgsError(
            f"text needs at least {_SMALL_ROWS} rows, and the shape has {counted(height, 'row')}"
        )
    return _SMALL_ROWS if height < _CAPITAL_ROWS else min(height, _ALL_ROWS)


def letter(text: str, height: int) -> Lettering:
    rows = rows_for(height)
    columns: list[bytes] = []
    missing = []
    for character in text:
        if (glyph := _glyph(character, rows)) is None:
            missing.append(character)
            glyph = [each.ljust(rows, DARK) for each in box(5, min(rows, _CAPITAL_ROWS))]
        columns += [*glyph, DARK * rows]
    return Lettering(columns[:-1], missing)


@cache
def _glyph(character: str, height: int) -> list[bytes] | None:
    if character == " ":
        return [DARK * height] * _SPACE_COLUMNS
    rows = _small(character) if height == _SMALL_ROWS else glyphs("regular").get(character)
    if rows is None:
        return None
    if height == _CAPITAL_ROWS:
        rows = _without_descender(rows)
    return [
        b"".join(LIT if dot == "#" else DARK for dot in column)
        for column in zip(*rows, strict=True)
    ]


def _small(character: str) -> list[str] | None:
    """Five rows have room for neither small letters nor accents."""
    known = glyphs("small")
    if character in known:
        return known[character]
    plain = unicodedata.normalize("NFD", character.upper())
    parts = [known.get(each) for each in plain if not unicodedata.combining(each)]
    if not parts or None in parts:
        return None
    return [".".join(row) for row in zip(*filter(None, parts), strict=True)]


def _without_descender(rows: list[str]) -> list[str]:
    """Lose the last row if it is empty, or else one that repeats, or else the first empty one."""
    if "#" not in rows[-1]:
        return rows[:-1]
    repeated = [index for index, (a, b) in enumerate(pairwise(rows)) if a == b and "#" in a]
    index = (repeated or [index for index, row in enumerate(rows) if "#" not in row])[0]
    return rows[:index] + rows[index + 1 :]


@cache
def glyphs(font: str) -> dict[str, list[str]]:
    """Read "regular" or "small", and return each character's rows of "#" and "."."""
    found = {}
    _, *blocks = Path(__file__).with_name(f"{font}.txt").read_text("utf-8").split("\n\n")
    for block in blocks:
        for characters, *rows in zip(*map(str.split, block.splitlines()), strict=True):
            found.update(dict.fromkeys(characters, rows))
    return found
