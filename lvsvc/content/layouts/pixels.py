"""Turns coordinates into pixels, though they count from 1, are negative or have decimals."""

from itertools import pairwise
from typing import NamedTuple

from lvsvc.content.layouts.plan import Plan

# A coordinate may be off its grid by this much of a step, as 0.33 is for a third.
_TOLERANCE = 0.1
# A finer picture shows no more, and costs time for every frame.
_MOST_FITTED_SIDE = 256


class Point(NamedTuple):
    line: int
    name: str
    x: float
    y: float


def put_on_pixels(points: list[Point], plan: Plan) -> None:
    if not points:
        return
    # Formulas leave errors in the last digits.
    xs, ys = [round(p.x, 6) for p in points], [round(p.y, 6) for p in points]
    uneven = [p for p, x, y in zip(points, xs, ys, strict=True) if x % 1 or y % 1]
    if uneven:
        columns, rows = _fitted(xs, ys, plan)
        size = f"{max(columns) + 1} by {max(rows) + 1} pixels"
        plan.note(uneven[0].line, f"the coordinates have decimals, so they are fitted to {size}")
    else:
        left, top = _origin(int(min(xs)), int(min(ys)), int(max(xs)), int(max(ys)), plan)
        columns, rows = [int(x) - left for x in xs], [int(y) - top for y in ys]
    for point, column, row in zip(points, columns, rows, strict=True):
        plan.put(point.line, point.name, column, row)


def _origin(left: int, top: int, right: int, bottom: int, plan: Plan) -> tuple[int, int]:
    if left < 0 or top < 0:
        left, top = min(left, 0), min(top, 0)
        plan.note(None, f"some coordinates are negative, so the top left is {left},{top}")
        return left, top
    # A given size that holds the coordinates as they are shows that their margin is meant.
    ends = [(end, side) for end, side in ((right, plan.width), (bottom, plan.height)) if side]
    if left == top == 1 and (not ends or any(end == side for end, side in ends)):
        remedy = "" if ends else "; to keep that margin, give the width and height"
        plan.note(None, f"it counts from 1, so the top left is 1,1{remedy}")
        return 1, 1
    if left and top and not ends:
        plan.note(None, f"its LEDs begin at {left},{top}, and the margin before them is not shown")
    return 0, 0


def _fitted(xs: list[float], ys: list[float], plan: Plan) -> tuple[list[int], list[int]]:
    """Measured places on a regular grid get a pixel for each step. Others keep their shape."""
    left, top = min(xs), min(ys)
    xs, ys = [x - left for x in xs], [y - top for y in ys]
    columns, rows = _steps(xs, plan.width), _steps(ys, plan.height)
    if columns and rows:
        return columns, rows

    def scaled(scale: float) -> tuple[list[int], list[int]]:
        return [round(x * scale) for x in xs], [round(y * scale) for y in ys]

    spans = (max(xs), plan.width), (max(ys), plan.height)
    if scales := [(side - 1) / span for span, side in spans if side and span]:
        return scaled(min(scales))
    distinct, longest = len(set(zip(xs, ys, strict=True))), max(*xs, *ys)
    side = max(2, int(distinct**0.5))
    while True:
        columns, rows = scaled((side - 1) / longest)
        if side >= _MOST_FITTED_SIDE or len(set(zip(columns, rows, strict=True))) == distinct:
            return columns, rows
        side = min(side + 1 + side // 8, _MOST_FITTED_SIDE)


def _steps(values: list[float], side: int | None) -> list[int] | None:
    """Return the step of each value, if all lie on a grid that has the side, where one is given."""
    if not (span := max(values)):
        return [0] * len(values)
    count = round(span / min(b - a for a, b in pairwise(sorted(set(values)))))
    steps = [value * count / span for value in values]
    if any(abs(step - round(step)) > _TOLERANCE for step in steps):
        return None
    # Any values lie on a grid that is fine enough, so most of its steps must be in use.
    if count >= 2 * len(set(values)) or side not in (None, count + 1):
        return None
    return [round(step) for step in steps]
