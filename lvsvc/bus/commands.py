"""The queue through which other threads have a bus's thread do something."""

from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import Future
from typing import NamedTuple

from lvsvc.core.inbox import Inbox
from lvsvc.errors import UnavailableError


class Command(NamedTuple):
    action: Callable[[], None] | None
    chips: Collection[str] | None  # it fails if one of these, or their bus, has failed
    done: Future[None]

    def answer(self, error: Exception | None) -> None:
        if error:
            self.done.set_exception(error)
        else:
            self.done.set_result(None)


class Commands:
    def __init__(self, bus_name: str, inbox: Inbox) -> None:
        self._bus_name = bus_name
        self._inbox = inbox
        self._queue: deque[Command] = deque()
        self.is_closed = False

    def add(self, action: Callable[[], None] | None, chips: Collection[str] | None) -> Future[None]:
        command = Command(action, chips, Future())
        command.done.set_running_or_notify_cancel()
        self._queue.append(command)
        self._inbox.call()
        if self.is_closed:
            self.close()
        return command.done

    def take_all(self) -> list[Command]:
        commands = []
        try:
            for _ in range(len(self._queue)):
                commands.append(self._queue.popleft())
        except IndexError:  # another thread is refusing them too
            pass
        return commands

    def close(self) -> None:
        """Refuse what is waiting, and all that comes later."""
        self.is_closed = True
        for command in self.take_all():
            command.answer(self.refusal())

    def refusal(self) -> UnavailableError:
        return UnavailableError(f"bus {self._bus_name} has stopped")
