"""Notices when a caller leaves D-Bus, so that its transient layers can be released."""

import asyncio
import itertools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from lvsvc.errors import Error, LimitExceededError
from lvsvc.ipc import library, names

# Each owner needs a match rule, and this is half of the number that the system bus allows.
MAX_OWNERS = 256


class Owners:
    """Gives a token to each caller that holds something, and reports it when that caller leaves."""

    def __init__(self, connection: Any, on_leave: Callable[[int], None]) -> None:
        self._connection = connection
        self._on_leave = on_leave
        self._tokens = itertools.count(1)
        self._watched: dict[str, tuple[int, asyncio.Event]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        connection.add_message_handler(self._on_message)

    def token(self, name: str) -> int:
        if name not in self._watched:
            if len(self._watched) >= MAX_OWNERS:
                raise LimitExceededError(f"{MAX_OWNERS} clients already hold transient layers")
            self._watched[name] = next(self._tokens) % (2**32 - 1) + 1, asyncio.Event()
            self._tasks.add(task := asyncio.create_task(self._watch(name)))
            task.add_done_callback(self._tasks.remove)
        return self._watched[name][0]

    async def _watch(self, name: str) -> None:
        # Each name has its own rule, so that other programs do not wake us when they come and go.
        rule = f"sender='{names.BROKER}',member='NameOwnerChanged',arg0='{name}'"
        token, left = self._watched[name]
        with suppress(Error):
            await library.ask_broker(self._connection, "AddMatch", "s", rule)
            if await library.ask_broker(self._connection, "NameHasOwner", "s", name):
                await left.wait()
        del self._watched[name]
        self._on_leave(token)
        with suppress(Error):
            await library.ask_broker(self._connection, "RemoveMatch", "s", rule)

    def _on_message(self, message: Any) -> None:
        if message.member == "NameOwnerChanged" and message.sender == names.BROKER:
            name, _, new_owner = message.body
            if name in self._watched and not new_owner:
                self._watched[name][1].set()


class Caller(NamedTuple):
    name: str
    owners: Owners

    def as_owner(self) -> int:
        """Return the token that marks what is to be released when this caller leaves."""
        return self.owners.token(self.name)
