"""The buses of the running board: starting them, following a changed board, and stopping."""

import asyncio
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, Protocol, TypeAlias

from lvsvc.board.model import Board, Bus
from lvsvc.board.triggers import Trigger
from lvsvc.chips import make_driver
from lvsvc.chips.bank import Bank
from lvsvc.engine.futures import Done, all_done
from lvsvc.engine.lamp import Lamp
from lvsvc.engine.layers import Layers
from lvsvc.engine.link import Link
from lvsvc.engine.pump import Pump
from lvsvc.engine.scene import Scene
from lvsvc.engine.sequencer import Sequencer
from lvsvc.engine.streams import Streams
from lvsvc.engine.units import BusUnit, ChipUnit, LedUnit, Span, Target
from lvsvc.engine.worker import Worker
from lvsvc.errors import Error
from lvsvc.transport.base import DeviceTakenError, Platform

_Adoption: TypeAlias = Callable[[], Future[None]]


class Recorder(Protocol):
    """Keeps what a restart needs."""

    def record(self, link: Link) -> None: ...

    def forget(self, bus_name: str) -> None: ...

    def journal(self, bus: Bus) -> Any: ...


class Fleet:
    def __init__(self, board: Board, platform: Platform, recorder: Recorder | None = None) -> None:
        self._recorder = recorder
        self._loop = asyncio.get_running_loop()
        self._platform = platform
        self.sequencer = Sequencer(platform)
        self.crashed = asyncio.Event()
        self.on_bus_change: Callable[[str], None] = lambda name: None
        self.on_board_change: Callable[[], None] = lambda: None
        self.on_brightness_change: Callable[[], None] = lambda: None
        self.on_write: Callable[[], None] = lambda: None
        self.on_new_leds: Callable[[dict[str, LedUnit]], None] = lambda before: None
        self.buses: dict[str, BusUnit] = {}
        self.chips: dict[str, ChipUnit] = {}
        self.leds: dict[str, LedUnit] = {}
        self.layers = Layers()
        self.streams = Streams(self.layers, self.flush)
        # It has no LEDs, and keeps the master brightness while there is no bus.
        self.master = Scene(())
        self._arrange(board)

    def flush(self, spans: Iterable[Span]) -> Done:
        """Ends when the spans have been written."""
        self.on_write()
        chips: dict[BusUnit, frozenset[str]] = {}
        for span in spans:
            chips[span.bus] = chips[span.bus] | span.chips if span.bus in chips else span.chips
        return all_done(bus.worker.submit(chips=names) for bus, names in chips.items())

    async def claim_devices(self) -> None:
        """Raises DeviceTakenError. Any other fault is left for the workers to report."""
        links = [bus.worker.link for bus in self.buses.values()]
        opened = (asyncio.to_thread(link.open) for link in links)
        for outcome in await asyncio.gather(*opened, return_exceptions=True):
            if isinstance(outcome, DeviceTakenError):
                for link in links:
                    link.close()
                raise outcome

    def ping(self) -> Done:
        return all_done(bus.worker.submit() for bus in self.buses.values())

    def preset_brightness(self, level: int, fade_ms: int = 0) -> None:
        now_ns = time.monotonic_ns()
        for scene in self.master, *(bus.scene for bus in self.buses.values()):
            scene.set_master(level, fade_ms, now_ns)

    def start(self) -> Done:
        """Ends when every bus is either initialised or known to be faulty."""
        return all_done(bus.worker.start() for bus in self.buses.values())

    def recheck(self) -> None:
        for bus in self.buses.values():
            bus.worker.recheck()

    async def apply(self, board: Board) -> None:
        """Follow a changed board. LEDs keep their levels, and other chips are not touched."""
        if board == self.board:
            return
        before = self.buses
        leds_before = self.leds
        with self.streams.rerouting(self._find_again):
            adoptions = self._arrange(board)
        self.on_new_leds(leds_before)
        self.on_board_change()
        adopted = all_done([adopt() for adopt in adoptions])
        # Those that leave go first, since a new bus may take over their device.
        with suppress(Error):
            await all_done(
                bus.worker.stop(()) for name, bus in before.items() if name not in self.buses
            )
        # Not after the adoptions: a reset that is queued behind one may be waiting for a new bus.
        started = all_done(
            bus.worker.start() for name, bus in self.buses.items() if name not in before
        )
        await asyncio.gather(adopted, started, return_exceptions=True)
        if self._recorder:
            for name in before.keys() - self.buses.keys():
                self._recorder.forget(name)
        keep = [line for bus in board.buses for line in bus.control_lines]
        await asyncio.to_thread(self.sequencer.release, keep)
        self.recheck()  # a new bus may have found its device or lines still held
        await self.ping()
        self.on_board_change()

    async def stop(self, for_restart: bool = False) -> None:
        """Apply on-exit; or, for a restart, leave all but the flashes as they are."""
        self.streams.freeze()
        held = {
            bus: bus.config.led_names if for_restart else bus.config.held_leds
            for bus in self.buses.values()
        }
        with suppress(Error):
            await all_done(bus.worker.stop(leds) for bus, leds in held.items())
        self.sequencer.release([], lit=[bus.config for bus, leds in held.items() if leds])

    def _arrange(self, board: Board) -> list[_Adoption]:
        adoptions: list[_Adoption] = []
        self._arranged_ns = time.monotonic_ns()
        self.board = self.sequencer.board = board
        self.buses = {bus.name: self._make_bus(bus, adoptions) for bus in board.buses}
        self.chips = {chip.driver.name: chip for bus in self.buses.values() for chip in bus.chips}
        self.leds = {led.config.name: led for bus in self.buses.values() for led in bus.leds}
        self.target = Target("board", "the board", tuple(bus.span for bus in self.buses.values()))
        self.layers.buses = list(self.buses.values())
        return adoptions

    def _find_again(self, target: Target) -> Target | None:
        if target.kind == "board":
            return self.target
        unit = self.buses.get(target.name) if target.kind == "bus" else self.chips.get(target.name)
        return unit.target if unit else None

    def _make_bus(self, config: Bus, adoptions: list[_Adoption]) -> BusUnit:
        old = self.buses.get(config.name)
        if old and old.config == config:
            return old
        kept = (
            {c.driver.name: c.driver for c in old.chips if c.driver.config in config.chips}
            if old
            else {}
        )
        drivers = [kept.get(chip.name) or make_driver(chip) for chip in config.chips]
        bank, scene = Bank(drivers, config.budget_ua), self._make_scene(config)
        if self._recorder and bank.core.has_limits and (journal := self._recorder.journal(config)):
            bank.keep_journal(journal)
        if old:
            adoptions.append(partial(old.worker.adopt, config, bank, scene))
            return BusUnit(config, drivers, scene, old.worker)
        worker = Worker(
            Link(config, Pump(scene, bank), self._platform, self.sequencer),
            on_change=partial(self._from_worker, lambda: self.on_bus_change(config.name)),
            on_crash=partial(self._from_worker, self.crashed.set),
            record=self._recorder.record if self._recorder else None,
        )
        return BusUnit(config, drivers, scene, worker)

    def _make_scene(self, config: Bus) -> Scene:
        leds = config.leds
        scene = Scene(leds)
        scene.copy_master(self.master)
        for position, led in enumerate(leds):
            old = self.leds.get(led.name)
            if old and old.config.colors == led.colors:
                scene.copy_led(position, old.span.bus.scene, old.position)
            elif led.default_state == "on":
                Lamp(scene, position).set_brightness(255)
            if led.default_trigger != (old.config.default_trigger if old else Trigger()):
                Lamp(scene, position).set_trigger(led.default_trigger, self._arranged_ns)
        return scene

    def _from_worker(self, callback: Callable[[], None]) -> None:
        self._loop.call_soon_threadsafe(callback)
