"""Fits a picture of LEDs into a terminal. If it must be scaled down, its last line says so."""

from collections.abc import Mapping, Sequence
from math import ceil, sqrt
from os import terminal_size
from typing import NamedTuple

from lvsvc.light import from_linear, on_unlit, to_linear
from lvsvc.terminal.screen import dots, shade, width_of


class Grid(NamedTuple):
    width: int
    height: int
    colors: Mapping[tuple[int, int], bytes]  # by x and y, wherever there is an LED


def in_shape(grid: Grid, room: terminal_size | None, in_color: bool) -> list[str]:
    """Draw dots if there is room for them, and else smaller cells. None is endless room."""
    if room is None or (2 * grid.width <= room.columns and grid.height <= room.lines):
        return [_dot_line(grid, y, in_color) for y in range(grid.height)]
    rows_per_line, draw = (2, _half_blocks) if in_color else (1, _shades)
    if grid.width <= room.columns and grid.height <= rows_per_line * room.lines:
        return draw(grid)
    rows = rows_per_line * max(1, room.lines - 1)
    factor = ceil(max(grid.width / room.columns, grid.height / rows))
    return [*draw(_shrunk(grid, factor)), f"scaled 1:{factor}"]


def by_chip(
    chips: Mapping[str, Sequence[bytes]], room: terminal_size | None, in_color: bool
) -> list[str]:
    """Draw each chip's name and LEDs, or just the LEDs if there is no room for that."""
    name_width = max(map(width_of, chips), default=0)
    most = max(map(len, chips.values()), default=0)
    cells = [
        f"{name}{' ' * (name_width - width_of(name))} {dots(leds, in_color)}"
        + "  " * (most - len(leds))
        for name, leds in chips.items()
    ]
    columns, cell_width = room.columns if room else 80, name_width + 2 * most + 2
    per_line = max(1, (columns + 1) // cell_width)
    lines = [" ".join(cells[start : start + per_line]) for start in range(0, len(cells), per_line)]
    if room is None or (cell_width <= columns + 1 and len(lines) <= room.lines):
        return lines
    room = terminal_size((columns, max(1, room.lines - 1)))
    leds = [color for colors in chips.values() for color in colors]
    width = _packed_width(len(leds), room)
    colors = {(index % width, index // width): color for index, color in enumerate(leds)}
    return [
        *in_shape(Grid(width, ceil(len(leds) / width), colors), room, in_color),
        "no room for names",
    ]


def _packed_width(count: int, room: terminal_size) -> int:
    """How many LEDs go in a row, so that each is as large as it can be."""
    if count <= room.columns // 2 * room.lines:
        return max(1, room.columns // 2)
    return room.columns * ceil(sqrt(count / (2 * room.columns * room.lines)))


def _dot_line(grid: Grid, y: int, in_color: bool) -> str:
    colors = (grid.colors.get((x, y)) for x in range(grid.width))
    return "".join(dots([color], in_color) if color else "  " for color in colors)


def _shades(grid: Grid) -> list[str]:
    rows = ((grid.colors.get((x, y)) for x in range(grid.width)) for y in range(grid.height))
    return ["".join(shade(color) if color else " " for color in row) for row in rows]


def _half_blocks(grid: Grid) -> list[str]:
    at = grid.colors.get
    return [
        "".join(_two_leds(at((x, y)), at((x, y + 1))) for x in range(grid.width))
        for y in range(0, grid.height, 2)
    ]


def _two_leds(upper: bytes | None, lower: bytes | None) -> str:
    if not (ink := upper or lower):
        return " "
    codes = "38;2;{};{};{}".format(*on_unlit(ink))
    if upper and lower:
        codes += ";48;2;{};{};{}".format(*on_unlit(lower))
    block = "\N{UPPER HALF BLOCK}" if upper else "\N{LOWER HALF BLOCK}"
    return f"\x1b[{codes}m{block}\x1b[0m"


def _shrunk(grid: Grid, factor: int) -> Grid:
    """Each cell has the mean light of its LEDs, as when the sign is seen from afar."""
    cells: dict[tuple[int, int], list[bytes]] = {}
    for (x, y), color in grid.colors.items():
        cells.setdefault((x // factor, y // factor), []).append(color)
    means = {
        place: bytes(
            from_linear(sum(map(to_linear, primary)) / len(colors))
            for primary in zip(*colors, strict=True)
        )
        for place, colors in cells.items()
    }
    return Grid(ceil(grid.width / factor), ceil(grid.height / factor), means)
