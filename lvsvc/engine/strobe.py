"""Timing an NCP5608's flash, which only software can end. It runs on the bus's worker."""

import math
import time

from lvsvc._core import lib
from lvsvc.chips.ncp5608.driver import Ncp5608Driver
from lvsvc.engine.link import Link
from lvsvc.errors import BusyError

_WRITE_BITS = 29
# Adapters often clock slower than the board file says, and pause between writes.
_WIRE_MARGIN = 2


class Strobe:
    def __init__(self, link: Link, driver: Ncp5608Driver) -> None:
        self._link = link
        self.driver = driver
        self.ends_ns: int | None = None
        self._rested_ns = 0
        self._unconfirmed = False  # no write has succeeded since the flash was lit
        self._hurried = False

    def start(self, code: int, duration_us: int) -> None:
        self._require_rest()
        link, name = self._link, self.driver.name
        core, others = self.driver.core, [d for d in link.bank.drivers if d is not self.driver]
        link.flush(retry=True)
        if error := link.health.error_for([name]):
            raise error
        core.strobe_code = code
        if budget_ua := link.config.budget_ua:
            link.flush(only=others)
            strobe_ua = code * core.outputs[lib.LV_FLASH].step_ua
            if strobe_ua + sum(sum(other.core.most_ua) for other in others) > budget_ua:
                core.strobe_code = 0
                raise BusyError(
                    f"{name}: a failed chip may be drawing the current that the strobe needs"
                )
        self._unconfirmed = True
        # Alone, so that no frame can stretch it.
        link.flush(only=[self.driver])
        self.ends_ns = time.monotonic_ns() + duration_us * 1000 - link.wire_ns(_WRITE_BITS)
        if error := link.health.error_for([name]):
            self.stop()
            raise error

    def stop(self) -> None:
        if self.ends_ns is not None:
            self.ends_ns = None
            self.driver.core.strobe_code = 0
            self._link.flush(retry=True, only=[self.driver])
            self.after_flush()

    def before_flush(self) -> None:
        """End the strobe if it is due. A frame that would outlast it waits."""
        if self.ends_ns is None:
            return
        left_ns = self.ends_ns - time.monotonic_ns()
        if left_ns <= _WIRE_MARGIN * self._link.pending_wire_ns():
            time.sleep(max(0, self.ends_ns - time.monotonic_ns()) / 1e9)
            self.stop()

    @property
    def may_be_lit(self) -> bool:
        """In a chip that cannot be written just now."""
        core = self.driver.core
        return core.trust == lib.LV_UNKNOWN and bool(self._unconfirmed or core.shadow[lib.LV_FLASH])

    def after_flush(self) -> None:
        core, health = self.driver.core, self._link.health
        if core.trust == lib.LV_UNKNOWN:
            if self.may_be_lit:
                health.hurry(at_once=not self._hurried)
                self._hurried = True
            return
        self._hurried = False
        if self._unconfirmed and self.ends_ns is None:
            self._unconfirmed = False
            self._rested_ns = time.monotonic_ns() + self.driver.setup.flash_rest_us * 1000

    def _require_rest(self) -> None:
        name = self.driver.name
        if self.ends_ns is not None:
            raise BusyError(f"{name}: a strobe is lit")
        if self._unconfirmed:
            raise self._link.health.error_for([name]) or BusyError(f"{name}: a strobe is ending")
        if (left_ns := self._rested_ns - time.monotonic_ns()) > 0:
            raise BusyError(f"{name}: the flash must rest for {math.ceil(left_ns / 1e6)} ms more")
