"""The thread that does all the I/O of one bus."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import Future
from typing import Any, NamedTuple

from lvsvc.board.model import Bus
from lvsvc.chips.bank import Bank
from lvsvc.chips.ncp5608.driver import Ncp5608Driver
from lvsvc.engine.link import Link
from lvsvc.engine.refresh import Refresh
from lvsvc.engine.scene import Scene
from lvsvc.engine.strobe import Strobe
from lvsvc.errors import Error, UnavailableError

log = logging.getLogger(__name__)

_PARTING_ATTEMPTS = 5
_FLASH_ATTEMPTS, _FLASH_PAUSE_S = 100, 0.02


class _Command(NamedTuple):
    action: Callable[[], None] | None
    chips: Collection[str] | None
    done: Future[None]


def _strobe_for(link: Link, previous: Strobe | None) -> Strobe | None:
    for driver in link.bank.drivers:
        if isinstance(driver, Ncp5608Driver):
            strobe = previous or Strobe(link, driver)
            strobe.driver = driver
            return strobe
    return None


class Worker:
    def __init__(
        self,
        link: Link,
        on_change: Callable[[], None],
        on_crash: Callable[[], None],
        record: Callable[[Link], None] | None,
    ) -> None:
        self.link = link
        self._refresh = Refresh(link)
        self.strobe = _strobe_for(link, None)
        self._on_change = on_change
        self._on_crash = on_crash
        self._record = record
        self._commands: deque[_Command] = deque()
        self._running = True
        self._status: object = None
        name = f"bus {link.config.name}"
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> Future[None]:
        self._thread.start()
        return self.submit()

    def submit(
        self, action: Callable[[], None] | None = None, chips: Collection[str] | None = None
    ) -> Future[None]:
        """Run an action on the worker, then flush. The future fails if any of `chips` does."""
        command = _Command(action, chips, Future())
        command.done.set_running_or_notify_cancel()
        self._commands.append(command)
        self.link.pump.call()
        if not self._running:
            self._refuse_commands()
        return command.done

    def adopt(self, config: Bus, bank: Bank, scene: Scene) -> Future[None]:
        def adopt() -> None:
            # Powering new chips up can take longer than a strobe may.
            if self.strobe:
                self.strobe.stop()
            self.link.adopt(config, bank, scene)
            self._refresh = Refresh(self.link)
            self.strobe = _strobe_for(self.link, self.strobe)

        return self.submit(adopt)

    def attach(self, stream: Any, on_end: Callable[[], None]) -> None:
        """Read a `struct lv_stream` between frames, which saves a hand-over for each."""
        attached = self.submit(lambda: self.link.pump.attach(stream, on_end))
        attached.add_done_callback(lambda _: on_end() if attached.exception() else None)

    def recheck(self) -> Future[None]:
        """Devices have come or gone."""

        def recheck() -> None:
            self.link.check_presence()
            self.link.health.hurry(at_once=True)

        return self.submit(recheck)

    def stop(self, held_leds: Collection[str]) -> Future[None]:
        """End with all other LEDs off."""

        def leave() -> None:
            if self._record and self.link.is_initialised:
                self._record(self.link)
            self._running = False
            self._part(held_leds)

        stopped = self.submit(leave)
        if self._thread.ident is None:
            self._thread.start()
        return stopped

    def _run(self) -> None:
        try:
            while self._running:
                self._wait()
                self._step()
        except Exception:
            log.exception("the worker of bus %s crashed", self.link.config.name)
            self._running = False
            self._on_crash()
            self._part(self.link.config.led_names)
        finally:
            self.link.pump.close()
            self._refuse_commands()

    def _wait(self) -> None:
        strobe_ns = self.strobe.ends_ns if self.strobe else None
        times_ns = (self.link.health.retry_ns, self._refresh.due_ns, strobe_ns)
        due_ns = min((each for each in times_ns if each is not None), default=None)
        self.link.wait(due_ns)

    def _step(self) -> None:
        """Commands that are waiting together share one flush."""
        commands = [self._commands.popleft() for _ in range(len(self._commands))]
        errors = [self._perform(command) for command in commands]
        try:
            if self._running:
                was_initialised = self.link.is_initialised
                self._flush(commands)
                if self._record and (commands or was_initialised != self.link.is_initialised):
                    self._record(self.link)
        finally:
            self._report()
            for command, error in zip(commands, errors, strict=True):
                if error is None and command.chips is not None:
                    error = self.link.health.error_for(command.chips)
                if error:
                    command.done.set_exception(error)
                else:
                    command.done.set_result(None)

    def _perform(self, command: _Command) -> Exception | None:
        if not self._running:
            return UnavailableError(f"bus {self.link.config.name} has stopped")
        try:
            if command.action:
                command.action()
        except Exception as error:
            if not isinstance(error, Error):
                log.exception("a command for bus %s crashed", self.link.config.name)
            return error
        return None

    def _flush(self, commands: list[_Command]) -> None:
        health, now_ns = self.link.health, time.monotonic_ns()
        self._refresh.mark_slice(now_ns)
        if self.strobe:
            self.strobe.before_flush()
        retry = health.retry_ns is not None and (
            health.retry_ns <= now_ns
            or any(each.chips is not None and health.error_for(each.chips) for each in commands)
        )
        self.link.flush(retry)
        if self.strobe:
            self.strobe.after_flush()

    def _report(self) -> None:
        health = self.link.health
        status = repr(health.bus_error), health.chip_errors, self.link.bank.core.limited
        if status != self._status:
            self._status = status
            self._on_change()

    def _part(self, held_leds: Collection[str]) -> None:
        for driver in self.link.bank.drivers:
            driver.darken(held_leds)
        for attempt in range(1, _FLASH_ATTEMPTS + 1):
            self.link.flush(retry=True)
            if self.strobe and self.strobe.may_be_lit:
                time.sleep(_FLASH_PAUSE_S)
            elif self.link.health.retry_ns is None or attempt >= _PARTING_ATTEMPTS:
                break
        else:
            log.error("a flash on bus %s may still be lit", self.link.config.name)
        self.link.close()

    def _refuse_commands(self) -> None:
        while True:
            try:
                command = self._commands.popleft()
            except IndexError:
                return
            command.done.set_exception(UnavailableError(f"bus {self.link.config.name} has stopped"))
