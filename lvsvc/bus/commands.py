"""The queue through which other threads have a bus's thread do something."""

from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple, Protocol

from lvsvc.core.inbox import Inbox
from lvsvc.errors import UnavailableError


class Waiter(Protocol):
    def end(self, error: Exception | None) -> None:
        """On the event loop."""

    def end_from_thread(self, error: Exception | None) -> None: ...


class Command(NamedTuple):
    action: Callable[[], None] | None
    chips: Collection[str] | None  # it fails if one of these, or their bus, has failed
    answer: Callable[[Exception | None], None]
    is_saved: bool = False


def _settle(done: Future[None], error: Exception | None) -> None:
    if error:
        done.set_exception(error)
    else:
        done.set_result(None)


class Commands:
    def __init__(self, bus_name: str, inbox: Inbox) -> None:
        self._bus_name = bus_name
        self._inbox = inbox
        self._queue: deque[Command] = deque()
        # By number. The event loop takes those that the core has sent, and the thread the others.
        self._writes: dict[int, tuple[Collection[str], Waiter]] = {}
        self.is_closed = False

    def add(self, action: Callable[[], None] | None, chips: Collection[str] | None) -> Future[None]:
        done: Future[None] = Future()
        done.set_running_or_notify_cancel()
        self._queue.append(Command(action, chips, partial(_settle, done)))
        self._inbox.call()
        if self.is_closed:
            self.close()
        return done

    def add_write(self, chips: Collection[str], waiter: Waiter) -> None:
        """On the event loop. A healthy native bus sends this without entering Python."""
        self._writes[self._inbox.next_write] = chips, waiter
        self._inbox.ask()
        if self.is_closed:
            self.close()

    def answer_sent_writes(self) -> bool:
        """On the event loop, when the bell has rung. Returns whether more are waiting."""
        for number in [*self._writes]:
            if not self._inbox.is_sent(number):
                return True
            if write := self._writes.pop(number, None):
                write[1].end(None)
        return bool(self._writes)

    def take_all(self) -> list[Command]:
        # Writes first, so that none is taken without the commands that came before it.
        writes, commands = self.take_writes(), []
        try:
            for _ in range(len(self._queue)):
                commands.append(self._queue.popleft())
        except IndexError:  # another thread is refusing them too
            pass
        return commands + writes

    def take_writes(self) -> list[Command]:
        """Those that the core has not sent."""
        commands = []
        for number in [*self._writes]:
            if not self._inbox.is_sent(number) and (write := self._writes.pop(number, None)):
                self._inbox.skip(number)
                commands.append(Command(None, write[0], write[1].end_from_thread, is_saved=True))
        return commands

    def close(self) -> None:
        """Refuse what is waiting, and all that comes later."""
        self.is_closed = True
        for command in self.take_all():
            command.answer(self.refusal())

    def refusal(self) -> UnavailableError:
        return UnavailableError(f"bus {self._bus_name} has stopped")
