"""Collects the places that a layout file gives, and judges how they cover the target's LEDs."""

from collections.abc import Sequence
from pathlib import Path

from lvsvc.errors import InvalidArgsError, LimitExceededError
from lvsvc.text import counted, quoted, suggest

MAX_SIDE = 4096
# These bound the time and memory that a file can take.
MAX_CELLS = 1_000_000
MAX_ROWS = 100_000

Place = tuple[int, int]


class Plan:
    """A layout in the making. LEDs are given by name, and lines count from 1."""

    def __init__(self, path: Path, names: list[str], width: int | None, height: int | None) -> None:
        self.path, self.names, self.known = path, names, set(names)
        self.width, self.height = width, height  # what the user asked for
        self.own_size = 1, 1  # what the file draws, which may have empty edges
        self.places: dict[str, Place] = {}
        self.notes: list[str] = []
        self._lines: dict[str, int | None] = {}

    def error(self, line: int | None, message: str) -> InvalidArgsError:
        return InvalidArgsError(self._located(line, message))

    def note(self, line: int | None, message: str) -> None:
        self.notes.append(self._located(line, message))

    def _located(self, line: int | None, message: str) -> str:
        return f"{self.path}, line {line}: {message}" if line else f"{self.path}: {message}"

    def limit(self, count: int, most: int, things: str) -> None:
        if count > most:
            raise LimitExceededError(f"cannot read {self.path}: it has more than {most:,} {things}")

    def named(self, line: int, name: str) -> str:
        if name not in self.known:
            advice = suggest(name, self.names, "`lvsvc list --leds` names them")
            raise self.error(line, f"the target has no LED {quoted(name)}; {advice}")
        return name

    def numbered(self, line: int | None, number: int, first: int) -> str:
        """Return the name of an LED, given its number in a file that counts from `first`."""
        if not 0 <= number - first < len(self.names):
            has = f"the target has only {counted(len(self.names), 'LED')}"
            raise self.error(line, f"there is no LED {quoted(number)}: {has}, counted from {first}")
        return self.names[number - first]

    def put(self, line: int | None, name: str, x: int, y: int) -> None:
        if name in self.places:
            raise self.error(line, f"{name} has a place already, from line {self._lines[name]}")
        width, height = self.width or MAX_SIDE, self.height or MAX_SIDE
        if x >= width or y >= height:
            raise self.error(line, f"{x},{y} is outside {width} by {height}")
        self.places[name], self._lines[name] = (x, y), line

    def put_spread(self, line: int | None, cells: dict[str, list[Place]]) -> None:
        """Place LEDs that may each fill several cells. An LED can show only one pixel."""
        for name, places in cells.items():
            self.put(line, name, *_middle(places))
        if spread := [name for name, places in cells.items() if len(set(places)) > 1]:
            self.note(line, f"an LED in several cells shows the middle one: {_some(spread)}")

    def check_coverage(self) -> None:
        """Both a dark LED and a shared place may be meant, so they get notes, not errors."""
        if not self.places:
            raise InvalidArgsError(
                f"{self.path} places no LED; write a line of x,y or name,x,y for each"
            )
        if dark := [name for name in self.names if name not in self.places]:
            placed = f"it places {len(self.places)} of {len(self.names)} LEDs"
            self.note(None, f"{placed}, so the rest stay dark: {_some(dark)}")
        owners: dict[Place, str] = {}
        if later := [n for n, place in self.places.items() if owners.setdefault(place, n) != n]:
            owner = owners[self.places[later[0]]]
            more = f", and {len(later)} LEDs in all repeat a place" if later[1:] else ""
            self.note(self._lines[later[0]], f"{later[0]} has the same place as {owner}{more}")

    def size(self) -> tuple[int, int]:
        xs, ys = zip(*self.places.values(), strict=True)
        width = self.width or max(max(xs) + 1, self.own_size[0])
        height = self.height or max(max(ys) + 1, self.own_size[1])
        if max(width, height) > MAX_SIDE:
            size = f"{quoted(width)} by {quoted(height)}"
            raise self.error(None, f"it is {size}, but a side can be at most {MAX_SIDE}")
        return width, height


def _middle(places: list[Place]) -> Place:
    x, y = (sum(axis) / len(places) for axis in zip(*places, strict=True))
    return min(places, key=lambda place: (place[0] - x) ** 2 + (place[1] - y) ** 2)


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
