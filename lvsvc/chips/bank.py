"""All the chips of one bus, as the C core sees them."""

from collections.abc import Collection, Sequence
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.board.model import Chip, LvSetup
from lvsvc.chips.driver import Driver
from lvsvc.chips.lv import LvDriver
from lvsvc.chips.ncp5608 import Ncp5608Driver


def make_driver(chip: Chip) -> Driver:
    if isinstance(chip.setup, LvSetup):
        return LvDriver(chip, chip.setup)
    return Ncp5608Driver(chip, chip.setup)


class Bank:
    def __init__(self, drivers: Sequence[Driver], budget_ua: int | None) -> None:
        self.drivers = tuple(drivers)
        self._writes = ffi.new("struct lv_write[]", len(drivers) * lib.LV_MAX_WRITES_PER_CHIP)
        self.core = core = ffi.new("struct lv_bus *")
        core.chips = [driver.core for driver in drivers]
        core.chip_count = len(drivers)
        core.writes = self._writes
        core.budget_ua = budget_ua or 0
        core.has_limits = bool(budget_ua) or any(driver.core.allowance_ua for driver in drivers)

    def keep_journal(self, journal: Any) -> None:
        self._journal = self.core.journal = journal

    def recall(self, driver: Driver) -> None:
        """The journal knows the least that a running chip holds."""
        start, size = driver.config.address * lib.LV_REGISTERS, lib.LV_REGISTERS
        journal = self.core.journal
        driver.core.least = list(journal[start : start + size]) if journal else [0xFF] * size

    def mask(self, drivers: Collection[Driver]) -> int:
        return sum(1 << self.drivers.index(driver) for driver in drivers)

    def is_limited(self, driver: Driver) -> bool:
        return driver in self.drivers and bool(self.core.limited & self.mask([driver]))
