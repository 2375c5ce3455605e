"""Which chips of a bus may be lit, must start dark or have left, from one board to the next."""

from collections.abc import Collection, Iterable

from lvsvc.board.model import Bus
from lvsvc.bus.contents import BusContents
from lvsvc.bus.departing import Departing
from lvsvc.bus.status import DepartingChip
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import Trust


def _place(driver: Driver) -> tuple[int, str]:
    return driver.config.address, driver.config.setup.model


def _power_source(bus: Bus, driver: Driver) -> list[object]:
    """If one of these changes, the chip may have lost its registers."""
    controls = (bus.supply, driver.config.reset)
    return [bus.wiring._replace(speed_hz=0), *(c and (c.line.pin, c.active_low) for c in controls)]


class Roster:
    """It writes nothing itself."""

    def __init__(self, contents: BusContents) -> None:
        self.contents = contents
        self.departing = Departing()
        self.uninitialised = set(contents.drivers)
        # The addresses of the board's chips that have taken a write, and so may be lit by us.
        self.reached: frozenset[int] = frozenset()
        for driver in contents.drivers:
            driver.core.assume_load(driver.most_load_ua)

    def is_reached(self, driver: Driver) -> bool:
        return driver.core.address in self.reached

    def mark_started(self, drivers: Collection[Driver]) -> None:
        self.uninitialised.difference_update(drivers)
        self.reached |= {driver.core.address for driver in drivers}

    def mark_reset(self, drivers: Iterable[Driver]) -> None:
        for driver in drivers:
            driver.core.trust = Trust.UNKNOWN
            self.uninitialised.add(driver)

    def take_over(self, running: Collection[Driver], departing: Iterable[DepartingChip]) -> None:
        self.mark_started(running)
        for driver in running:
            self.contents.encoder.recall(driver.core)
        for chip in departing:
            self.contents.encoder.recall(self.departing.add(chip))
        self._sort_out_departing()

    def follow(self, contents: BusContents) -> None:
        """Chips that stay keep what is known of them, and the others depart."""
        former, were_uninitialised = self.contents, self.uninitialised
        had_limits = former.encoder.has_limits
        before = {_place(driver): driver for driver in former.drivers if self.is_reached(driver)}
        self.reached, self.uninitialised = frozenset(), set()
        for driver in contents.drivers:
            old = before.pop(_place(driver), None)
            if old:
                self.reached |= {driver.core.address}
                driver.core.take_over_from(old.core)
            if not (old and had_limits):
                # Nobody has kept track of its load.
                driver.core.assume_load(driver.most_load_ua)
                if contents.encoder.has_limits:
                    driver.core.trust = Trust.UNKNOWN
            if (
                not old
                or old in were_uninitialised
                or _power_source(former.config, old) != _power_source(contents.config, driver)
            ):
                self.mark_reset([driver])
        for (address, model), old in before.items():
            most_ua = old.core.most_ua if had_limits else old.most_load_ua
            self.departing.add(DepartingChip(old.name, address, model, most_ua))
        self.contents = contents
        self._sort_out_departing()

    def drop_dark(self) -> None:
        """After an attempt to write the departing chips."""
        if self.departing and self.departing.drop_dark():
            self._sort_out_departing()

    def _sort_out_departing(self) -> None:
        """A chip that is back on the board is started dark, like any new one."""
        taken = {driver.core.address for driver in self.contents.drivers}
        self.reached |= {chip.address for chip in self.departing} & taken
        self.departing.discard(taken)
        self.contents.encoder.set_departing(self.departing.cores)
