"""The daylight factor: where the board's curve wants it, and its way there."""

import math
from bisect import bisect

from lvsvc.board.model import Daylight
from lvsvc.engine.runner import Runner
from lvsvc.sensors.smoothing import toward

# The eye sees about the factor's square root, so that is what moves evenly. This much of it in
# each step crosses the whole range in 12.5 s.
_ROOT_STEP = 0.008


def level_at(daylight: Daylight, lux: float) -> float:
    """Between two points, equal ratios of lux give equal steps. Outside them the curve is flat."""
    points = daylight.brightness_by_lux
    index = bisect(points, lux, key=lambda point: point[0])
    if index in (0, len(points)):
        return points[-1 if index else 0][1]
    (low_lux, low), (high_lux, high) = points[index - 1 : index + 1]
    # Nothing has a ratio to 0 lux, so from there the line is straight.
    scale = math.log if low_lux else float
    # Two points may be too close for their logarithms to differ.
    part = (scale(lux) - scale(low_lux)) / (scale(high_lux) - scale(low_lux) or 1)
    return low + part * (high - low)


class Dimmer:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self.factor = 1.0  # where the step that is under way ends

    def aim(self, lux: float | None, is_overdue: bool) -> None:
        """Without a reading the factor stays, until one is overdue."""
        daylight = self._runner.inventory.board.daylight
        if daylight is None:
            goal = 1.0
        elif lux is not None:
            goal = level_at(daylight, lux) / 255
        else:
            goal = max(daylight.levels) / 255 if is_overdue else self.factor
        if goal != self._runner.surroundings.daylight:
            self._runner.surroundings.daylight = goal
            self._runner.events.on_brightness_change()

    def jump(self, factor: float) -> None:
        """Before the buses start."""
        self.factor = factor
        self._runner.set_daylight(factor, 0)

    def step(self, duration_ms: int) -> bool:
        """Returns whether it moved."""
        goal = self._runner.surroundings.daylight
        if self.factor == goal:
            return False
        root = toward(math.sqrt(self.factor), math.sqrt(goal), _ROOT_STEP)
        self.factor = goal if root == math.sqrt(goal) else root * root
        self._runner.set_daylight(self.factor, duration_ms)
        self._runner.ping()
        return True
