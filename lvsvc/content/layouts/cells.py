"""Reads a spreadsheet that draws the sign, with an LED's number or name in each cell."""

from lvsvc.content.layouts.plan import MAX_ROWS, Plan
from lvsvc.content.layouts.rows import Row, whole

GAPS = {"", "-", ".", "x", "X", "-1"}


def read(rows: list[Row], plan: Plan) -> None:
    cells = [
        (row.line, x, y, cell)
        for y, row in enumerate(rows)
        for x, cell in enumerate(row.cells)
        if cell
    ]
    plan.limit(len(cells), MAX_ROWS, "filled cells")
    # A drawing may begin anywhere on its sheet. With a size given, its margin is meant.
    left = 0 if plan.width else min(x for _, x, _, _ in cells)
    top = 0 if plan.height else min(y for _, _, y, _ in cells)
    plan.own_size = max(x for _, x, _, _ in cells) + 1 - left, cells[-1][2] + 1 - top

    numbers = [whole(cell) for *_, cell in cells]
    # Zero marks a gap if the other numbers cover every LED. A row for each LED is rather x,y,z.
    others = {each for each in numbers if each and each > 0}
    zero_is_gap = len(others) == len(plan.names) != len({line for line, *_ in cells})
    first = 0 if 0 in numbers and not zero_is_gap else 1
    seen: dict[str, int] = {}
    for (line, x, y, cell), number in zip(cells, numbers, strict=True):
        if cell in plan.known:
            name = cell
        elif cell in GAPS or (number == 0 and zero_is_gap):
            continue
        elif number is None:
            name = plan.named(line, cell)
        else:
            name = plan.numbered(line, number, first)
        if name in seen:
            raise plan.error(
                line,
                f"as a grid of LEDs, this has {cell} twice, here and on line {seen[name]}; "
                "if the columns are coordinates, name them in a header such as led,x,y or x,y,z",
            )
        seen[name] = line
        plan.put(line, name, x - left, y - top)
