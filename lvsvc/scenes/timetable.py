"""Works out from the time of day which entry of the schedule is in force, and for how long."""

import time
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from lvsvc.board.model import ScheduleEntry

_DAY_S = 86_400
_WEEK_S = 7 * _DAY_S
# The clock's zero was on a Thursday.
_FIRST_MONDAY_S = 4 * _DAY_S


class Period(NamedTuple):
    """The times are in seconds since 1970."""

    scene: str | None
    start_s: int
    end_s: int


def period_at(entries: Sequence[ScheduleEntry], now_s: float) -> Period:
    """`entries` is in the order of the week, and not empty.

    An entry begins when the local clock first reaches its time. So one in the hour that spring
    skips begins at the jump, and the hour that autumn repeats brings no entry back.
    """
    monday_s = (_local_s(int(now_s)) - _FIRST_MONDAY_S) // _WEEK_S * _WEEK_S + _FIRST_MONDAY_S

    def start_s(index: int) -> int:
        week, entry = index // len(entries) - 1, entries[index % len(entries)]
        return _first_moment_s(monday_s + week * _WEEK_S + entry.weekday * _DAY_S + entry.second)

    coming = bisect_left(range(4 * len(entries)), True, key=lambda index: start_s(index) > now_s)
    return Period(entries[(coming - 1) % len(entries)].scene, start_s(coming - 1), start_s(coming))


def _local_s(moment_s: int) -> int:
    return moment_s + time.localtime(moment_s).tm_gmtoff


def _first_moment_s(local_s: int) -> int:
    """When the local clock first shows this time, or jumps over it."""
    offsets_s = [time.localtime(local_s + side).tm_gmtoff for side in (-_DAY_S, _DAY_S)]
    early_s, late_s = local_s - max(offsets_s), local_s - min(offsets_s)
    if _local_s(early_s) >= local_s:
        return early_s
    between = range(early_s, late_s)
    return early_s + bisect_left(between, True, key=lambda each: _local_s(each) >= local_s)
