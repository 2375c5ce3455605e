"""Rewriting every register now and then, since no chip can tell that it lost power."""

import time

from lvsvc.bus.writer import Writer
from lvsvc.core.chip import Trust
from lvsvc.core.wire import MAX_WRITE_BYTES

# A frame waits for one slice at most.
_SLICE_NS = 5_000_000
# While frames do the refreshes, it still looks now and then whether the devices are there.
_ROUNDS_FOR_FRAMES = 15


class Refresh:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._period_ns = writer.config.refresh_ms * 1_000_000
        self._next_chip = 0
        self._expect(time.monotonic_ns() + self._period_ns)

    def mark_slice(self, now_ns: int) -> None:
        """Have the next flush rewrite some more chips, if it is time."""
        writer = self._writer
        # In the middle of a round this lies in the past.
        round_ns = writer.loop.refresh_due_ns
        if now_ns < round_ns:
            return
        if self._next_chip == 0:
            writer.check_presence()
        end = self._next_chip + self._chips_per_slice()
        for driver in writer.drivers[self._next_chip : end]:
            if not driver.core.strobe_value:  # a rewrite would end the strobe
                driver.core.trust = max(driver.core.trust, Trust.STALE)
        self._next_chip = end
        if end >= len(writer.drivers):
            if writer.health.bus_error is None:
                writer.loop.count_refresh()
            self._next_chip = 0
            self._expect(max(round_ns + self._period_ns, now_ns))

    def _chips_per_slice(self) -> int:
        cost = self._writer.contents.encoder.cost
        bits = cost.write_bits + cost.gap_bits + MAX_WRITE_BYTES * cost.byte_bits
        return max(1, _SLICE_NS // self._writer.wire_ns(bits))

    def _expect(self, due_ns: int) -> None:
        writer = self._writer
        fits_a_frame = len(writer.drivers) <= self._chips_per_slice() and not writer.flash_driver
        writer.loop.expect_refresh(
            due_ns if self._period_ns else None,
            self._period_ns,
            _ROUNDS_FOR_FRAMES if self._period_ns and fits_a_frame else 0,
        )
