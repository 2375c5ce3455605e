"""All the chips of one bus: from a frame to the writes that show it."""

from collections.abc import Collection, Sequence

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
    def __init__(self, drivers: Sequence[Driver]) -> None:
        self.drivers = tuple(drivers)
        self._writes = ffi.new("struct lv_write[]", len(drivers) * lib.LV_MAX_WRITES_PER_CHIP)
        self.core = ffi.new("struct lv_bus *")
        self.core.chips = [driver.core for driver in drivers]
        self.core.chip_count = len(drivers)
        self.core.writes = self._writes

    def plan(self, levels: bytes) -> None:
        lib.lv_bus_render(self.core, levels)
        lib.lv_bus_plan(self.core)

    def commit(self, failed: Collection[Driver] = ()) -> None:
        lib.lv_bus_commit(self.core, sum(1 << self.drivers.index(driver) for driver in failed))

    def among(self, mask: int) -> list[Driver]:
        return [driver for index, driver in enumerate(self.drivers) if mask >> index & 1]
