"""Strobes: making room for one, handing it to the guard, and the rest that must follow it."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress

from lvsvc.bus.status import StrobeRest
from lvsvc.bus.writer import Writer
from lvsvc.chips.driver import Driver
from lvsvc.core.chip import Trust
from lvsvc.errors import BusyError, Error, IoError
from lvsvc.transport.base import FlashWritten, Guard, GuardError, Platform

log = logging.getLogger(__name__)

# The guard ends a strobe. The service looks a little later, so as not to compete with it.
_GUARDS_LEAD_NS = 2_000_000
_ASK_AGAIN_NS = 20_000_000


class Strobe:
    """This runs on the bus's thread. A bus has at most one flash."""

    def __init__(self, writer: Writer, platform: Platform, record: Callable[[], None]) -> None:
        self._writer = writer
        self._platform = platform
        self._record = record
        self._guard: Guard | None = None
        self._guarded_connection: object = None
        self._hurried = False
        self._fired_ns = 0
        self.rest = StrobeRest()
        self.due_ns: int | None = None  # None once the guard has nothing more to write

    @property
    def is_lit(self) -> bool:
        driver = self._writer.flash_driver
        return driver is not None and driver.core.strobe_value > 0

    @property
    def may_be_lit(self) -> bool:
        """Whether the flash was on when its chip last took a write, and later writes failed."""
        driver = self._writer.flash_driver
        if driver is None or driver.core.trust != Trust.UNKNOWN:
            return False
        return self.rest.is_unconfirmed or driver.flash_code > 0

    def start(self, driver: Driver, code: int, duration_us: int) -> None:
        writer = self._writer
        if self.due_ns is not None and time.monotonic_ns() >= self.due_ns - _GUARDS_LEAD_NS:
            self.stop()
        self._require_rest(driver.name)
        writer.flush(retry=True)
        if error := writer.health.error_for([driver.name]):
            raise error
        guard, end_code = self._arm(driver), min(driver.flash_code, code)
        self._make_room(driver, code)
        # Saved first, so that not even a crash cuts the rest short.
        self.rest = self.rest._replace(is_unconfirmed=True)
        self._record()
        problem = self._fire(guard, driver, end_code, duration_us)
        self.due_ns = time.monotonic_ns() + duration_us * 1000 + _GUARDS_LEAD_NS
        if problem:
            self.stop()
            raise problem

    def stop(self) -> None:
        driver = self._writer.flash_driver
        if self.due_ns is None or driver is None:
            return
        written = self._ask_guard_to_end()
        is_armed = self._guard is not None and self._guard.is_armed
        self.due_ns = time.monotonic_ns() + _ASK_AGAIN_NS if is_armed and not written else None
        if written and written.at_ns >= self._fired_ns and self.is_lit:
            self._writer.note_flash(driver, written.value)
        else:
            driver.core.trust = Trust.UNKNOWN
        driver.core.cancel_strobe()
        self._writer.flush(retry=True, only=[driver])
        self.after_flush()

    def before_flush(self) -> None:
        """A chip that needs rewriting ends its strobe, since the core skips it until then."""
        driver = self._writer.flash_driver
        if self.due_ns is not None and driver:
            is_disturbed = self.is_lit and driver.core.trust != Trust.KNOWN
            if is_disturbed or time.monotonic_ns() >= self.due_ns:
                self.stop()

    def after_flush(self) -> None:
        driver = self._writer.flash_driver
        if driver and driver.core.trust == Trust.UNKNOWN:
            if self.may_be_lit:
                self._writer.health.hurry(at_once=not self._hurried)
                self._hurried = True
            return
        self._hurried = False
        if driver is None:
            # If it left the board while it was lit, its rest begins when it returns.
            self.due_ns = None
        elif self.rest.is_unconfirmed and self.due_ns is None:
            self.rest = StrobeRest(time.monotonic_ns() + driver.require_flash().rest_us * 1000)
            self._record()

    def keep_guard(self) -> None:
        """Have a guard whenever there is a flash, since it also ends a torch after a crash."""
        driver, connection = self._writer.flash_driver, self._writer.connection
        has_died = self._guard is not None and not self._guard.is_armed
        if driver is None:
            if not self._writer.roster.departing:
                self.close()
        elif (
            connection
            and self.due_ns is None
            and (has_died or connection is not self._guarded_connection)
        ):
            try:
                self._arm(driver)
            except Error as error:
                log.warning("chip %s cannot strobe: %s", driver.name, error)

    def close(self) -> None:
        if self._guard:
            self._guard.close(is_off=not (self.may_be_lit or self._writer.roster.departing))
        self._guard = self._guarded_connection = None

    def _arm(self, driver: Driver) -> Guard:
        connection = self._writer.connection
        if not (self._guard and self._guard.is_armed and connection is self._guarded_connection):
            self.close()
            self._guarded_connection = connection
            address, register, _ = driver.safe_off_writes[0]
            self._guard = self._platform.start_guard(self._writer.config, address, register)
        return self._guard

    def _fire(self, guard: Guard, driver: Driver, end_code: int, duration_us: int) -> Error | None:
        """The service writes all else that the strobe needs, but never the strobe itself."""
        code, self._fired_ns = driver.core.strobe_value, time.monotonic_ns()
        self._writer.note_flash(driver, code)
        self._writer.flush(only=[driver])
        if driver.core.trust != Trust.KNOWN:
            return self._writer.health.error_for([driver.name]) or BusyError(
                f"{driver.name} is being rewritten"
            )
        try:
            problem = guard.fire(code, end_code, duration_us)
        except GuardError as error:
            return error
        return IoError(f"{driver.name}: {problem}") if problem else None

    def _ask_guard_to_end(self) -> FlashWritten | None:
        with suppress(GuardError):
            return self._guard.end() if self._guard else None
        return None

    def _make_room(self, driver: Driver, code: int) -> None:
        writer, flash = self._writer, driver.require_flash()
        driver.core.set_strobe(flash.output, code)
        if budget_ua := writer.config.budget_ua:
            others = [other for other in writer.drivers if other is not driver]
            writer.flush(only=others)
            if flash.load_ua(code) + writer.load_besides_ua(driver) > budget_ua:
                driver.core.cancel_strobe()
                raise BusyError(
                    f"{driver.name}: a failed chip may be drawing the current that the strobe needs"
                )

    def _require_rest(self, name: str) -> None:
        if self.is_lit:
            raise BusyError(f"{name}: a strobe is lit")
        if self.rest.is_unconfirmed:
            raise self._writer.health.error_for([name]) or BusyError(f"{name}: a strobe is ending")
        if (left_ns := self.rest.until_ns - time.monotonic_ns()) > 0:
            raise BusyError(f"{name}: the flash must rest for {math.ceil(left_ns / 1e6)} ms more")
