"""The thread that reads one sensor. Nothing ever waits for it, since a read may never end."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from lvsvc.sensors.quantities import SensorId
from lvsvc.sensors.sysfs import Reader, SensorError

PERIOD_S = 1.0
# A thread that hangs for this long is replaced. The time doubles with each one that still hangs,
# so that a year leaves about twenty.
GIVE_UP_AFTER_S = 10.0


class Poller:
    """`deliver` is called on the event loop, with each reading or the reason for having none."""

    def __init__(self, sensor: SensorId, deliver: Callable[[float | str], None]) -> None:
        self._sensor = sensor
        self._deliver = deliver
        self._event_loop = asyncio.get_running_loop()
        self._threads: list[threading.Thread] = []
        self._dismissed = threading.Event()  # of the latest thread
        self._heard_at_s = 0.0

    def keep_running(self) -> None:
        """Start a thread, unless there is one that still answers."""
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        patience_s = GIVE_UP_AFTER_S * 2 ** (len(self._threads) - 1)
        if self._threads and time.monotonic() - self._heard_at_s < patience_s:
            return
        self.stop()
        self._dismissed, self._heard_at_s = threading.Event(), time.monotonic()
        thread = threading.Thread(
            target=self._poll, args=[self._dismissed], name=str(self._sensor), daemon=True
        )
        try:
            thread.start()
            self._threads.append(thread)
        except RuntimeError as error:
            self._deliver(str(error))

    def stop(self) -> None:
        self._dismissed.set()

    def _poll(self, dismissed: threading.Event) -> None:
        reader = Reader(self._sensor)
        while not dismissed.is_set():
            try:
                outcome: float | str = reader.read()
            except SensorError as error:
                outcome = str(error)
            with suppress(RuntimeError):  # the event loop has closed
                self._event_loop.call_soon_threadsafe(self._receive, outcome, dismissed)
            dismissed.wait(PERIOD_S)

    def _receive(self, outcome: float | str, dismissed: threading.Event) -> None:
        if not dismissed.is_set():
            self._heard_at_s = time.monotonic()
            self._deliver(outcome)
