"""Where each LED lies in a picture."""

import re
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from lvsvc.board.files import decode_text
from lvsvc.board.model import RGB
from lvsvc.client import InvalidArgsError, LedInfo
from lvsvc.text import counted, quoted, suggest

MAX_SIDE = 4096

_NUMBER = r'"?(\d{1,9})(?:\.0*)?"?'
_SEPARATOR = r"\s*[,;\s]\s*"
_ROW = re.compile(rf"(?:(.*?\S){_SEPARATOR})??{_NUMBER}{_SEPARATOR}{_NUMBER}[,;\s]*", re.ASCII)
# But not a spreadsheet's #N/A or #REF!, which would shift every later LED.
_COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]+[!?])")
_HEADER = re.compile(rf'(?:"?\w+"?{_SEPARATOR})?"?x"?{_SEPARATOR}"?y"?[,;\s]*|sep=.', re.IGNORECASE)


class Layout(NamedTuple):
    width: int
    height: int
    places: dict[str, tuple[int, int]]  # x and y from the top left, by LED; the others stay dark

    def sampler(self, leds: Sequence[LedInfo]) -> Callable[[bytes], bytes]:
        """From a picture, as rows of RGB bytes, to a frame."""
        pixels = {name: 3 * (y * self.width + x) for name, (x, y) in self.places.items()}
        sources = []
        for led in leds:
            pixel, has_rgb = pixels.get(led.name), not set(RGB).isdisjoint(led.colors)
            for color in led.colors:
                if pixel is None or (has_rgb and color not in RGB):
                    sources.append(slice(0, 0))
                elif has_rgb:
                    sources.append(slice(pixel + RGB.index(color), pixel + RGB.index(color) + 1))
                else:
                    sources.append(slice(pixel, pixel + 3))  # it shows the brightest of the three
        return lambda picture: bytes([max(picture[source], default=0) for source in sources])


def from_arguments(arguments: Namespace, leds: Sequence[LedInfo]) -> Layout | None:
    width, height = arguments.width, arguments.height
    if arguments.layout:
        if arguments.serpentine or arguments.columns:
            raise InvalidArgsError(
                "--layout places every LED, so it goes with neither --serpentine nor --columns"
            )
        return _from_file(arguments.layout, leds, width, height)
    if not (width or height):
        if arguments.serpentine or arguments.columns:
            raise InvalidArgsError("give the grid's --width or --height")
        return None
    width, height = width or -(-len(leds) // height), height or -(-len(leds) // width)
    return grid(leds, width, height, arguments.serpentine, arguments.columns)


def grid(
    leds: Sequence[LedInfo], width: int, height: int, serpentine: bool, columns: bool
) -> Layout:
    places, length = {}, height if columns else width
    for index, led in enumerate(leds[: width * height]):
        line, along = divmod(index, length)
        along = length - 1 - along if serpentine and line % 2 else along
        places[led.name] = (line, along) if columns else (along, line)
    return Layout(width, height, places)


def _from_file(
    path: Path, leds: Sequence[LedInfo], width: int | None, height: int | None
) -> Layout:
    names, places = [led.name for led in leds], dict[str, tuple[int, int]]()
    for number, line in enumerate(decode_text(path.read_bytes()).split("\n"), 1):
        line = line.strip()
        if not line.strip(",;") or _COMMENT.match(line) or _HEADER.fullmatch(line):
            continue
        try:
            name, x, y = _read_row(line, names, len(places))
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


def _read_row(line: str, names: list[str], position: int) -> tuple[str, int, int]:
    if not (row := _ROW.fullmatch(line[:300])):
        raise InvalidArgsError(f"{quoted(line)} is not x,y or name,x,y, in whole numbers from 0")
    if row[1] is None and position >= len(names):
        raise InvalidArgsError(f"the target has only {counted(len(names), 'LED')}")
    name = names[position] if row[1] is None else row[1].strip('"')
    if name not in names:
        advice = suggest(name, names, "`lvsvc list --leds` names them")
        raise InvalidArgsError(f"the target has no LED {quoted(name)}; {advice}")
    return name, int(row[2]), int(row[3])
