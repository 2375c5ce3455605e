"""The owner of one bus. Its thread does all of the bus's I/O, and any thread may call it."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future
from typing import NamedTuple

from lvsvc.board import protocols
from lvsvc.board.model import Wiring
from lvsvc.bus import parting
from lvsvc.bus.commands import Command, Commands, Waiter
from lvsvc.bus.contents import BusContents
from lvsvc.bus.refresh import Refresh
from lvsvc.bus.sequencer import Sequencer
from lvsvc.bus.status import BusStatus, DepartingChip, StrobeRest
from lvsvc.bus.strobe import Strobe
from lvsvc.bus.writer import Writer
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import Trust
from lvsvc.core.stream import StreamReader
from lvsvc.errors import Error, IoError
from lvsvc.transport.base import Platform, frame_seconds

log = logging.getLogger(__name__)

# A thread that is away for longer than this would let a stream's queue grow.
_LONGEST_FRAME_FOR_READING_S = 0.02


class Observers(NamedTuple):
    """Each is called on the bus's thread."""

    on_change: Callable[[], object]  # of a state, an error or a limit
    on_crash: Callable[[], object]
    record: Callable[[BusStatus], None]


class BusController:
    """Each future ends once the change has been written, or has failed."""

    def __init__(
        self, contents: BusContents, platform: Platform, sequencer: Sequencer, observers: Observers
    ) -> None:
        self.name = contents.config.name
        self.inbox = contents.mixer.inbox
        self._writer = Writer(contents, platform, sequencer)
        self._health = self._writer.health
        self._refresh = Refresh(self._writer)
        self._strobe = Strobe(self._writer, platform, self._record)
        self._observers = observers
        self._commands = Commands(self.name, self.inbox)
        self._is_running = True
        self._is_leaving = False
        self._status: object = None
        self._duties: object = None
        self._started = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"bus {self.name}", daemon=True)

    # Before it starts

    def reserve_thread(self) -> None:
        """After this, start() needs nothing that the system could deny."""
        if self._thread.ident is None:
            self._thread.start()

    def open_device(self) -> None:
        """Blocks, and raises DeviceError."""
        self._writer.open()

    def take_over(self, running: Collection[Driver], departing: Iterable[DepartingChip]) -> None:
        """An earlier owner of the bus has left these chips lit."""
        self._writer.take_over(running, departing)

    def resume_rest(self, rest: StrobeRest) -> None:
        self._strobe.rest = rest

    def mark_leaving(self) -> None:
        """Its only job is to darken the departing chips."""
        self._is_leaving = True
        self._record()

    def abandon(self) -> None:
        """Give back all that it holds, without having written anything."""
        self._is_running = False
        self._started.set()
        self._writer.close()
        self.inbox.close()

    def start(self) -> Future[None]:
        # This comes first, or else the core could send a waiting frame before the power-up.
        started = self.submit()
        self._begin()
        return started

    # What it knows

    @property
    def wiring(self) -> Wiring:
        return self._writer.config.wiring

    @property
    def has_stopped(self) -> bool:
        return not self._is_running

    @property
    def departing(self) -> list[DepartingChip]:
        """Only before it starts, or once it has stopped."""
        return list(self._writer.roster.departing)

    @property
    def rest(self) -> StrobeRest:
        return self._strobe.rest

    def state(self, chips: Collection[str]) -> str:
        return self._health.state(chips)

    def last_error(self, chip: str) -> str:
        return self._health.reason(chip)

    def is_limited(self, driver: Driver) -> bool:
        return self._writer.contents.encoder.is_limited(driver.core)

    @property
    def statistics(self) -> dict[str, int]:
        return self._writer.loop.statistics

    # What it can be asked to do

    def submit(
        self, action: Callable[[], None] | None = None, chips: Collection[str] | None = None
    ) -> Future[None]:
        """Run an action on its thread, then flush. The future fails if any of `chips` does."""
        return self._commands.add(action, chips)

    def write(self, chips: Collection[str], waiter: Waiter) -> None:
        """Like submit(), but on the event loop, for a change of the mixer that is saved already."""
        self._commands.add_write(chips, waiter)

    def answer_sent_writes(self) -> bool:
        """On the event loop. Returns whether more are waiting."""
        return self._commands.answer_sent_writes()

    def adopt(self, contents: BusContents) -> Future[None]:
        def adopt() -> None:
            try:
                # Powering new chips up can take longer than a strobe may.
                self._strobe.stop()
                self._writer.adopt(contents)
                self._refresh = Refresh(self._writer)
            except Exception:
                # The bus may be half on each board now, and only a restart mends that.
                self._observers.on_crash()
                raise

        return self.submit(adopt)

    def leave(self, nothing: BusContents) -> Future[None]:
        """Darken every chip, and then stop. The future ends after the first attempt."""

        def leave() -> None:
            self._strobe.stop()
            self._writer.loop.detach_all()
            self._writer.adopt(nothing)
            self._refresh = Refresh(self._writer)
            self.mark_leaving()

        return self.submit(leave)

    def dismiss(self) -> Future[None]:
        """Stop without another write, since its chips are no longer its concern."""
        return self.submit(self._end)

    def start_strobe(self, driver: Driver, code: int, duration_us: int) -> Future[None]:
        return self.submit(lambda: self._strobe.start(driver, code, duration_us), [driver.name])

    def stop_strobe(self, chips: Collection[str] | None) -> Future[None]:
        return self.submit(self._strobe.stop, chips)

    def reset(
        self, pulsed: list[Driver], rewritten: list[Driver], wait_for_pulse: Callable[[], None]
    ) -> Future[None]:
        def reset() -> None:
            self._strobe.stop()
            for driver in rewritten:
                driver.core.trust = Trust.UNKNOWN
            self._writer.roster.mark_reset(pulsed)
            wait_for_pulse()

        return self.submit(reset, [driver.name for driver in rewritten] or None)

    def offer_stream(self, reader: StreamReader, on_end: Callable[[], None]) -> bool:
        """A quick bus reads a stream between its frames, which saves a hand-over for each."""
        config = self._writer.config
        is_spi = not config.wiring.lines and config.wiring.protocol != protocols.I2C
        if not is_spi or frame_seconds(config) > _LONGEST_FRAME_FOR_READING_S:
            return False
        attached = self.submit(lambda: self._writer.loop.attach(reader, on_end))
        attached.add_done_callback(lambda _: on_end() if attached.exception() else None)
        return True

    def recheck(self) -> Future[None]:
        """Devices have come or gone."""

        def recheck() -> None:
            self._writer.check_presence()
            self._health.hurry(at_once=True)

        return self.submit(recheck)

    def stop(self, held_leds: Collection[str]) -> Future[None]:
        """End with all other LEDs off."""

        def stop() -> None:
            self._is_running = False
            self._part(held_leds)
            self._record()
            if problem := parting.why_not_dark(self._writer, self._strobe):
                raise IoError(problem)

        stopped = self.submit(stop)
        self._begin()
        return stopped

    def _begin(self) -> None:
        self.reserve_thread()
        self._started.set()

    # On its thread

    def _run(self) -> None:
        self._started.wait()
        try:
            while self._is_running:
                times_ns = (self._retry_ns(), self._strobe.due_ns)
                had_fault = self._health.bus_error is not None
                self._writer.wait(min((ns for ns in times_ns if ns is not None), default=None))
                if not had_fault and (error := self._health.error_for(())):
                    # The core has just tried these, and a second attempt would double a time-out.
                    self._report()
                    for write in self._commands.take_writes():
                        write.answer(error)
                self._step(self._commands.take_all())
        except Exception:
            log.exception("the thread of bus %s crashed", self.name)
            self._is_running = False
            self._observers.on_crash()
            self._part(self._writer.config.led_names)
        finally:
            self._writer.loop.detach_all()
            self.inbox.close()
            self._commands.close()

    def _step(self, commands: list[Command]) -> None:
        """Commands that are waiting together share one flush."""
        errors = [self._perform(command) for command in commands]
        try:
            if self._is_running:
                self._flush(commands)
                duties = self._writer.roster.reached, len(self._writer.roster.departing.cores)
                if duties != self._duties or not all(command.is_saved for command in commands):
                    self._duties = duties
                    self._record()
                if self._is_leaving:
                    # Between attempts, the device is free for a bus that names it in another way.
                    self._writer.close()
                    if not self._writer.roster.departing:
                        self._end()
            self._report()
        except Exception as crash:
            for command in commands:
                command.answer(Error(f"bus {self.name} crashed: {crash!r}"))
            raise
        for command, error in zip(commands, errors, strict=True):
            command.answer(error or self._error_for(command))

    def _perform(self, command: Command) -> Exception | None:
        if not self._is_running:
            return self._commands.refusal()
        try:
            if command.action:
                command.action()
        except Exception as error:
            if not isinstance(error, Error):
                log.exception("a command for bus %s crashed", self.name)
            return error
        return None

    def _error_for(self, command: Command) -> Error | None:
        return None if command.chips is None else self._health.error_for(command.chips)

    def _retry_ns(self) -> int | None:
        """A write that times out holds the adapter, and the end of a strobe would wait for it."""
        return None if self._strobe.is_lit and self._health.has_time_outs else self._health.retry_ns

    def _flush(self, commands: list[Command]) -> None:
        now_ns = time.monotonic_ns()
        self._refresh.mark_slice(now_ns)
        self._strobe.before_flush()
        retry_ns = self._retry_ns()
        retry = retry_ns is not None and (retry_ns <= now_ns or any(map(self._error_for, commands)))
        flash = self._writer.flash_driver
        if retry and flash and self._strobe.may_be_lit and self._health.has_time_outs:
            # Chips that time out take turns, and a lit flash cannot wait for its turn.
            self._writer.flush(retry=True, only=[flash])
        self._writer.flush(retry)
        if flash and self._strobe.is_lit and flash.core.trust != Trust.KNOWN:
            # Another chip's fault has cut its writes short, and the core skips it while it strobes.
            self._strobe.stop()
        self._strobe.after_flush()
        self._strobe.keep_guard()

    def _record(self) -> None:
        writer = self._writer
        unreached = [d.name for d in writer.drivers if not writer.roster.is_reached(d)]
        self._observers.record(
            BusStatus(
                writer.contents, unreached, self.departing, self._strobe.rest, self._is_leaving
            )
        )

    def _report(self) -> None:
        limited = self._writer.contents.encoder.limited_mask
        status = repr(self._health.bus_error), self._health.chip_errors, limited
        if status != self._status:
            self._status = status
            self._observers.on_change()

    def _part(self, held_leds: Collection[str]) -> None:
        parting.darken(self._writer, self._strobe, held_leds)
        self._end()

    def _end(self) -> None:
        self._is_running = False
        self._strobe.close()
        self._writer.close()
