"""Rewriting every register now and then, since no chip can tell that it lost power."""

import time

from lvsvc.bus.writer import Writer
from lvsvc.core.chip import Trust
from lvsvc.core.wire import MAX_WRITE_BYTES

# A frame waits for one slice at most.
_SLICE_NS = 5_000_000


class Refresh:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._period_ns = writer.config.refresh_ms * 1_000_000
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
        writer = self._writer
        if self._next_chip == 0:
            writer.check_presence()
        cost = writer.contents.encoder.cost
        chip_ns = writer.wire_ns(cost.write_bits + cost.gap_bits + MAX_WRITE_BYTES * cost.byte_bits)
        end = self._next_chip + max(1, _SLICE_NS // chip_ns)
        for driver in writer.drivers[self._next_chip : end]:
            if not driver.core.strobe_value:  # a rewrite would end the strobe
                driver.core.trust = max(driver.core.trust, Trust.STALE)
        self._next_chip = end
        if end >= len(writer.drivers):
            if writer.health.bus_error is None:
                writer.loop.count_refresh()
            self._next_chip = 0
            self._round_ns = max(self._round_ns + self._period_ns, now_ns)
