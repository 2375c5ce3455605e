"""Tells the two kinds of CSV layout apart: a list of coordinates, and a grid of LEDs."""

from lvsvc.content.layouts import cells, coordinates
from lvsvc.content.layouts.plan import Plan
from lvsvc.content.layouts.rows import Row, number, split, whole
from lvsvc.text import quoted

_MOST_ROWS_ABOVE_HEADER = 20


def read(text: str, plan: Plan) -> None:
    rows = split(text, plan)
    for index, row in enumerate(rows[:_MOST_ROWS_ABOVE_HEADER]):
        if coordinates.is_plain(row, plan):
            break
        if coordinates.header(row, plan):
            coordinates.read(rows[index:], plan)
            return
    filled = [row for row in rows if any(row.cells)]
    if len(filled) > 1 and _is_title(filled[0], plan):
        title = filled.pop(0)
        plan.note(title.line, f"{quoted(title.text)} is taken for a title")
        rows = [row for row in rows if row.line > title.line]
    is_grid = filled and _is_grid(filled, plan)
    # A list that was joined from several may have its first header further down.
    if is_grid and not any(coordinates.header(row, plan) for row in filled):
        cells.read(rows, plan)
    else:
        coordinates.read(rows, plan)


def _is_title(row: Row, plan: Plan) -> bool:
    """A title must not be a mistyped row, since skipping that would shift every later LED."""
    words = [cell for cell in row.cells if cell]
    return (
        row.text.lstrip('"')[:1].isalpha()
        and (len(words) == 1 or not any(mark in row.text for mark in ",;\t|"))
        and plan.known.isdisjoint(words)
        and sum(number(word) is not None for word in words) < 2
        and not coordinates.is_plain(row, plan)
    )


def _is_grid(rows: list[Row], plan: Plan) -> bool:
    if all(coordinates.is_plain(row, plan) for row in rows):
        # Two columns are a grid only if they hold the number of every LED, once each.
        numbers, count = (
            [whole(cell) for row in rows for cell in row.cells if cell],
            len(plan.names),
        )
        every = (set(range(count)), set(range(1, count + 1)))
        return len(numbers) == count > 2 and set(numbers) in every
    filled = [[cell for cell in row.cells if cell] for row in rows]
    if any(row[0] in plan.known and number(row[0]) is None for row in filled):
        return all(number(cell) is None or cell in cells.GAPS for row in filled for cell in row)
    if all(len(row) == 1 for row in filled):
        return True
    # One row with a stray cell does not turn a list into a grid.
    wide = sum(len(row.cells) > 2 and any(row.cells[2:]) for row in rows)
    pairs = sum(
        len(row) == 2 and all(each.cells[:2]) for row, each in zip(filled, rows, strict=True)
    )
    fit = [whole(cell) is not None or cell in cells.GAPS for row in filled for cell in row]
    numbers = [whole(cell) for row in filled for cell in row]
    signed = any(each is not None and each < -1 for each in numbers)
    if (
        all(fit)
        and not signed
        and len(set(numbers)) == len(numbers)
        and (wide or pairs < len(rows))
    ):
        return True
    return wide > pairs and sum(fit) > 0.8 * len(fit)
