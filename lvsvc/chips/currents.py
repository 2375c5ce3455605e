"""Choosing among the steps of current that a chip can give."""

from bisect import bisect_right
from collections.abc import Sequence


def highest_code(steps_ua: Sequence[int], microamps: int) -> int:
    """The code of the highest step not above `microamps`, or -1."""
    return bisect_right(steps_ua, microamps) - 1
