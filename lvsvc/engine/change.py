"""The way from one board to the next. All that can fail comes first, and can be undone."""

import asyncio
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol

from lvsvc.board.model import Board, Bus, Wiring
from lvsvc.bus.contents import BusContents
from lvsvc.bus.controller import BusController
from lvsvc.bus.status import BusStatus
from lvsvc.chips import make_driver
from lvsvc.core.encoder import Encoder, Journal
from lvsvc.core.inbox import Inbox
from lvsvc.core.mixer import Mixer
from lvsvc.engine.futures import all_done
from lvsvc.engine.inventory import Inventory, RunningBus
from lvsvc.engine.leaving import LeavingBuses
from lvsvc.mixer import led_state
from lvsvc.mixer.spans import BusMixer
from lvsvc.mixer.streams import FrameStore
from lvsvc.transport.base import DeviceError, cost_of


class Recorder(Protocol):
    """Keeps what a restart needs."""

    clip_folder: Path

    @property
    def streams(self) -> FrameStore: ...

    def record(self, status: BusStatus) -> None: ...

    def save_levels(self, mixer: BusMixer) -> bool:
        """Returns false if the change needs record() instead."""

    def forget(self, bus_name: str) -> None: ...

    def forget_leaving(self, bus_name: str, wiring: Wiring) -> None: ...

    def journal(self, bus_name: str) -> Journal | None: ...

    def close_journal(self, bus_name: str) -> None: ...


class Change:
    """Until finish(), nothing that runs is touched."""

    def __init__(
        self,
        before: Inventory,
        board: Board,
        make_controller: Callable[[BusContents], BusController],
        recorder: Recorder | None,
        undo: ExitStack,
    ) -> None:
        """Closing `undo` gives back all that the change has taken."""
        self._before = before
        self._make_controller = make_controller
        self._recorder = recorder
        self._undo = undo
        self.after = Inventory(board, map(self._make_bus, board.buses))
        self._remade = [b for b in self.after.buses.values() if b not in before.buses.values()]
        running = [bus.controller for bus in before.buses.values()]
        self._arriving = [bus.controller for bus in self._remade if bus.controller not in running]

    async def open_devices(self, fatal: type[DeviceError]) -> None:
        """Any other fault of a device is left for its bus to report and retry."""
        opened = (asyncio.to_thread(controller.open_device) for controller in self._arriving)
        for outcome in await asyncio.gather(*opened, return_exceptions=True):
            if outcome and (isinstance(outcome, fatal) or not isinstance(outcome, DeviceError)):
                raise outcome

    def reserve_threads(self) -> None:
        for controller in self._arriving:
            controller.reserve_thread()

    def fill_mixers(self, master: Mixer) -> None:
        """Give the new mixers what the old ones show at this moment, and flashes their presets."""
        now_ns = time.monotonic_ns()
        for bus in self._remade:
            mixer = bus.contents.mixer
            mixer.copy_master(master)
            for driver in bus.contents.drivers:
                earlier = self._before.chips.get(driver.name)
                if driver.flash and earlier and earlier.driver.flash:
                    driver.flash.preset = earlier.driver.flash.preset
            for position, led in enumerate(mixer.leds):
                old = self._before.leds.get(led.name)
                if not (old and led_state.carry_over(old.capture(), mixer, position, now_ns)):
                    led_state.start_fresh(mixer, position, now_ns)

    async def finish(self, leaving: LeavingBuses) -> None:
        """Have the buses' threads follow. This fails only if one of them crashes."""
        staying = [bus.controller for bus in self.after.buses.values()]
        gone = [bus for bus in self._before.buses.values() if bus.controller not in staying]
        changed = [bus for bus in self._remade if bus.controller not in self._arriving]
        adopted = all_done([bus.controller.adopt(bus.contents) for bus in changed])
        # Those that leave go first, since a new bus may take over their device.
        left = asyncio.gather(*(leaving.add(bus.config, bus.controller) for bus in gone))
        await asyncio.wait([left])
        for controller in self._arriving:
            await leaving.hand_over_to(controller)
        # Not after the adoptions: a reset that is queued behind one may be waiting for a new bus.
        started = all_done([controller.start() for controller in self._arriving])
        await asyncio.gather(adopted, left, started)
        for name in self._before.buses.keys() - self.after.buses.keys():
            if self._recorder:
                self._recorder.forget(name)

    def _make_bus(self, config: Bus) -> RunningBus:
        old = self._before.buses.get(config.name)
        if old and old.config == config:
            return old
        had_limits = old is not None and old.contents.encoder.has_limits
        if old and not old.config.wiring.is_same_device(config.wiring):
            old = None  # the old bus leaves, and a new one takes its name
        unchanged = {
            d.name: d for d in (old.contents.drivers if old else ()) if d.config in config.chips
        }
        drivers = tuple(unchanged.get(chip.name) or make_driver(chip) for chip in config.chips)
        encoder = Encoder([d.core for d in drivers], config.budget_ua, cost_of(config.wiring))
        if self._recorder and encoder.has_limits:
            if not had_limits:
                self._undo.callback(self._recorder.close_journal, config.name)
            if journal := self._recorder.journal(config.name):
                encoder.keep_journal(journal)
        if old:
            mixer = BusMixer(config, old.controller.inbox)
            return RunningBus(BusContents(config, drivers, mixer, encoder), old.controller)
        inbox = Inbox()
        self._undo.callback(inbox.close)
        contents = BusContents(config, drivers, BusMixer(config, inbox), encoder)
        controller = self._make_controller(contents)
        self._undo.callback(controller.abandon)
        return RunningBus(contents, controller)
