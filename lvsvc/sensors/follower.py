"""Runs the board's sensors, and moves daylight and the heat limits after them in small steps."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path

from lvsvc.engine.runner import Runner
from lvsvc.sensors.ambient import Ambients
from lvsvc.sensors.daylight import Dimmer
from lvsvc.sensors.memory import Memory, MemoryFile
from lvsvc.sensors.quantities import LIGHT, TEMPERATURE, SensorId, sensors_of
from lvsvc.sensors.sensor import Sensor

log = logging.getLogger(__name__)

STEP_MS = 100
# How long a start waits for the first readings, so that the first frame is already right.
FIRST_READING_S = 0.5
# At boot, a light sensor's driver may come a little after the service.
OVERDUE_AFTER_S = 10.0


def _key(sensor: SensorId) -> str:
    """A new light sensor goes on from the old one's value, but each temperature is its own."""
    return LIGHT.name if sensor.quantity is LIGHT else str(sensor)


class Follower:
    def __init__(self, runner: Runner, runtime_dir: Path | None) -> None:
        self._runner = runner
        self._event_loop = asyncio.get_running_loop()
        self._file = MemoryFile(runtime_dir) if runtime_dir else None
        self._sensors: dict[SensorId, Sensor] = {}
        self._dimmer = Dimmer(runner)
        self._ambients = Ambients(runner, lambda name: self._sensors[SensorId(TEMPERATURE, name)])
        self._changed = asyncio.Event()
        self._is_overdue = True
        self._task: asyncio.Task[None] | None = None
        runner.events.on_new_chips = self._follow_board

    async def start(self) -> None:
        """Before the buses start. A follower that is made for a reload needs no start."""
        memory = (self._file and self._file.recall()) or Memory(None, {}, {}, [])
        self._run_sensors(memory.steady)
        for sensor in self._sensors.values():
            if str(sensor.id) in memory.failed:
                sensor.resume_fault()
        with suppress(TimeoutError):
            async with asyncio.timeout(FIRST_READING_S):
                while any(s.steady is None and not s.has_failed for s in self._sensors.values()):
                    await self._changed.wait()
                    self._changed.clear()
        if daylight := self._runner.inventory.board.daylight:
            # It may be night, so the factor is the lowest unless something better is known.
            self._dimmer.jump(min(daylight.levels) / 255)
            self._is_overdue = False
            self._event_loop.call_later(OVERDUE_AFTER_S, self._stop_waiting)
            self._aim()
        goal = self._runner.surroundings.daylight
        self._dimmer.jump(goal if memory.daylight is None else memory.daylight)
        self._ambients.celsius = memory.ambients_c
        self._follow_board()

    def stop(self, for_restart: bool) -> None:
        """Before the buses stop."""
        for sensor in self._sensors.values():
            sensor.close()
        if self._task:
            self._task.cancel()
            if not for_restart:
                self._ambients.fall_back()
            self._remember(is_stopping=True)

    def _follow_board(self) -> None:
        """Before any bus learns of the change."""
        self._run_sensors(self._steady_values())
        self._ambients.follow_board()
        self._aim()
        self._changed.set()
        if self._task is None:
            self._task = asyncio.create_task(self._follow())

    def _run_sensors(self, steady: dict[str, float]) -> None:
        before, self._sensors = self._sensors, {}
        for each in sensors_of(self._runner.inventory.board):
            kept = before.pop(each, None)
            self._sensors[each] = kept or Sensor(each, steady.get(_key(each)), self._changed.set)
        for sensor in before.values():
            sensor.close()
        self._runner.surroundings.sensors = tuple(self._sensors.values())

    async def _follow(self) -> None:
        try:
            while await self._changed.wait():
                self._changed.clear()
                self._aim()
                if any([self._dimmer.step(STEP_MS), self._ambients.step()]):
                    self._changed.set()
                self._remember()
                await asyncio.sleep(STEP_MS / 1000)
        except Exception:
            # A heat limit must not stay at a winter's value unnoticed.
            log.exception("following the sensors crashed")
            self._runner.events.crashed.set()

    def _aim(self) -> None:
        light = next((s for s in self._sensors.values() if s.id.quantity is LIGHT), None)
        self._dimmer.aim(light.steady if light else None, self._is_overdue)

    def _stop_waiting(self) -> None:
        self._is_overdue = True
        self._changed.set()

    def _steady_values(self) -> dict[str, float]:
        return {_key(s.id): s.steady for s in self._sensors.values() if s.steady is not None}

    def _remember(self, is_stopping: bool = False) -> None:
        if self._file:
            factor = self._dimmer.factor
            is_dimming = factor < 1 or self._runner.inventory.board.daylight
            sensors = self._sensors.values()
            memory = Memory(
                factor if is_dimming else None,
                self._ambients.celsius,
                self._steady_values(),
                [str(s.id) for s in sensors if s.has_failed and s.steady is not None],
            )
            self._file.keep(memory, is_stopping)
