"""Which writes to try on a bus where a failure can take long.

A CP2112 reports an absent chip with the error that other adapters give for a stuck bus, so only
the other chips can tell the two apart. On a stuck bus, trying each of them may take a second.
"""

import time
from collections.abc import Callable, Sequence

from lvsvc.core.wire import Write
from lvsvc.transport.base import TimedOut

# How long one batch may spend on chips that had failed before. One of them is always tried.
_RETRIES_NS = 20_000_000
# Failures in a row that take this long are put down to the bus.
_STUCK_NS = 250_000_000


class Attempts:
    def __init__(
        self,
        write: Callable[[Write], str | None],
        path: str,
        clock_ns: Callable[[], int] = time.monotonic_ns,
    ) -> None:
        """`write` returns why it failed, if it did."""
        self._write = write
        self._clock_ns = clock_ns
        self._untried = TimedOut(f"not tried, since {path} seems stuck")
        # Why each address last failed. The one that has waited longest for its turn is first.
        self._failing: dict[int, str] = {}

    def send(self, writes: Sequence[Write]) -> dict[int, str]:
        """Returns the reason for each address that failed or had to wait."""
        turns = {address: turn for turn, address in enumerate(self._failing)}
        failed: dict[int, str] = {}
        run_ns: list[int] = []
        retries_ns = 0
        # The budget counts the most that a failed chip may draw, so its writes can safely go last.
        for write in sorted(writes, key=lambda write: turns.get(write.address, -1)):
            address = write.address
            if address in failed:
                continue
            is_retry = address in self._failing
            is_stuck = len(run_ns) > 1 and sum(run_ns) > _STUCK_NS
            if is_stuck or (is_retry and retries_ns > _RETRIES_NS):
                if not is_retry:
                    self._failing = {address: self._untried} | self._failing
                failed[address] = self._failing[address]
                continue
            started_ns = self._clock_ns()
            reason = self._write(write)
            self._failing.pop(address, None)
            if reason is None:
                run_ns.clear()
            else:
                failed[address] = self._failing[address] = reason
                run_ns.append(self._clock_ns() - started_ns)
                retries_ns += run_ns[-1] if is_retry else 0
        return failed
