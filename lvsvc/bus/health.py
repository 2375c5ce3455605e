"""The faults of one bus and its chips: their state, their log lines and when to try again."""

import logging
import time
from collections.abc import Collection

from lvsvc.errors import IoError
from lvsvc.transport.base import DeviceError, DeviceGoneError, TimedOut

log = logging.getLogger(__name__)

_FIRST_RETRY_NS = 2_000_000
_LAST_RETRY_NS = 5_000_000_000
_LAST_URGENT_RETRY_NS = 20_000_000


class Health:
    """These attributes are replaced and never edited, so any thread may read them."""

    def __init__(self, bus_name: str) -> None:
        self._bus_name = bus_name
        self.bus_error: DeviceError | None = None
        self.chip_errors: dict[str, str] = {}
        self.retry_ns: int | None = None
        self._delay_ns = 0

    @property
    def has_time_outs(self) -> bool:
        return any(isinstance(why, TimedOut) for why in self.chip_errors.values())

    def reason(self, chip: str) -> str:
        error = self.bus_error
        return str(error) if error else self.chip_errors.get(chip, "")

    def state(self, chips: Collection[str]) -> str:
        """Of one chip, or of a bus, which works as long as one of its chips does."""
        if isinstance(self.bus_error, DeviceGoneError):
            return "offline"
        failed = self.bus_error or (chips and all(chip in self.chip_errors for chip in chips))
        return "failed" if failed else "online"

    def error_for(self, chips: Collection[str]) -> IoError | None:
        if self.bus_error:
            return IoError(f"{self._bus_name}: {self.bus_error}")
        failures = [f"{chip}: {why}" for chip, why in self.chip_errors.items() if chip in chips]
        more = f" (and {len(failures) - 1} more)" if len(failures) > 1 else ""
        return IoError(failures[0] + more) if failures else None

    def bus_failed(self, error: DeviceError) -> None:
        if type(error) is not type(self.bus_error):
            state = "is offline" if isinstance(error, DeviceGoneError) else "failed"
            log.warning("bus %s %s: %s", self._bus_name, state, error)
        if self.bus_error is None:
            self._delay_ns = 0
        self.bus_error = error
        self._back_off()

    def bus_worked(self, chip_errors: dict[str, str], must_retry: bool) -> None:
        """Record an attempt, given every chip that is failing after it."""
        if self.bus_error:
            log.info("bus %s is online", self._bus_name)
        for chip in self.chip_errors.keys() - chip_errors.keys():
            log.info("chip %s is online", chip)
        for chip in chip_errors.keys() - self.chip_errors.keys():
            log.warning("chip %s failed: %s", chip, chip_errors[chip])
            self._delay_ns = 0
        self.bus_error, self.chip_errors = None, chip_errors
        if self.retry_ns is None:
            self._delay_ns = 0
        if chip_errors or must_retry:
            self._back_off()
        else:
            self.retry_ns = None

    def forget_all_but(self, chips: Collection[str]) -> None:
        self.chip_errors = {chip: why for chip, why in self.chip_errors.items() if chip in chips}
        self.hurry(at_once=True)

    def hurry(self, at_once: bool) -> None:
        """If there is a fault, try again now, or at least soon."""
        if self.retry_ns is not None:
            delay_ns = 0 if at_once else _LAST_URGENT_RETRY_NS
            self.retry_ns = min(self.retry_ns, time.monotonic_ns() + delay_ns)

    def _back_off(self) -> None:
        # An attempt that a call forced does not put the next regular one off.
        if self._delay_ns and self.retry_ns is not None and self.retry_ns > time.monotonic_ns():
            return
        self._delay_ns = min(2 * self._delay_ns or _FIRST_RETRY_NS, _LAST_RETRY_NS)
        self.retry_ns = time.monotonic_ns() + self._delay_ns
