"""Running a board: starting its buses, following a changed board, and stopping."""

import asyncio
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial

from lvsvc.board.model import Board
from lvsvc.bus.contents import BusContents
from lvsvc.bus.controller import BusController, Observers
from lvsvc.bus.sequencer import Sequencer
from lvsvc.core.mixer import Mixer
from lvsvc.core.stream import StreamReader
from lvsvc.engine.change import Change, Recorder
from lvsvc.engine.events import Events
from lvsvc.engine.futures import Done, Writes, all_done, joined
from lvsvc.engine.inventory import Inventory
from lvsvc.engine.leaving import LeavingBuses
from lvsvc.engine.surroundings import Surroundings
from lvsvc.errors import Error, IoError
from lvsvc.mixer.clips import ClipStore
from lvsvc.mixer.layers import Layers
from lvsvc.mixer.spans import Span
from lvsvc.mixer.streams import Streams
from lvsvc.transport.base import DeviceTakenError, ExhaustedError, Platform


class Runner:
    def __init__(self, board: Board, platform: Platform, recorder: Recorder | None) -> None:
        self._event_loop = asyncio.get_running_loop()
        self._platform = platform
        self._recorder = recorder
        self._writes = Writes()
        self.events = Events()
        self.surroundings = Surroundings()
        self.sequencer = Sequencer(platform)
        self.leaving = LeavingBuses(
            self._make_controller, recorder.forget_leaving if recorder else lambda *_: None
        )
        self.layers = Layers()
        self.clips = ClipStore(recorder.clip_folder if recorder else None, self.drop_ended_clips)
        self.streams = Streams(
            self.layers, self.flush, self._offer_stream, recorder.streams if recorder else None
        )
        # It has no LEDs, and keeps the master brightness while there is no bus.
        self.master = Mixer(())
        self.inventory = Inventory(Board(()), ())
        with ExitStack() as undo:
            change = self._prepare(board, undo)
            self._switch_to(change)
            self._first_change = change, undo.pop_all()

    async def claim_devices(self) -> None:
        """Before start(). Raises DeviceTakenError if another lvsvc drives one."""
        change, undo = self._first_change
        with undo:
            await change.open_devices(fatal=DeviceTakenError)
            undo.pop_all()

    def start(self) -> Done:
        """Ends when every bus is either initialised or known to be faulty."""
        del self._first_change
        return all_done(controller.start() for controller in self._all_controllers)

    def flush(self, spans: Iterable[Span]) -> Done:
        """Ends when the spans have been written."""
        self.events.on_write()
        chips: dict[str, frozenset[str]] = {}
        for mixer, _, names in spans:
            known = chips.setdefault(mixer.bus_name, names)
            if known is not names and not names <= known:
                chips[mixer.bus_name] = known | names
        return joined([self._write(bus, names) for bus, names in chips.items()])

    def _write(self, bus_name: str, chips: frozenset[str]) -> Done:
        bus = self.inventory.buses[bus_name]
        mixer = bus.contents.mixer
        mixer.drop_unused_clips()
        if self._recorder is None or self._recorder.save_levels(mixer):
            return self._writes.add(bus.controller, chips)
        return asyncio.wrap_future(bus.controller.submit(chips=chips))

    def drop_ended_clips(self) -> Done:
        """Ends once the buses' records have let go of them too."""
        playing = [mixer for mixer in self.layers.mixers if mixer.playbacks]
        counts = [len(mixer.playbacks) for mixer in playing]
        self.layers.drop_unused_clips()
        changed = (m for m, count in zip(playing, counts, strict=True) if len(m.playbacks) < count)
        return all_done(self.inventory.buses[m.bus_name].controller.submit() for m in changed)

    def set_master(self, level: int, fade_ms: int = 0) -> None:
        """Without a flush."""
        now_ns = time.monotonic_ns()
        for mixer in self.master, *self.layers.mixers:
            mixer.set_master(level, fade_ms * 1_000_000, now_ns)

    def set_daylight(self, factor: float, fade_ms: int) -> None:
        """Without a flush."""
        for mixer in self.master, *self.layers.mixers:
            mixer.set_daylight(factor, fade_ms)

    def ping(self) -> Done:
        return all_done(controller.submit() for controller in self._controllers)

    def recheck(self) -> None:
        """Devices have come or gone."""
        for controller in self._all_controllers:
            controller.recheck()

    async def apply(self, board: Board) -> None:
        """Follow a changed board, or raise and leave all as it was. LEDs keep their levels."""
        before = self.inventory
        if board == before.board:
            return
        try:
            with ExitStack() as undo:
                change = self._prepare(board, undo)
                change.reserve_threads()
                await change.open_devices(fatal=ExhaustedError)
                with self.streams.rerouting(change.after.find):
                    self._switch_to(change)
                undo.pop_all()
        except (OSError, MemoryError, RuntimeError, ExhaustedError) as error:
            raise Error(f"the new board cannot be started: {str(error) or 'no memory'}") from None
        try:
            self.events.on_new_chips()
            self.events.on_new_leds(before.leds)
            self.events.on_board_change()
        finally:
            await change.finish(self.leaving)
        in_use = [line for bus in board.buses for line in bus.control_lines]
        await self.leaving.dismiss_unpowered(
            await asyncio.to_thread(self.sequencer.release, in_use)
        )
        self.recheck()  # a new bus may have found its device or lines still held
        await self.ping()
        self._writes.catch_up()  # the bell does not ring for a bus that has left
        self.events.on_board_change()

    def stop_strobes(self) -> None:
        for bus in self.inventory.buses.values():
            if bus.config.has_flash:
                bus.controller.stop_strobe(None)

    async def stop(self, for_restart: bool = False) -> list[str]:
        """Apply on-exit; for a restart, turn only flashes off. Returns what may still be lit."""
        self.streams.freeze(for_restart)
        self.clips.freeze()
        held = {
            bus: bus.config.led_names if for_restart else bus.config.held_leds
            for bus in self.inventory.buses.values()
        }
        stopped = [bus.controller.stop(leds) for bus, leds in held.items()]
        stopped += [controller.stop(()) for controller in self.leaving.controllers]
        outcomes = await asyncio.gather(*map(asyncio.wrap_future, stopped), return_exceptions=True)
        self.sequencer.release([], lit=[bus.config for bus, leds in held.items() if leds])
        return [str(outcome) for outcome in outcomes if isinstance(outcome, IoError)]

    @property
    def _controllers(self) -> list[BusController]:
        return [bus.controller for bus in self.inventory.buses.values()]

    @property
    def _all_controllers(self) -> list[BusController]:
        return [*self._controllers, *self.leaving.controllers]

    def _prepare(self, board: Board, undo: ExitStack) -> Change:
        return Change(self.inventory, board, self._make_controller, self._recorder, undo)

    def _switch_to(self, change: Change) -> None:
        change.fill_mixers(self.master)
        self.inventory = change.after
        self.sequencer.board = change.after.board
        self.layers.mixers = [bus.contents.mixer for bus in change.after.buses.values()]

    def _make_controller(self, contents: BusContents) -> BusController:
        name, later = contents.config.name, self._event_loop.call_soon_threadsafe
        observers = Observers(
            on_change=partial(later, lambda: self.events.on_bus_change(name)),
            on_crash=partial(later, self.events.crashed.set),
            record=self._recorder.record if self._recorder else lambda *_: None,
        )
        contents.mixer.inbox.answer_by(self._writes.bell)
        return BusController(contents, self._platform, self.sequencer, observers)

    def _offer_stream(self, bus: str, reader: StreamReader, on_end: Callable[[], None]) -> bool:
        return self.inventory.buses[bus].controller.offer_stream(reader, on_end)
