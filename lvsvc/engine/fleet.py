"""The buses of the running board: starting them, following a changed board, and stopping."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from lvsvc.board.model import Board, Bus
from lvsvc.chips.bank import Bank, make_driver
from lvsvc.engine.futures import Done, all_done
from lvsvc.engine.link import Link
from lvsvc.engine.sequencer import Sequencer
from lvsvc.engine.units import BusUnit, ChipUnit, LedUnit, Target
from lvsvc.engine.worker import Worker
from lvsvc.errors import Error
from lvsvc.transport.base import Platform


class Fleet:
    def __init__(self, board: Board, platform: Platform) -> None:
        self._loop = asyncio.get_running_loop()
        self._platform = platform
        self.sequencer = Sequencer(platform)
        self.crashed = asyncio.Event()
        self.on_bus_change: Callable[[str], None] = lambda name: None
        self.on_board_change: Callable[[], None] = lambda: None
        self.buses: dict[str, BusUnit] = {}
        self.chips: dict[str, ChipUnit] = {}
        self.leds: dict[str, LedUnit] = {}
        self._arrange(board)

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
        adoptions = self._arrange(board)
        self.on_board_change()
        # Those that leave go first, since a new bus may take over their device.
        stops = [bus.worker.stop(()) for name, bus in before.items() if name not in self.buses]
        with suppress(Error):
            await all_done([*stops, *adoptions])
        keep = [line for bus in board.buses for line in bus.control_lines]
        await asyncio.to_thread(self.sequencer.release, keep)
        await all_done(bus.worker.start() for name, bus in self.buses.items() if name not in before)
        self.on_board_change()

    async def stop(self) -> None:
        with suppress(Error):
            await all_done(bus.worker.stop(bus.config.held_leds) for bus in self.buses.values())
        self.sequencer.release([], lit=[bus for bus in self.board.buses if bus.held_leds])

    def _arrange(self, board: Board) -> list[Future[None]]:
        adoptions: list[Future[None]] = []
        self.board = self.sequencer.board = board
        self.buses = {bus.name: self._make_bus(bus, adoptions) for bus in board.buses}
        self.chips = {chip.driver.name: chip for bus in self.buses.values() for chip in bus.chips}
        self.leds = {led.config.name: led for bus in self.buses.values() for led in bus.leds}
        self.target = Target("the board", tuple(bus.span for bus in self.buses.values()))
        return adoptions

    def _make_bus(self, config: Bus, adoptions: list[Future[None]]) -> BusUnit:
        old = self.buses.get(config.name)
        if old and old.config == config:
            return old
        kept = (
            {c.driver.name: c.driver for c in old.chips if c.driver.config in config.chips}
            if old
            else {}
        )
        drivers = [kept.get(chip.name) or make_driver(chip) for chip in config.chips]
        bank, levels = Bank(drivers), self._first_levels(config)
        if old:
            adoptions.append(old.worker.adopt(config, bank, lambda: bytes(levels)))
            return BusUnit(config, drivers, levels, old.worker)
        worker = Worker(
            Link(config, bank, lambda: bytes(levels), self._platform, self.sequencer),
            on_change=partial(self._from_worker, lambda: self.on_bus_change(config.name)),
            on_crash=partial(self._from_worker, self.crashed.set),
        )
        return BusUnit(config, drivers, levels, worker)

    def _first_levels(self, config: Bus) -> bytearray:
        levels = bytearray()
        for led in (led for chip in config.chips for led in chip.leds):
            old = self.leds.get(led.name)
            if old and old.config.colors == led.colors:
                levels += old.span.bus.levels[old.span.channels]
            else:
                levels += bytes([255 * (led.default_state == "on")]) * len(led.colors)
        return levels

    def _from_worker(self, callback: Callable[[], None]) -> None:
        self._loop.call_soon_threadsafe(callback)
