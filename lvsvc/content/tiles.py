"""The layout of a sign that is made of equal tiles, each of which may be turned or mirrored."""

from collections.abc import Sequence
from typing import NamedTuple

from lvsvc.content.layout import Layout


class Grid(NamedTuple):
    """An order of cells: of the LEDs in a tile, or of the tiles in a sign."""

    width: int
    height: int
    serpentine: bool = False
    columns: bool = False

    def place(self, index: int) -> tuple[int, int]:
        length = self.height if self.columns else self.width
        line, along = divmod(index, length)
        along = length - 1 - along if self.serpentine and line % 2 else along
        return (line, along) if self.columns else (along, line)


class Mounting(NamedTuple):
    """How a tile differs from upright, seen from the front. It is mirrored first."""

    degrees: int = 0  # clockwise
    is_mirrored: bool = False  # left and right change places

    def size(self, tile: Grid) -> tuple[int, int]:
        return (tile.height, tile.width) if self.degrees % 180 else (tile.width, tile.height)

    def place(self, tile: Grid, index: int) -> tuple[int, int]:
        (x, y), width, height = tile.place(index), tile.width, tile.height
        x = width - 1 - x if self.is_mirrored else x
        for _ in range(self.degrees // 90):
            x, y, width, height = height - 1 - y, x, height, width
        return x, y


def tiled(leds: Sequence[str], tile: Grid, sign: Grid, mountings: Sequence[Mounting]) -> Layout:
    """Fill one tile after another. Each has a mounting, and all take the same room."""
    places, (width, height) = {}, mountings[0].size(tile)
    for position, name in enumerate(leds):
        number, index = divmod(position, tile.width * tile.height)
        (column, row), (x, y) = sign.place(number), mountings[number].place(tile, index)
        places[name] = column * width + x, row * height + y
    return Layout(sign.width * width, sign.height * height, places)
