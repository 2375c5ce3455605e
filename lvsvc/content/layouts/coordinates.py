"""Reads a list with a row of coordinates for each LED."""

import re
from typing import NamedTuple

from lvsvc.content.layouts.pixels import Point, put_on_pixels
from lvsvc.content.layouts.plan import Plan
from lvsvc.content.layouts.rows import Row, number, whole
from lvsvc.text import counted, quoted

_LONGEST_PLAIN_ROW = 300
_WHOLE = r'"?(\d{1,9})(?:\.0*)?"?'
_SEPARATOR = r"(?:\s*[,;]|\s)\s*+"
# A plain row may mix its separators, and its name needs no quotes, whatever is in it.
_PLAIN = re.compile(rf"(?:(.*?\S){_SEPARATOR})??{_WHOLE}{_SEPARATOR}{_WHOLE}[,;\s]*", re.ASCII)
_PLAIN_HEADER = re.compile(
    rf'(?:"?(\w+)"?{_SEPARATOR})?"?x"?{_SEPARATOR}"?y"?[,;\s]*', re.IGNORECASE
)
# What a title may have beside its meaning, as in "X (mm)" or "pos_x".
_TRIMMINGS = re.compile(r"[(\[].*|pos(ition)?|coord(inate)?|[\W_]|(?<=[\W_])(mm|cm|px)$")
_TITLES = {
    "x": ("x", "column", "col"),
    "y": ("y", "row"),
    "led": (
        "name",
        "ledname",
        "led",
        "lednumber",
        "node",
        "pixel",
        "index",
        "number",
        "id",
        "no",
        "n",
    ),
}


class Columns(NamedTuple):
    x: int
    y: int
    led: int | None
    plain: bool  # whether the header is x,y or name,x,y


class _Entry(NamedTuple):
    row: Row
    led: str  # a name, a number, or nothing if the row's position tells
    place: tuple[float, float] | None


def header(row: Row, plan: Plan) -> Columns | None:
    """Return the columns that the row names, if it is a header."""
    if plain := _PLAIN_HEADER.fullmatch(row.text[:_LONGEST_PLAIN_ROW]):
        return Columns(1, 2, 0, True) if plain[1] else Columns(0, 1, None, True)
    if not plan.known.isdisjoint(row.cells):
        return None
    titles = [_TRIMMINGS.sub("", cell[:40].casefold()) for cell in row.cells]
    x, y, led = (
        next((titles.index(title) for title in choices if title in titles), None)
        for choices in _TITLES.values()
    )
    if x is None or y is None:
        return None
    for column in x, y:
        if titles.count(titles[column]) > 1:
            raise plan.error(row.line, f"two columns are called {quoted(titles[column])}")
    return Columns(x, y, led, False)


def is_plain(row: Row, plan: Plan) -> bool:
    return _plain(row, plan) is not None


def _plain(row: Row, plan: Plan) -> _Entry | None:
    if len(row.text) > _LONGEST_PLAIN_ROW and row.text[_LONGEST_PLAIN_ROW:].strip(",; \t"):
        return None
    if not (found := _PLAIN.fullmatch(row.text[:_LONGEST_PLAIN_ROW])):
        return None
    name = (found[1] or "").strip('"')
    if found[1] and name not in plan.known:
        return None
    return _Entry(row, name, (int(found[2]), int(found[3])))


def read(rows: list[Row], plan: Plan) -> None:
    columns, entries = None, list[_Entry]()
    for row in rows:
        if (columns is None or columns.plain) and (entry := _plain(row, plan)):
            entries.append(entry)
        elif found := header(row, plan):
            columns = found
        else:
            entries.append(_entry(row, columns, plan))
    if columns and not columns.plain and not any(_is_led(each.led, plan) for each in entries):
        # Labels such as A1 name no LED, which is harmless if there is a row for each.
        labelled = [each for each in entries if each.led]
        if len(labelled) == len(plan.names):
            plan.note(labelled[0].row.line, "these names are no LEDs', so the rows' order counts")
            entries = [each._replace(led="") for each in entries]
    put_on_pixels(_points(entries, plan), plan)


def _is_led(cell: str, plan: Plan) -> bool:
    return cell in plan.known or whole(cell) is not None


def _entry(row: Row, columns: Columns | None, plan: Plan) -> _Entry:
    if not any(row.cells):
        return _Entry(row, "", None)
    form = "has no numbers under x and y" if columns else "is not x,y or name,x,y"
    if columns is None or (columns.plain and columns.led is None):
        cells = row.cells[: max(index for index, cell in enumerate(row.cells) if cell) + 1]
        named = cells[0] in plan.known or (len(cells) > 2 and number(cells[0]) is None)
        columns = Columns(1, 2, 0, True) if named else Columns(0, 1, None, True)
        # Without a title, a third number could be anything, such as half of 1,5.
        if any(number(cell) is not None for cell in cells[columns.y + 1 :]):
            remedy = "name the columns in a header, such as led,x,y or x,y,z"
            raise plan.error(row.line, f"{quoted(row.text)} has too many numbers; {remedy}")
    led, x_cell, y_cell = (
        row.cells[column] if column is not None and column < len(row.cells) else ""
        for column in (columns.led, columns.x, columns.y)
    )
    if not (x_cell or y_cell) and (len(row.cells) > max(columns.x, columns.y) or led in plan.known):
        return _Entry(row, led, None)
    x, y = number(x_cell), number(y_cell)
    if x is None or y is None:
        raise plan.error(row.line, f"{quoted(row.text)} {form}")
    return _Entry(row, led, (x, y))


def _points(entries: list[_Entry], plan: Plan) -> list[Point]:
    first = 0 if any(whole(each.led) == 0 for each in entries) else 1
    points = list[Point]()
    for position, (row, led, place) in enumerate(_without_spacing(entries, plan)):
        if led in plan.known:
            name = led
        elif led:
            count = whole(led)
            name = (
                plan.named(row.line, led)
                if count is None
                else plan.numbered(row.line, count, first)
            )
        elif position < len(plan.names):
            name = plan.names[position]
        else:
            rows = sum(each.place is not None for each in entries)
            has = f"the target has only {counted(len(plan.names), 'LED')}"
            raise plan.error(row.line, f"{has}, but the file has {counted(rows, 'place')}")
        if place:
            points.append(Point(row.line, name, *place))
    return points


def _without_spacing(entries: list[_Entry], plan: Plan) -> list[_Entry]:
    """Drop the empty rows, unless the count shows that each stands for an LED with no place."""
    filled = [each for each in entries if each.led or each.place]
    if len(filled) >= len(plan.names) or all(each.led for each in filled):
        return filled
    used = [each for each in entries if each.row.line <= filled[-1].row.line]
    empty = [each.row.line for each in used if not (each.led or each.place)]
    if empty and len(used) <= len(plan.names) <= len(entries):
        plan.note(empty[0], "an empty row stands for an LED that stays dark")
        return used
    if gaps := empty or [each.row.line - 1 for each in filled[1:] if each.row.after_gap]:
        remedy = "to leave out an LED, write name,x,y for the others"
        plan.note(gaps[0], f"an empty row is skipped, so the next row takes its LED; {remedy}")
    return filled
