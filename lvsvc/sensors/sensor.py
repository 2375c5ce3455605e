"""One running sensor: its smoothed value, and whether it has failed. All on the event loop."""

import asyncio
import logging
import time
from collections.abc import Callable

from lvsvc.sensors import poller
from lvsvc.sensors.quantities import SensorId
from lvsvc.sensors.sysfs import TOO_SLOW

log = logging.getLogger(__name__)

STALE_AFTER_S = 5.0
# A sensor that comes and goes has one fault, not many.
FAULT_ENDS_AFTER_S = 60.0

_READINGS_TO_MEND = 3


class Sensor:
    """`on_change` is called when `steady` or `has_failed` has changed."""

    def __init__(self, id_: SensorId, steady: float | None, on_change: Callable[[], None]) -> None:
        self.id = id_
        self.name, self.unit = id_.name, id_.quantity.unit
        self.steady = steady  # the smoothed value, which outlasts a fault
        self.reading: float | None = None  # the last good one
        self.has_failed = False
        self._on_change = on_change
        self._smoother = None if steady is None else id_.quantity.smoother(steady)
        self._read_at_s = self._mended_at_s = time.monotonic()
        self._good_in_a_row = 0
        self._trouble = TOO_SLOW
        self._is_fault_logged = False
        self._poller = poller.Poller(id_, self._take)
        self._watch()

    @property
    def error(self) -> str:
        if self.has_failed:
            return self._trouble
        return "it has given no reading yet" if self.reading is None else ""

    def resume_fault(self) -> None:
        """After a restart. Otherwise the value from before the fault would count again."""
        self.has_failed, self._trouble = True, "it has not recovered since the last run"

    def close(self) -> None:
        self._poller.stop()
        self._timer.cancel()

    def _watch(self) -> None:
        """A read that hangs cannot report itself."""
        self._timer = asyncio.get_running_loop().call_later(poller.PERIOD_S, self._watch)
        self._poller.keep_running()
        if time.monotonic() - self._read_at_s > STALE_AFTER_S:
            self._fail()

    def _take(self, outcome: float | str) -> None:
        if isinstance(outcome, str):
            self._trouble, self._good_in_a_row = outcome, 0
            if self.steady is None or self.has_failed:
                self._fail()
        else:
            self._accept(outcome)

    def _fail(self) -> None:
        self._good_in_a_row = 0
        if not self._is_fault_logged:
            self._is_fault_logged = True
            log.warning("%s: %s; %s", self.id, self._trouble, self.id.quantity.fallback)
        if not self.has_failed:
            self.has_failed = True
            self._on_change()

    def _accept(self, reading: float) -> None:
        before, now_s = (self.steady, self.has_failed), time.monotonic()
        self.reading, self._read_at_s = reading, now_s
        self._good_in_a_row += 1
        if self.has_failed and self._good_in_a_row >= _READINGS_TO_MEND:
            self.has_failed, self._mended_at_s = False, now_s
        if not self.has_failed:
            # Until a read fails in another way, silence is the only possible fault.
            self._trouble = TOO_SLOW
            # A sensor that has just appeared may read 0 at first, so those readings start nothing.
            self._smoother = self._smoother or self.id.quantity.smoother(reading)
            if self._is_fault_logged and now_s - self._mended_at_s >= FAULT_ENDS_AFTER_S:
                self._is_fault_logged = False
                log.info("%s works again", self.id)
        if self._smoother:
            self.steady = self._smoother.add(reading)
        if (self.steady, self.has_failed) != before:
            self._on_change()
