"""All the chips of one bus, as the C core sees them."""

from collections.abc import Collection, Sequence
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.chips.driver import Driver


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
        """The journal knows the bounds of a running chip. Without one, it may hold anything."""
        bounds = self.core.journal[driver.config.address] if self.core.journal else None
        driver.core.least = (
            list(bounds.least[0 : lib.LV_REGISTERS]) if bounds else [0xFF] * lib.LV_REGISTERS
        )
        is_known = bounds is not None and bounds.most_ua >= 0
        driver.assume_load(bounds.most_ua if bounds and is_known else driver.full_load_ua)

    def mask(self, drivers: Collection[Driver]) -> int:
        return sum(1 << self.drivers.index(driver) for driver in drivers)

    def is_limited(self, driver: Driver) -> bool:
        return driver in self.drivers and bool(self.core.limited & self.mask([driver]))
