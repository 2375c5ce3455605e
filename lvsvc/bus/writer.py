"""Writing to the chips of one bus: opening its device, powering up, and sending what changed."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from lvsvc.board import protocols
from lvsvc.board.model import Bus
from lvsvc.bus.contents import BusContents
from lvsvc.bus.health import Health
from lvsvc.bus.sequencer import Sequencer
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import Trust
from lvsvc.core.loop import Loop
from lvsvc.core.port import Port, PythonPort
from lvsvc.transport.base import DeviceError, DeviceGoneError, Platform, Transport
from lvsvc.transport.native import NativeTransport, write_error


def _place(driver: Driver) -> tuple[int, str]:
    return driver.config.address, driver.config.setup.model


def _controls(bus: Bus, driver: Driver) -> list[object]:
    """If one of these changes, the chip may have lost its registers."""
    return [each and (each.line.pin, each.active_low) for each in (bus.supply, driver.config.reset)]


@contextmanager
def _blanked(drivers: Iterable[Driver]) -> Iterator[None]:
    lit = [driver.core for driver in drivers if not driver.core.is_blanked]
    for chip in lit:
        chip.is_blanked = True
    try:
        yield
    finally:
        for chip in lit:
            chip.is_blanked = False


class Writer:
    """Once the bus's thread runs, no other thread may change this."""

    def __init__(self, contents: BusContents, platform: Platform, sequencer: Sequencer) -> None:
        self.contents = contents
        self.loop = Loop(contents.mixer.inbox, contents.mixer, contents.encoder)
        self.health = Health(contents.config.name)
        self._platform = platform
        self._sequencer = sequencer
        self._transport: Transport | None = None
        self._port: Port | None = None
        self._is_powered = False
        self._uninitialised = set(contents.drivers)

    @property
    def config(self) -> Bus:
        return self.contents.config

    @property
    def drivers(self) -> tuple[Driver, ...]:
        return self.contents.drivers

    @property
    def is_initialised(self) -> bool:
        return not self._uninitialised

    def take_over(self, drivers: Collection[Driver]) -> None:
        """These chips are running already, so they get no reset pulse and no dark frame."""
        self._uninitialised.difference_update(drivers)
        for driver in drivers:
            self.contents.encoder.recall(driver.core)
        self._sequencer.spare(driver.config.reset for driver in drivers if driver.config.reset)

    def open(self) -> Port:
        if self.config.wiring.has_vanished:
            raise DeviceGoneError("its device-tree node is gone")
        if self._port is None:
            transport = self._transport = self._platform.open_bus(self.config)
            self.contents.encoder.cost = transport.cost
            if isinstance(transport, NativeTransport):
                self._port = transport.port
            else:
                self._port = PythonPort(
                    transport.send, self.config.wiring.protocol == protocols.I2C
                )
        return self._port

    def wait(self, deadline_ns: int | None) -> None:
        """Wait until there is something to do. Meanwhile the core may send frames by itself."""
        is_native = isinstance(self._transport, NativeTransport)
        with self._noting_faults():
            self.loop.run(
                self._port if is_native and not self.health.bus_error else None, deadline_ns
            )

    def flush(self, retry: bool = False, only: Collection[Driver] | None = None) -> None:
        """Bring the chips up to date. Those that have failed are left alone, unless `retry`."""
        if self.health.bus_error and not retry:
            self.loop.rehearse()
            return
        errors = self.health.chip_errors
        paused = [
            driver
            for driver in (self.drivers if errors or only is not None else ())
            if (driver.name in errors and not retry) or (only is not None and driver not in only)
        ]
        with self._noting_faults():
            port = self._connect()
            failures = self._start_dark(port) if self._uninitialised else {}
            failures |= self._send(port, [*paused, *failures])
            if failures or retry:
                untried = {d.name: errors[d.name] for d in paused if d.name in errors}
                self.health.bus_worked(untried | {d.name: why for d, why in failures.items()})

    def adopt(self, contents: BusContents) -> None:
        """Follow a changed board. Chips that stay where they are do not blink."""
        config, encoder = contents.config, contents.encoder
        rewired = config.wiring._replace(speed_hz=0) != self.config.wiring._replace(speed_hz=0)
        places = set() if rewired else set(map(_place, contents.drivers))
        leaving = [driver for driver in self.drivers if _place(driver) not in places]
        if leaving and self._transport:
            with _blanked(leaving):
                self.flush(retry=True)
        running = {_place(d): d for d in set(self.drivers) - {*leaving, *self._uninitialised}}
        self._uninitialised = set()
        for driver in contents.drivers:
            old = running.get(_place(driver))
            if old is None or _controls(self.config, old) != _controls(config, driver):
                self.mark_reset([driver])
            elif old is not driver:
                driver.core.take_over_from(old.core)
        if config.wiring != self.config.wiring:
            self.close()
        if self._transport:
            encoder.cost = self._transport.cost
        if encoder.has_limits and not self.contents.encoder.has_limits:
            # Nobody has kept track of their loads.
            for driver in contents.drivers:
                driver.core.trust = Trust.UNKNOWN
                driver.core.assume_load(driver.full_load_ua)
        self.contents, self._is_powered = contents, False
        self.loop.show(contents.mixer, encoder)
        self.health.forget_all_but([driver.name for driver in contents.drivers])

    def wire_ns(self, bits: int) -> int:
        return bits * 1_000_000_000 // self.config.wiring.speed_hz

    def mark_reset(self, drivers: Iterable[Driver]) -> None:
        for driver in drivers:
            driver.core.trust = Trust.UNKNOWN
            self._uninitialised.add(driver)

    def check_presence(self) -> None:
        if self._transport and not self._transport.is_present():
            self._fail(DeviceGoneError(f"{self.config.wiring} is gone"))
        elif self._is_powered and not self._sequencer.holds_lines_of(self.config):
            self._fail(DeviceGoneError("the gpiochip of its reset or supply line is gone"))

    def close(self) -> None:
        if self._transport:
            self._transport.close()
        self._transport, self._port, self._is_powered = None, None, False

    def _connect(self) -> Port:
        port = self.open()
        if not self._is_powered:
            self._sequencer.power_up(self.config)
            self._is_powered = True
        return port

    def _start_dark(self, port: Port) -> dict[Driver, str]:
        """After power-on or a reset, every register is written before there is any light."""
        with _blanked(self._uninitialised):
            failures = self._send(port, set(self.drivers) - self._uninitialised)
        self._uninitialised.clear()
        return failures

    def _send(self, port: Port, paused: Iterable[Driver]) -> dict[Driver, str]:
        """Returns the chips that did not answer, and why."""
        reasons = self.loop.flush(port, [driver.core for driver in paused])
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
        if self._transport and not self._transport.is_present():
            error = DeviceGoneError(str(error))
        self.loop.fail_all()
        if isinstance(error, DeviceGoneError):
            self.close()
            self._sequencer.drop_vanished()
        self.health.bus_failed(error)
