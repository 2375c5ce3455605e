"""How other threads wake the thread of a bus."""

import os

from lvsvc._core import ffi, lib


class Inbox:
    """Any thread may use it, also after close()."""

    def __init__(self) -> None:
        self._c = ffi.new("struct lv_inbox *")
        lib.lv_inbox_init(self._c, os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC))

    @property
    def dropped_frames(self) -> int:
        return int(self._c.dropped_frames)

    def call(self) -> None:
        """Make Loop.run() return."""
        lib.lv_inbox_call(self._c)

    def close(self) -> None:
        lib.lv_inbox_close(self._c)
