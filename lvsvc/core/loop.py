"""The inner loop of a bus's thread, which takes frames from the mixer to the wire."""

from collections.abc import Callable, Collection

from lvsvc._core import ffi, lib
from lvsvc.core.chip import CoreChip
from lvsvc.core.encoder import Encoder
from lvsvc.core.inbox import Inbox
from lvsvc.core.mixer import Mixer
from lvsvc.core.port import Port
from lvsvc.core.stream import StreamReader

_NEVER_NS = 2**63 - 1


class Loop:
    """Any thread may read the statistics. The rest is for the bus's thread."""

    def __init__(self, inbox: Inbox, mixer: Mixer, encoder: Encoder) -> None:
        self._inbox, self._waiter = inbox, ffi.addressof(inbox._c, "waiter")
        self._c = ffi.new("struct lv_loop *", {"inbox": inbox._c, "next_step_ns": _NEVER_NS})
        self._c.refresh.due_ns = _NEVER_NS
        self._readers: dict[StreamReader, Callable[[], None]] = {}
        self.show(mixer, encoder)

    def show(self, mixer: Mixer, encoder: Encoder) -> None:
        self._c.mixer, self._c.encoder = mixer._c, encoder._c
        self._mixer, self._encoder = mixer, encoder

    @property
    def statistics(self) -> dict[str, int]:
        counts = self._c.statistics
        return {
            "frames": counts.frames,
            "dropped_frames": self._inbox.dropped_frames,
            "bits": counts.bits,
            "errors": counts.errors,
            "refreshes": counts.refreshes,
        }

    @property
    def refresh_due_ns(self) -> int:
        return int(self._c.refresh.due_ns)

    def expect_refresh(self, due_ns: int | None, period_ns: int, rounds_for_frames: int) -> None:
        """run() returns when it is due. That many times, a frame may do the refresh instead."""
        self._c.refresh = _NEVER_NS if due_ns is None else due_ns, period_ns, rounds_for_frames

    def count_refresh(self) -> None:
        self._c.statistics.refreshes += 1

    def run(self, port: Port | None, deadline_ns: int | None) -> None:
        """Send frames until a call, a refresh or the deadline. With no port, until one is due."""
        until_ns = _NEVER_NS if deadline_ns is None else deadline_ns
        result = lib.lv_loop_run(self._c, port._c if port else ffi.NULL, until_ns)
        if self._readers:
            self._drop_readers([reader for reader in self._readers if reader.is_closed])
        if port:
            port._check(result)

    def flush(self, port: Port, paused: Collection[CoreChip]) -> dict[int, str]:
        """Bring the other chips up to date. Returns the reason for each address that failed."""
        port._check(lib.lv_loop_flush(self._c, port._c, self._encoder._mask(paused)))
        return port._take_refusals()

    def rehearse(self) -> int:
        """Let fades and time-outs go on, but send nothing. Returns the bits of a flush."""
        lib.lv_loop_plan(self._c, 0, lib.LV_NOW)
        self._encoder._c.planned = 0
        return self._encoder.planned_bits

    def fail_all(self) -> None:
        """Record that every chip may have taken any part of the last flush."""
        lib.lv_loop_commit(self._c, (1 << self._encoder._c.chip_count) - 1)

    def attach(self, reader: StreamReader, on_end: Callable[[], None]) -> None:
        """Read a stream between frames, and call back on ceasing to, which may be at once."""
        if lib.lv_waiter_watch(self._waiter, reader._c.fd, reader._c):
            self._readers[reader] = on_end
        else:
            on_end()

    def detach_all(self) -> None:
        self._drop_readers(list(self._readers))

    def _drop_readers(self, readers: list[StreamReader]) -> None:
        for reader in readers:
            lib.lv_waiter_unwatch(self._waiter, reader._c.fd)
            self._readers.pop(reader)()
