"""Writing to the chips of one bus: starting them dark, sending what changed, and noting faults."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from lvsvc.board.model import Bus
from lvsvc.bus.connection import Connection
from lvsvc.bus.contents import BusContents
from lvsvc.bus.departing import Departing
from lvsvc.bus.health import Health
from lvsvc.bus.sequencer import Sequencer
from lvsvc.bus.status import DepartingChip
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import CoreChip, Trust
from lvsvc.core.loop import Loop
from lvsvc.transport.base import DeviceError, DeviceGoneError, Platform
from lvsvc.transport.native import write_error


def _place(driver: Driver) -> tuple[int, str]:
    return driver.config.address, driver.config.setup.model


def _power_source(bus: Bus, driver: Driver) -> list[object]:
    """If one of these changes, the chip may have lost its registers."""
    controls = (bus.supply, driver.config.reset)
    return [bus.wiring._replace(speed_hz=0), *(c and (c.line.pin, c.active_low) for c in controls)]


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
        self.contents = contents
        self.loop = Loop(contents.mixer.inbox, contents.mixer, contents.encoder)
        self.health = Health(contents.config.name)
        self.connection: Connection | None = None
        self.departing = Departing()
        # The addresses of the board's chips that have taken a write, and so may be lit by us.
        self.reached: frozenset[int] = frozenset()
        self._platform = platform
        self._sequencer = sequencer
        self._uninitialised = set(contents.drivers)
        self._line_faults: Collection[str] = ()
        for driver in contents.drivers:
            driver.core.assume_load(driver.most_load_ua)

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
        return sum(chip.most_ua for chip in (*others, *self.departing.cores))

    def take_over(self, running: Collection[Driver], departing: Iterable[DepartingChip]) -> None:
        """The running chips get no reset pulse and no dark frame."""
        self._uninitialised.difference_update(running)
        self.reached |= {driver.core.address for driver in running}
        for driver in running:
            self.contents.encoder.recall(driver.core)
        self._sequencer.spare(driver.config.reset for driver in running if driver.config.reset)
        for chip in departing:
            self.contents.encoder.recall(self.departing.add(chip))
        self._sort_out_departing()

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
                for d in self._uninitialised
                if d.name in line_faults and d.core.address not in self.reached
            }
            failures = self._start_dark(paused, with_departing) if self._uninitialised else {}
            failures |= self._send({*paused, *failures}, with_departing)
            self._drop_dark(with_departing)
            if line_faults and len(line_faults) == len(self.drivers):
                raise next(iter(line_faults.values()))
            if failures or retry or line_faults or self.departing:
                untried = {d.name: errors[d.name] for d in paused if d.name in errors}
                untried |= {name: str(fault) for name, fault in line_faults.items()}
                failed = {driver.name: why for driver, why in failures.items()}
                self.health.bus_worked(untried | failed, must_retry=bool(self.departing))
        self._drop_dark(with_departing)

    def adopt(self, contents: BusContents) -> None:
        """Follow a changed board on the same device. Chips that stay do not blink."""
        config, encoder, had_limits = (
            contents.config,
            contents.encoder,
            self.contents.encoder.has_limits,
        )
        if config.wiring.has_vanished and self.connection:
            with _blanked([driver.core for driver in self.drivers]):
                self.flush(retry=True)
        before = {_place(d): d for d in self.drivers if d.core.address in self.reached}
        self.reached, self._uninitialised, were_uninitialised = (
            frozenset(),
            set(),
            self._uninitialised,
        )
        for driver in contents.drivers:
            old = before.pop(_place(driver), None)
            if old:
                self.reached |= {driver.core.address}
                if old.flash and driver.flash:
                    driver.flash.preset = old.flash.preset
                driver.core.take_over_from(old.core)
            if not (old and had_limits):
                # Nobody has kept track of its load.
                driver.core.assume_load(driver.most_load_ua)
                if encoder.has_limits:
                    driver.core.trust = Trust.UNKNOWN
            if (
                not old
                or old in were_uninitialised
                or _power_source(self.config, old) != _power_source(config, driver)
            ):
                self.mark_reset([driver])
        for (address, model), old in before.items():
            most_ua = old.core.most_ua if had_limits else old.most_load_ua
            self.departing.add(DepartingChip(old.name, address, model, most_ua))
        if config.wiring != self.config.wiring:
            self.close()
        if self.connection:
            encoder.cost = self.connection.cost
        self.contents = contents
        self._sort_out_departing()
        self.loop.show(contents.mixer, encoder)
        self.health.forget_all_but([driver.name for driver in contents.drivers])

    def note_flash(self, driver: Driver, code: int) -> None:
        """Record what the guard writes."""
        self.contents.encoder.note_output(driver.core, driver.require_flash().output, code)

    def wire_ns(self, bits: int) -> int:
        return bits * 1_000_000_000 // self.config.wiring.speed_hz

    def mark_reset(self, drivers: Iterable[Driver]) -> None:
        for driver in drivers:
            driver.core.trust = Trust.UNKNOWN
            self._uninitialised.add(driver)

    def check_presence(self) -> None:
        if self.connection and not self.connection.is_present():
            self._fail(DeviceGoneError(f"{self.config.wiring} is gone"))
        elif self.connection and self.connection.has_lost_a_line():
            self._fail(DeviceGoneError("the gpiochip of its reset or supply line is gone"))

    def close(self) -> None:
        if self.connection:
            self.connection.close()
        self.connection = None

    def _sort_out_departing(self) -> None:
        """A chip that is back on the board is started dark, like any new one."""
        taken = {driver.core.address for driver in self.drivers}
        self.reached |= {chip.address for chip in self.departing} & taken
        self.departing.discard(taken)
        self.contents.encoder.set_departing(self.departing.cores)

    def _drop_dark(self, were_tried: bool) -> None:
        if were_tried and self.departing and self.departing.drop_dark():
            self._sort_out_departing()

    def _power_up(self, retry: bool) -> dict[str, DeviceError]:
        faults = self.open().power_up(self.config, retry)
        for driver in self.drivers if self._line_faults else ():
            if driver.name in self._line_faults and driver.name not in faults:
                driver.core.trust = Trust.UNKNOWN  # its line may just have been pulsed
        self._line_faults = faults
        return faults

    def _start_dark(self, paused: set[Driver], with_departing: bool) -> dict[Driver, str]:
        """After power-on or a reset, every register is written before there is any light."""
        tried = self._uninitialised - paused
        if not tried:
            return {}
        with _blanked([driver.core for driver in tried]):
            failures = self._send(set(self.drivers) - tried, with_departing)
        started = tried - failures.keys()
        self._uninitialised -= started
        self.reached |= {driver.core.address for driver in started}
        return failures

    def _send(self, paused: Iterable[Driver], with_departing: bool) -> dict[Driver, str]:
        """Returns the board's chips that did not answer, and why."""
        cores = [driver.core for driver in paused] + (
            [] if with_departing else self.departing.cores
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
