"""Writing to the chips of one bus: starting them dark, sending what changed, and noting faults."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from lvsvc.board.model import Bus
from lvsvc.bus.connection import Connection
from lvsvc.bus.contents import BusContents
from lvsvc.bus.health import Health
from lvsvc.bus.roster import Roster
from lvsvc.bus.sequencer import Sequencer
from lvsvc.bus.status import DepartingChip
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import CoreChip, Trust
from lvsvc.core.loop import Loop
from lvsvc.transport.base import DeviceError, DeviceGoneError, Platform
from lvsvc.transport.native import write_error


@contextmanager
def _blanked(chips: Collection[CoreChip]) -> Iterator[None]:
    for chip in chips:
        chip.is_blanked = True
    try:
        yield
    finally:
        for chip in chips:
            chip.is_blanked = False


class Writer:
    """Once the bus's thread runs, no other thread may change this."""

    def __init__(self, contents: BusContents, platform: Platform, sequencer: Sequencer) -> None:
        self.roster = Roster(contents)
        self.loop = Loop(contents.mixer.inbox, contents.mixer, contents.encoder)
        self.health = Health(contents.config.name)
        self.connection: Connection | None = None
        self._platform = platform
        self._sequencer = sequencer
        self._line_faults: Collection[str] = ()

    @property
    def contents(self) -> BusContents:
        return self.roster.contents

    @property
    def config(self) -> Bus:
        return self.contents.config

    @property
    def drivers(self) -> tuple[Driver, ...]:
        return self.contents.drivers

    @property
    def flash_driver(self) -> Driver | None:
        return next((driver for driver in self.drivers if driver.flash), None)

    def load_besides_ua(self, driver: Driver) -> float:
        """The most that all other chips may be drawing."""
        others = [other.core for other in self.drivers if other is not driver]
        return sum(chip.most_ua for chip in (*others, *self.roster.departing.cores))

    def take_over(self, running: Collection[Driver], departing: Iterable[DepartingChip]) -> None:
        """The running chips get no reset pulse and no dark frame."""
        self.roster.take_over(running, departing)
        self._sequencer.spare(driver.config.reset for driver in running if driver.config.reset)

    def open(self) -> Connection:
        if self.connection is None:
            self.connection = Connection(self.config, self._platform, self._sequencer)
            self.contents.encoder.cost = self.connection.cost
        return self.connection

    def wait(self, deadline_ns: int | None) -> None:
        """Wait until there is something to do. Meanwhile the core may send frames by itself."""
        connection, has_fault = self.connection, self.health.retry_ns is not None
        port = connection.port if connection and connection.is_native and not has_fault else None
        with self._noting_faults():
            self.loop.run(port, deadline_ns)

    def flush(self, retry: bool = False, only: Collection[Driver] | None = None) -> None:
        """Bring the chips up to date. Those that have failed are left alone, unless `retry`."""
        if self.health.bus_error and not retry:
            self.loop.rehearse()
            return
        errors = self.health.chip_errors
        paused = {
            driver
            for driver in (self.drivers if errors or only is not None else ())
            if (driver.name in errors and not retry) or (only is not None and driver not in only)
        }
        with_departing = only is None and (retry or self.health.retry_ns is None)
        with self._noting_faults():
            line_faults = self._power_up(retry)
            # A chip that may be lit is written even so, since it must be possible to turn it off.
            paused |= {
                d
                for d in self.roster.uninitialised
                if d.name in line_faults and not self.roster.is_reached(d)
            }
            failures = self._start_dark(paused, with_departing) if self.roster.uninitialised else {}
            failures |= self._send({*paused, *failures}, with_departing)
            self._drop_dark(with_departing)
            if line_faults and len(line_faults) == len(self.drivers):
                raise next(iter(line_faults.values()))
            if failures or retry or line_faults or self.roster.departing:
                untried = {d.name: errors[d.name] for d in paused if d.name in errors}
                untried |= {name: str(fault) for name, fault in line_faults.items()}
                failed = {driver.name: why for driver, why in failures.items()}
                self.health.bus_worked(untried | failed, must_retry=bool(self.roster.departing))
        self._drop_dark(with_departing)

    def adopt(self, contents: BusContents) -> None:
        """Follow a changed board on the same device. Chips that stay do not blink."""
        config, encoder, former_wiring = contents.config, contents.encoder, self.config.wiring
        if config.wiring.has_vanished and self.connection:
            with _blanked([driver.core for driver in self.drivers]):
                self.flush(retry=True)
        self.roster.follow(contents)
        if config.wiring != former_wiring:
            self.close()
        if self.connection:
            encoder.cost = self.connection.cost
        self.loop.show(contents.mixer, encoder)
        self.health.forget_all_but([driver.name for driver in contents.drivers])

    def note_flash(self, driver: Driver, code: int) -> None:
        """Record what the guard writes."""
        self.contents.encoder.note_output(driver.core, driver.require_flash().output, code)

    def wire_ns(self, bits: int) -> int:
        return bits * 1_000_000_000 // self.config.wiring.speed_hz

    def check_presence(self) -> None:
        if self.connection and not self.connection.is_present():
            self._fail(DeviceGoneError(f"{self.config.wiring} is gone"))
        elif self.connection and self.connection.has_lost_a_line():
            self._fail(DeviceGoneError("the gpiochip of its reset or supply line is gone"))

    def close(self) -> None:
        if self.connection:
            self.connection.close()
        self.connection = None

    def _drop_dark(self, were_tried: bool) -> None:
        if were_tried:
            self.roster.drop_dark()

    def _power_up(self, retry: bool) -> dict[str, DeviceError]:
        faults = self.open().power_up(self.config, retry)
        for driver in self.drivers if self._line_faults else ():
            if driver.name in self._line_faults and driver.name not in faults:
                driver.core.trust = Trust.UNKNOWN  # its line may just have been pulsed
        self._line_faults = faults
        return faults

    def _start_dark(self, paused: set[Driver], with_departing: bool) -> dict[Driver, str]:
        """After power-on or a reset, every register is written before there is any light."""
        tried = self.roster.uninitialised - paused
        if not tried:
            return {}
        with _blanked([driver.core for driver in tried]):
            failures = self._send(set(self.drivers) - tried, with_departing)
        self.roster.mark_started(tried - failures.keys())
        return failures

    def _send(self, paused: Iterable[Driver], with_departing: bool) -> dict[Driver, str]:
        """Returns the board's chips that did not answer, and why."""
        cores = [driver.core for driver in paused] + (
            [] if with_departing else self.roster.departing.cores
        )
        reasons = self.loop.flush(self.open().port, cores)
        if not reasons:
            return {}
        return {d: reasons[d.core.address] for d in self.drivers if d.core.address in reasons}

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except DeviceError as error:
            self._fail(error)
        except OSError as error:
            self._fail(write_error(self.config.wiring, error))

    def _fail(self, error: DeviceError) -> None:
        if self.connection and not self.connection.is_present():
            error = DeviceGoneError(str(error))
        self.loop.fail_all()
        if isinstance(error, DeviceGoneError):
            self.close()
            self._sequencer.drop_vanished()
        self.health.bus_failed(error)
