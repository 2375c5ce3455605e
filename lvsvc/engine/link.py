"""One bus's way to its chips: opening it, powering up, and sending what changed."""

from collections.abc import Collection, Iterable

from lvsvc._core import lib
from lvsvc.board.model import Bus
from lvsvc.chips.bank import Bank
from lvsvc.chips.driver import Driver
from lvsvc.engine.health import Health
from lvsvc.engine.pump import Pump
from lvsvc.engine.scene import Scene
from lvsvc.engine.sequencer import Sequencer
from lvsvc.transport.base import COSTS, DeviceError, DeviceGoneError, Platform, Transport
from lvsvc.transport.port import Port


def _place(driver: Driver) -> tuple[int, str]:
    return driver.config.address, driver.config.setup.model


def _controls(bus: Bus, driver: Driver) -> list[object]:
    """If one of these changes, the chip may have lost its registers."""
    return [each and (each.line.pin, each.active_low) for each in (bus.supply, driver.config.reset)]


class Link:
    """Used by the bus's worker alone."""

    def __init__(self, config: Bus, pump: Pump, platform: Platform, sequencer: Sequencer) -> None:
        self.config = config
        self.pump = pump
        self.health = Health(config.name)
        self._platform = platform
        self._sequencer = sequencer
        self._transport: Transport | None = None
        self._powered = False
        self._cold = set(self.bank.drivers)
        self.bank.core.cost = COSTS[config.wiring.protocol]

    @property
    def bank(self) -> Bank:
        return self.pump.bank

    @property
    def is_initialised(self) -> bool:
        return not self._cold

    def take_over(self, drivers: Collection[Driver]) -> None:
        """These chips are running already: no reset pulse for them, and no dark frame."""
        self._cold.difference_update(drivers)
        for driver in drivers:
            self.bank.recall(driver)
        self._sequencer.spare(driver.config.reset for driver in drivers if driver.config.reset)

    def open(self) -> Transport:
        if self.config.wiring.has_vanished:
            raise DeviceGoneError("its device-tree node is gone")
        if self._transport is None:
            self._transport = self._platform.open_bus(self.config)
            self.bank.core.cost = self._transport.cost
        return self._transport

    def wait(self, deadline_ns: int | None) -> None:
        """Until there is something to do. Meanwhile the core may send frames by itself."""
        port = self._transport if isinstance(self._transport, Port) else None
        try:
            self.pump.run(None if self.health.bus_error else port, deadline_ns)
        except DeviceError as error:
            self._fail(error)

    def flush(self, retry: bool = False, only: Collection[Driver] | None = None) -> None:
        """Bring the chips up to date. Those that have failed are left alone, unless `retry`."""
        if self.health.bus_error and not retry:
            self.pump.plan()  # fades and time-outs go on
            self.bank.core.planned = 0
            return
        skipped = {} if retry else self.health.chip_errors
        paused = self._named(skipped)
        if only is not None:
            paused += [driver for driver in self.bank.drivers if driver not in only]
            names = {driver.name for driver in paused}
            skipped = {name: why for name, why in self.health.chip_errors.items() if name in names}
        try:
            transport = self._connect()
            failures = self._start_dark(transport) if self._cold else {}
            failures |= self._send(transport, [*paused, *self._named(failures)])
        except DeviceError as error:
            self._fail(error)
            return
        if failures or retry:
            self.health.bus_worked(skipped | failures)

    def adopt(self, config: Bus, bank: Bank, scene: Scene) -> None:
        """Follow a changed board. Chips that stay where they are do not blink."""
        rewired = config.wiring._replace(speed_hz=0) != self.config.wiring._replace(speed_hz=0)
        places = {} if rewired else {_place(driver): driver for driver in bank.drivers}
        leaving = [driver for driver in self.bank.drivers if _place(driver) not in places]
        if leaving and self._transport:
            for driver in leaving:
                driver.core.blanked = True
            self.flush(retry=True)
            for driver in leaving:
                driver.core.blanked = False
        running = {
            _place(d): d for d in self.bank.drivers if d not in leaving and d not in self._cold
        }
        self._cold = set()
        for driver in bank.drivers:
            old = running.get(_place(driver))
            if old is None or _controls(self.config, old) != _controls(config, driver):
                self.mark_reset([driver])
            elif old is not driver:
                driver.succeed(old)
        if config.wiring != self.config.wiring:
            self.close()
        bank.core.cost = self._transport.cost if self._transport else COSTS[config.wiring.protocol]
        if bank.core.has_limits and not self.bank.core.has_limits:
            # Nobody has kept track of their loads.
            for driver in bank.drivers:
                driver.core.trust = lib.LV_UNKNOWN
                driver.assume_load(driver.full_load_ua)
        self.config, self._powered = config, False
        self.pump.show(scene, bank)
        self.health.forget_all_but([driver.name for driver in bank.drivers])

    def pending_wire_ns(self) -> int:
        """How long the next flush would take on the wire."""
        self.pump.plan()
        return self.wire_ns(self.bank.core.planned_bits)

    def wire_ns(self, bits: int) -> int:
        return bits * 1_000_000_000 // self.config.wiring.speed_hz

    def mark_reset(self, drivers: Iterable[Driver]) -> None:
        for driver in drivers:
            driver.core.trust = lib.LV_UNKNOWN
            self._cold.add(driver)

    def check_presence(self) -> None:
        if self._transport and not self._transport.is_present():
            self._fail(DeviceGoneError(f"{self.config.wiring} is gone"))
        elif self._powered and not self._sequencer.holds_lines_of(self.config):
            self._fail(DeviceGoneError("the gpiochip of its reset or supply line is gone"))

    def close(self) -> None:
        if self._transport:
            self._transport.close()
        self._transport, self._powered = None, False

    def _named(self, names: Collection[str]) -> list[Driver]:
        return [driver for driver in self.bank.drivers if driver.name in names] if names else []

    def _connect(self) -> Transport:
        transport = self.open()
        if not self._powered:
            self._sequencer.power_up(self.config)
            self._powered = True
        return transport

    def _start_dark(self, transport: Transport) -> dict[str, str]:
        """After power-on or a reset, every register is written before there is any light."""
        lit = [driver for driver in self._cold if not driver.core.blanked]
        for driver in lit:
            driver.core.blanked = True
        try:
            failures = self._send(transport, [d for d in self.bank.drivers if d not in self._cold])
        finally:
            for driver in lit:
                driver.core.blanked = False
        self._cold.clear()
        return failures

    def _send(self, transport: Transport, paused: list[Driver]) -> dict[str, str]:
        self.pump.plan(paused)
        core = self.bank.core
        falling, count = core.falling_count, core.write_count
        reasons = transport.send(core.writes, falling) if falling else {}
        # If a chip could not make room in the budget, the others must not take that room.
        cut_short = bool(reasons) and falling < count
        if falling < count and not cut_short:
            reasons = transport.send(core.writes + falling, count - falling)
        failed = [d for d in self.bank.drivers if d.config.address in reasons] if reasons else []
        unfinished = (
            [d for d in self.bank.drivers if core.rising & self.bank.mask([d])] if cut_short else []
        )
        self.pump.commit({*failed, *unfinished})
        failures = {driver.name: reasons[driver.config.address] for driver in failed}
        return failures | self._send(transport, [*paused, *failed]) if cut_short else failures

    def _fail(self, error: DeviceError) -> None:
        if self._transport and not self._transport.is_present():
            error = DeviceGoneError(str(error))
        self.pump.commit(failed=self.bank.drivers)
        if isinstance(error, DeviceGoneError):
            self.close()
            self._sequencer.drop_vanished()
        self.health.bus_failed(error)
