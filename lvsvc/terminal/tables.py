"""Prints reports as aligned tables or as JSON, and formats their units."""

import json
from collections.abc import Iterable, Sequence

from lvsvc.text import printable


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> None:
    table = [[printable(str(cell)) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print(indent + "  ".join(map(str.ljust, row, widths)).rstrip())


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def hertz(speed_hz: int) -> str:
    return f"{speed_hz / 1e6:g} MHz" if speed_hz >= 1_000_000 else f"{speed_hz / 1e3:g} kHz"


def currents(microamps: Sequence[int]) -> str:
    values = microamps if len(set(microamps)) > 1 else microamps[:1]
    return "/".join(f"{value / 1000:.4g}" for value in values) + " mA"
