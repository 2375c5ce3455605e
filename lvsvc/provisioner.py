"""Keeping the running board in step with its files, the device tree and udev."""

import asyncio
import copy
import gc
import logging
import signal
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lvsvc.board.load import BoardSource
from lvsvc.board.model import Board
from lvsvc.board.problems import BoardError, Problem
from lvsvc.chips import ambient_sensor_of
from lvsvc.chips.cautions import BoardWarning, warnings_of
from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.engine.runner import Runner
from lvsvc.errors import Error
from lvsvc.nodes.uleds import KernelLeds
from lvsvc.scenes.director import Director
from lvsvc.sim.simulator import Simulator

if TYPE_CHECKING:
    from lvsvc.sensors.follower import Follower

log = logging.getLogger(__name__)

# Events come in bursts.
_SETTLE_S = 0.05


class Provisioner:
    def __init__(
        self,
        source: BoardSource,
        runner: Runner,
        engine: Engine,
        director: Director,
        simulator: Simulator | None,
        runtime_dir: Path | None,
    ) -> None:
        self._source = source
        self._runner = runner
        self._director = director
        self._simulator = simulator
        self._runtime_dir = runtime_dir
        self._sensors: Follower | None = None
        self._kernel_leds = KernelLeds(engine)
        self._lock = asyncio.Lock()
        self._tasks: set[Done] = set()
        self._reported: list[Problem] = []
        self._warned: list[BoardWarning] = []
        self._rescan_is_due = False
        self._stop_watching: Callable[[], None] | None = None

    async def start(self) -> None:
        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, self.reload)
        self._report_skipped()
        self._report_warnings()
        async with self._lock:
            if self._simulator is None:
                self._watch_devices()
            self._load_sensors(self._runner.inventory.board)
            if self._sensors:
                await self._sensors.start()
            await self._runner.start()
            await self._director.follow_board(reread=True)
            await self._kernel_leds.follow_board()

    async def stop(self, for_restart: bool) -> None:
        if self._stop_watching:
            self._stop_watching()
        # The lock is never released, so no later reload can start a bus.
        await self._lock.acquire()
        await self._director.close()
        self._kernel_leds.stop()
        if self._sensors:
            self._sensors.stop(for_restart)
        for problem in await self._runner.stop(for_restart):
            log.error("%s", problem)

    def reload(self) -> Done:
        return self._spawn(self._reload())

    def _load_sensors(self, board: Board) -> None:
        """A service that never has a sensor does without their code."""
        chips = (chip for bus in board.buses for chip in bus.chips)
        if self._sensors is None and (board.daylight or any(map(ambient_sensor_of, chips))):
            from lvsvc.sensors.follower import Follower

            self._sensors = Follower(self._runner, self._runtime_dir)

    def _watch_devices(self) -> None:
        from lvsvc.transport import udev

        try:
            self._stop_watching = udev.watch(self._on_event)
        except (Error, OSError) as error:
            log.warning("no hotplug events, so absent buses are polled: %s", error)
        # What changed between reading the tree and subscribing would else be missed.
        self._on_event()

    def _on_event(self) -> None:
        if not self._rescan_is_due:
            self._rescan_is_due = True
            self._spawn(self._rescan())

    async def _reload(self) -> None:
        async with self._lock:
            await self._apply(BoardSource.load)
        log.info("reloaded the board")

    async def _rescan(self) -> None:
        await asyncio.sleep(_SETTLE_S)
        self._rescan_is_due = False
        # First, and whatever the tree says: removing an I2C adapter waits for our descriptor.
        self._runner.recheck()
        async with self._lock:
            await self._apply(BoardSource.rescan)

    async def _apply(self, read: Callable[[BoardSource], Board]) -> None:
        # On a copy, so that a later rescan does not apply the files of a reload that failed.
        source, before = copy.copy(self._source), self._runner.inventory.board
        board = await asyncio.to_thread(read, source)
        self._load_sensors(board)
        try:
            self._wire_up(board)
            await self._runner.apply(board)
        finally:
            self._wire_up(self._runner.inventory.board)
            await self._director.follow_board(reread=read is BoardSource.load)
        self._source = source
        self._report_skipped()
        if board != before:
            self._report_warnings()
            # The old buses, chips and LEDs refer to each other, and hold much memory in C.
            gc.collect()
        await self._kernel_leds.follow_board()

    def _wire_up(self, board: Board) -> None:
        if self._simulator:
            self._simulator.wire_up(board)

    def _report_skipped(self) -> None:
        for problem in self._source.skipped:
            if problem not in self._reported:
                log.warning("skipping %s", problem)
        self._reported = self._source.skipped

    def _report_warnings(self) -> None:
        warnings = warnings_of(self._runner.inventory.board)
        for warning in warnings:
            if warning not in self._warned:
                log.warning("%s", warning)
        self._warned = warnings

    def _spawn(self, work: Coroutine[Any, Any, None]) -> Done:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finish)
        return task

    def _finish(self, task: Done) -> None:
        self._tasks.remove(task)
        error = None if task.cancelled() else task.exception()
        if isinstance(error, BoardError):
            for problem in error.problems:
                log.warning("keeping the running board: %s", problem)
        elif isinstance(error, Error):
            log.warning("%s", error)
        elif error:
            log.error("applying the board crashed", exc_info=error)
