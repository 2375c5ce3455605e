"""Timing a flash, which only software can end. This runs on the bus's thread."""

import math
import time

from lvsvc.bus.writer import Writer
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import Trust
from lvsvc.errors import BusyError

_WRITE_BITS = 29
# Adapters often clock slower than the board file says, and pause between writes.
_WIRE_MARGIN = 2


class Strobe:
    """A bus has at most one flash."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self.ends_ns: int | None = None
        self._rested_ns = 0
        self._unconfirmed = False  # no write has succeeded since the flash was lit
        self._hurried = False

    @property
    def _driver(self) -> Driver | None:
        return next((driver for driver in self._writer.drivers if driver.flash), None)

    def start(self, driver: Driver, code: int, duration_us: int) -> None:
        writer, name, flash = self._writer, driver.name, driver.require_flash()
        self._require_rest(name)
        others = [other for other in writer.drivers if other is not driver]
        writer.flush(retry=True)
        if error := writer.health.error_for([name]):
            raise error
        driver.core.set_strobe(flash.output, code)
        if budget_ua := writer.config.budget_ua:
            writer.flush(only=others)
            if flash.load_ua(code) + sum(other.core.most_ua for other in others) > budget_ua:
                driver.core.set_strobe(flash.output, 0)
                raise BusyError(
                    f"{name}: a failed chip may be drawing the current that the strobe needs"
                )
        self._unconfirmed = True
        # Alone, so that no frame can stretch it.
        writer.flush(only=[driver])
        self.ends_ns = time.monotonic_ns() + duration_us * 1000 - writer.wire_ns(_WRITE_BITS)
        if error := writer.health.error_for([name]):
            self.stop()
            raise error

    def stop(self) -> None:
        if self.ends_ns is not None and (driver := self._driver):
            self.ends_ns = None
            driver.core.set_strobe(driver.require_flash().output, 0)
            self._writer.flush(retry=True, only=[driver])
            self.after_flush()

    def before_flush(self) -> None:
        """End the strobe if it is due. A frame that would outlast it waits."""
        if self.ends_ns is None:
            return
        left_ns = self.ends_ns - time.monotonic_ns()
        if left_ns <= _WIRE_MARGIN * self._writer.wire_ns(self._writer.loop.rehearse()):
            time.sleep(max(0, self.ends_ns - time.monotonic_ns()) / 1e9)
            self.stop()

    @property
    def may_be_lit(self) -> bool:
        """Whether the flash was on when its chip last took a write, and later writes failed."""
        driver = self._driver
        if driver is None or driver.core.trust != Trust.UNKNOWN:
            return False
        return self._unconfirmed or driver.registers[driver.require_flash().output] > 0

    def after_flush(self) -> None:
        if (driver := self._driver) is None:
            return
        if driver.core.trust == Trust.UNKNOWN:
            if self.may_be_lit:
                self._writer.health.hurry(at_once=not self._hurried)
                self._hurried = True
            return
        self._hurried = False
        if self._unconfirmed and self.ends_ns is None:
            self._unconfirmed = False
            self._rested_ns = time.monotonic_ns() + driver.require_flash().rest_us * 1000

    def _require_rest(self, name: str) -> None:
        if self.ends_ns is not None:
            raise BusyError(f"{name}: a strobe is lit")
        if self._unconfirmed:
            raise self._writer.health.error_for([name]) or BusyError(f"{name}: a strobe is ending")
        if (left_ns := self._rested_ns - time.monotonic_ns()) > 0:
            raise BusyError(f"{name}: the flash must rest for {math.ceil(left_ns / 1e6)} ms more")
