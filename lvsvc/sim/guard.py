"""The flash guard of a simulated board. A thread will do, as the chips end with the process."""

import threading
import time

from lvsvc.core.wire import Write
from lvsvc.transport.base import DeviceError, FlashWritten, Transport

# As with the real guard, a shorter strobe ends before any frame can get in between.
_SHORT_STROBE_US = 2000


class SimGuard:
    is_armed = True

    def __init__(self, wire: Transport, address: int, register: int) -> None:
        self._wire = wire
        self._place = address, register
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._end_value: int | None = None
        self._written = FlashWritten(0, 0)

    def fire(self, value: int, end_value: int, duration_us: int) -> str | None:
        with self._lock:
            problem = self._write(value)
            self._end_value = 0 if problem else end_value
            if problem or duration_us < _SHORT_STROBE_US:
                time.sleep(0 if problem else duration_us / 1e6)
                self.end()
            else:
                self._timer = threading.Timer(duration_us / 1e6, self.end)
                self._timer.daemon = True
                self._timer.start()
        return problem

    def end(self) -> FlashWritten | None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if self._end_value is not None:
                self._end_value = 0 if self._write(self._end_value) else None
            return self._written if self._end_value is None else None

    def close(self, is_off: bool) -> None:
        self.end()

    def _write(self, value: int) -> str | None:
        try:
            problems = self._wire.send([Write(*self._place, bytes([value]))])
        except DeviceError as error:
            return str(error)
        if not problems:
            self._written = FlashWritten(value, time.monotonic_ns())
        return next(iter(problems.values()), None)
