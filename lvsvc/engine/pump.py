"""A worker's inner loop, which is in the C core."""

import os
import threading
from collections.abc import Callable, Collection
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.chips.bank import Bank
from lvsvc.chips.driver import Driver
from lvsvc.engine.scene import Scene
from lvsvc.transport.port import Port

_NEVER_NS = 2**63 - 1
_COUNTERS = ("frames", "dropped_frames", "bits", "errors", "refreshes")


class Pump:
    """call() and statistics are for any thread; the rest is for the worker."""

    def __init__(self, scene: Scene, bank: Bank) -> None:
        self.core = ffi.new("struct lv_pump *")
        lib.lv_pump_init(self.core)
        self.core.wake_fd = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self._closing = threading.Lock()
        self._streams: dict[Any, Callable[[], None]] = {}
        self.show(scene, bank)

    def show(self, scene: Scene, bank: Bank) -> None:
        self.scene, self.bank = scene, bank
        self.core.scene, self.core.bus = scene.core, bank.core

    @property
    def statistics(self) -> dict[str, int]:
        return {name: getattr(self.core.statistics, name) for name in _COUNTERS}

    def call(self) -> None:
        with self._closing:
            lib.lv_pump_call(self.core)

    def run(self, port: Port | None, deadline_ns: int | None) -> None:
        """Raises DeviceError if the port fails."""
        self.core.port = port.core if port else ffi.NULL
        result = lib.lv_pump_run(self.core, _NEVER_NS if deadline_ns is None else deadline_ns)
        if self._streams:
            self._drop_streams([stream for stream in self._streams if stream.closed])
        if port:
            port.check(result)

    def plan(self, paused: Collection[Driver] = ()) -> None:
        for driver in paused:
            driver.core.paused = True
        lib.lv_pump_plan(self.core)
        for driver in paused:
            driver.core.paused = False

    def commit(self, failed: Collection[Driver] = ()) -> None:
        lib.lv_pump_commit(self.core, self.bank.mask(failed))

    def attach(self, stream: Any, on_end: Callable[[], None]) -> None:
        self._streams[stream] = on_end
        self._drop_streams([])

    def close(self) -> None:
        self._drop_streams(list(self._streams))
        with self._closing:
            os.close(self.core.wake_fd)
            self.core.wake_fd = -1

    def _drop_streams(self, streams: list[Any]) -> None:
        for stream in streams:
            self._streams.pop(stream)()
        self.core.streams = list(self._streams)
        self.core.stream_count = len(self._streams)
