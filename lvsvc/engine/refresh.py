"""Rewriting every register now and then, since no chip can tell that it lost power."""

import time

from lvsvc._core import lib
from lvsvc.engine.link import Link

# A frame waits for one slice at most.
_SLICE_NS = 5_000_000


class Refresh:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._period_ns = link.config.refresh_ms * 1_000_000
        self._round_ns = time.monotonic_ns() + self._period_ns
        self._next_chip = 0

    @property
    def due_ns(self) -> int | None:
        """In the middle of a round this lies in the past."""
        return self._round_ns if self._period_ns else None

    def mark_slice(self, now_ns: int) -> None:
        """Have the next flush rewrite some more chips, if it is time."""
        if not self._period_ns or now_ns < self._round_ns:
            return
        link = self._link
        if self._next_chip == 0:
            link.check_presence()
        cost = link.bank.core.cost
        chip_ns = link.wire_ns(cost.write_bits + lib.LV_REGISTERS * cost.byte_bits)
        end = self._next_chip + max(1, _SLICE_NS // chip_ns)
        for driver in link.bank.drivers[self._next_chip : end]:
            driver.core.trust = max(driver.core.trust, lib.LV_STALE)
        self._next_chip = end
        if end >= len(link.bank.drivers):
            link.pump.core.statistics.refreshes += link.health.bus_error is None
            self._next_chip = 0
            self._round_ns = max(self._round_ns + self._period_ns, now_ns)
