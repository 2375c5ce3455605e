"""How other threads wake the thread of a bus, and how it answers their writes."""

import os
import weakref

from lvsvc._core import ffi, lib

_NUMBERS = 2**32


class Bell:
    """The core rings it, by making its descriptor readable, when it has sent a write."""

    def __init__(self) -> None:
        self.fd = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        weakref.finalize(self, os.close, self.fd).atexit = False

    def silence(self) -> None:
        os.eventfd_read(self.fd)


class Inbox:
    """Any thread may use it, also after close(). Only one may ask for writes."""

    def __init__(self) -> None:
        self._c = ffi.new("struct lv_inbox *")
        if result := lib.lv_inbox_open(self._c):
            raise OSError(-result, os.strerror(-result))
        self.next_write: int = (self._c.asked + 1) % _NUMBERS

    @property
    def dropped_frames(self) -> int:
        return int(self._c.dropped_frames)

    def call(self) -> None:
        """Make Loop.run() return."""
        lib.lv_inbox_call(self._c)

    def answer_by(self, bell: Bell) -> None:
        """Before the bus's thread starts."""
        self._bell, self._c.bell_fd = bell, bell.fd

    def ask(self) -> None:
        """Have Loop.run() send the mixer's frame, as the write with the number `next_write`."""
        number, self.next_write = self.next_write, (self.next_write + 1) % _NUMBERS
        lib.lv_inbox_ask(self._c, number)

    def is_sent(self, write: int) -> bool:
        return bool((self._c.answered - write) % _NUMBERS < _NUMBERS // 2)

    def skip(self, write: int) -> None:
        """Outside Loop.run(): the writes up to this one are no longer the core's to answer."""
        self._c.answered = write

    def close(self) -> None:
        lib.lv_inbox_close(self._c)
