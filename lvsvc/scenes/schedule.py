"""Follows the schedule: says so whenever another of its entries comes into force."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from lvsvc.board.model import ScheduleEntry
from lvsvc.scenes.timetable import period_at

if TYPE_CHECKING:
    from lvsvc.scenes.wall_clock import Clock

log = logging.getLogger(__name__)


class Schedule:
    def __init__(
        self, switch: Callable[[str | None, str | None], None], clock: "Clock | None"
    ) -> None:
        """`switch` gets the scene of the entry that has ended, and that of the new one."""
        self._switch = switch
        self._clock = clock
        self._entries: Sequence[ScheduleEntry] = ()
        # The entry that was last applied. Until another follows, what is done by hand stands.
        self.scene: str | None = None
        self.start_s: int | None = None

    def follow(self, entries: Sequence[ScheduleEntry]) -> None:
        self._entries = entries
        if entries:
            self._look_at_the_clock()
        elif self.start_s is not None:
            self._enter(None, None)

    def close(self) -> None:
        if self._clock:
            self._clock.close()
            self._clock = None

    def _look_at_the_clock(self) -> None:
        if not self._entries:
            return
        time.tzset()  # the zone may have changed
        try:
            if self._clock is None:
                from lvsvc.scenes.wall_clock import WallClock

                self._clock = WallClock()
            period = period_at(self._entries, self._clock.now_s())
            self._clock.ring_at(period.end_s, self._look_at_the_clock)
        except OSError as error:
            log.error("the schedule has no timer until the next reload: %s", error.strerror)
            period = period_at(self._entries, time.time())
        if (period.scene, period.start_s) != (self.scene, self.start_s):
            self._enter(period.scene, period.start_s)

    def _enter(self, scene: str | None, start_s: int | None) -> None:
        previous, self.scene, self.start_s = self.scene, scene, start_s
        self._switch(previous, scene)
