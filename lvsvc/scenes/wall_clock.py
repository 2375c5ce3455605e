"""The time of day, and an alarm that also rings when someone sets the clock."""

import asyncio
import ctypes
import errno
import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

_TFD_TIMER_ABSTIME, _TFD_TIMER_CANCEL_ON_SET = 1, 2


class Clock(Protocol):
    def now_s(self) -> float: ...

    def ring_at(self, moment_s: int, ring: Callable[[], None]) -> None:
        """Replaces the previous alarm. It rings early if the clock steps, in either direction."""

    def close(self) -> None: ...


class WallClock:
    """A timerfd, which Python itself offers only from 3.13 on."""

    def __init__(self) -> None:
        libc = ctypes.CDLL(None, use_errno=True)
        # On 32-bit systems, the call that works past 2038 has a name of its own.
        wide = getattr(libc, "__timerfd_settime64", None)
        self._settime = wide or libc.timerfd_settime
        self._itimerspec = (ctypes.c_int64 if wide else ctypes.c_long) * 4
        self._fd = libc.timerfd_create(time.CLOCK_REALTIME, os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        # The kernel reports steps only from now on, so this must precede any use of the time.
        self._arm(int(time.time()) + 60)

    def now_s(self) -> float:
        return time.time()

    def ring_at(self, moment_s: int, ring: Callable[[], None]) -> None:
        asyncio.get_running_loop().add_reader(self._fd, self._on_readable, ring)
        if not self._arm(moment_s):
            self._arm(1)  # the moment was worked out from a time that is no longer true

    def close(self) -> None:
        asyncio.get_running_loop().remove_reader(self._fd)
        os.close(self._fd)

    def _arm(self, moment_s: int) -> bool:
        """Returns false if the clock has been set since the last time."""
        flags = _TFD_TIMER_ABSTIME | _TFD_TIMER_CANCEL_ON_SET
        if self._settime(self._fd, flags, self._itimerspec(0, 0, moment_s, 0), None) == 0:
            return True
        if (number := ctypes.get_errno()) != errno.ECANCELED:
            raise OSError(number, os.strerror(number))
        return False

    def _on_readable(self, ring: Callable[[], None]) -> None:
        with suppress(OSError):  # ECANCELED, after a step
            os.read(self._fd, 8)
        ring()
