"""Layouts, which say where each LED lies in a picture: a grid, or a CSV file."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from lvsvc.colors import rgb_sources, sample
from lvsvc.content.files import within
from lvsvc.errors import InvalidArgsError, LimitExceededError
from lvsvc.text import counted, decode_text, quoted, suggest

MAX_SIDE = 4096
MAX_LAYOUT_MIB = 4

_LONGEST_ROW = 300
_NUMBER = r'"?(\d{1,9})(?:\.0*)?"?'
_SEPARATOR = r"(?:\s*[,;]|\s)\s*+"
_ROW = re.compile(rf"(?:(.*?\S){_SEPARATOR})??{_NUMBER}{_SEPARATOR}{_NUMBER}[,;\s]*", re.ASCII)
# A spreadsheet's #N/A or #REF! is no comment, since skipping it would shift every later LED.
_COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]+[!?])")
_HEADER = re.compile(rf'(?:"?\w+"?{_SEPARATOR})?"?x"?{_SEPARATOR}"?y"?[,;\s]*|sep=.', re.IGNORECASE)


class Led(Protocol):
    """What a layout needs to know of an LED. Both the board's and the client's records fit."""

    @property
    def name(self) -> str: ...

    @property
    def colors(self) -> tuple[str, ...]: ...


class Layout(NamedTuple):
    width: int
    height: int
    places: dict[str, tuple[int, int]]  # x and y from the top left, by LED; the others stay dark
    notes: tuple[str, ...] = ()  # how a file was understood, for the caller to show

    def sampler(self, leds: Sequence[Led]) -> Callable[[bytes], bytes]:
        """Return a function that turns a picture, as rows of RGB bytes, into the LEDs' frame."""
        sources: list[slice] = []
        for led in leds:
            if led.name in self.places:
                x, y = self.places[led.name]
                sources += rgb_sources(led.colors, 3 * (y * self.width + x))
            else:
                sources += [slice(0, 0)] * len(led.colors)
        return partial(sample, sources)


def grid(leds: Sequence[Led], width: int, height: int, serpentine: bool, columns: bool) -> Layout:
    """Place the LEDs in order along rows or columns. If `serpentine`, every other one runs back."""
    places, length = {}, height if columns else width
    for index, led in enumerate(leds[: width * height]):
        line, along = divmod(index, length)
        along = length - 1 - along if serpentine and line % 2 else along
        places[led.name] = (line, along) if columns else (along, line)
    return Layout(width, height, places)


def from_file(path: Path, leds: Sequence[Led], width: int | None, height: int | None) -> Layout:
    """Read a file with a line of x,y or name,x,y for each LED. A side that is None is fitted."""
    names, places = [led.name for led in leds], dict[str, tuple[int, int]]()
    known = set(names)
    for number, line in enumerate(_read(path).split("\n"), 1):
        line = line.strip()
        if not line.strip(",;") or _COMMENT.match(line) or _HEADER.fullmatch(line[:_LONGEST_ROW]):
            continue
        try:
            name, x, y = _read_row(line, names, known, len(places))
            if name in places:
                raise InvalidArgsError(f"{name} has a place already")
            if x >= (width or MAX_SIDE) or y >= (height or MAX_SIDE):
                raise InvalidArgsError(
                    f"{x},{y} is outside {width or MAX_SIDE} by {height or MAX_SIDE}"
                )
        except InvalidArgsError as error:
            raise InvalidArgsError(f"{path}, line {number}: {error}") from None
        places[name] = x, y
    if not places:
        raise InvalidArgsError(f"{path} places no LED; write a line of x,y or name,x,y for each")
    xs, ys = zip(*places.values(), strict=True)
    return Layout(width or max(xs) + 1, height or max(ys) + 1, places)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return decode_text(
                within(file, MAX_LAYOUT_MIB, "a layout has a line for each LED").read()
            )
    except LimitExceededError as error:
        raise LimitExceededError(f"cannot read {path}: {error}") from None


def _read_row(line: str, names: list[str], known: set[str], position: int) -> tuple[str, int, int]:
    if not (row := _ROW.fullmatch(line[:_LONGEST_ROW])):
        raise InvalidArgsError(f"{quoted(line)} is not x,y or name,x,y, in whole numbers from 0")
    if row[1] is None and position >= len(names):
        raise InvalidArgsError(f"the target has only {counted(len(names), 'LED')}")
    name = names[position] if row[1] is None else row[1].strip('"')
    if name not in known:
        advice = suggest(name, names, "`lvsvc list --leds` names them")
        raise InvalidArgsError(f"the target has no LED {quoted(name)}; {advice}")
    return name, int(row[2]), int(row[3])
