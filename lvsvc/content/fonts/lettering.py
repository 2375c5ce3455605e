"""A line of text as dots, which is what every font makes."""

from typing import NamedTuple

LIT, DARK = b"\xff", b"\0"


class Lettering(NamedTuple):
    columns: list[bytes]  # from the left; each has a byte for every row, from the top
    missing: list[str]  # the characters that are shown as boxes

    def enlarged(self, scale: int) -> "Lettering":
        """Make each dot a square, which unlike any other scaling keeps the strokes even."""
        tall = {old: bytes(dot for dot in old for _ in range(scale)) for old in set(self.columns)}
        return self._replace(columns=[tall[old] for old in self.columns for _ in range(scale)])


def box(width: int, height: int) -> list[bytes]:
    """Return the columns that stand for a missing glyph."""
    return [LIT * height, *[LIT + DARK * (height - 2) + LIT] * (width - 2), LIT * height]
