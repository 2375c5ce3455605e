"""Turns the service's signals, and its coming and going, into a series of `Status` records."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lvsvc.client._connection import Connection
from lvsvc.client._reading import Reading
from lvsvc.client._records import Status
from lvsvc.client._service import Service
from lvsvc.errors import UnavailableError
from lvsvc.ipc import library, names

_RULES = (
    f"type='signal',sender='{names.SERVICE}'",
    f"type='signal',sender='{names.BROKER}',member='NameOwnerChanged',arg0='{names.SERVICE}'",
)
_RETRY_S = 0.5
_AWAY = Status(is_running=False)


class Follower:
    """It lives on the connection's thread, where `listen` must run while `next` is called.

    A signal only marks what is to be read again, so nothing piles up for a slow reader.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stirred = asyncio.Event()
        self._last: Status | None = None
        self._server = ""  # the unique name of the service's process
        self._is_listening = self._has_left = self._parts_changed = False
        self._scenes: dict[str, dict[str, None]] = {"SceneStarted": {}, "SceneEnded": {}}

    async def listen(self) -> None:
        """Receive signals until cancelled, also from a new broker."""
        while True:
            with suppress(UnavailableError):
                async with self._connection.listening(_RULES, self._on_message) as loss:
                    self._is_listening = True
                    self._stirred.set()
                    await asyncio.wait([loss])
            self._is_listening = False
            self._on_departure()
            await asyncio.sleep(_RETRY_S)

    async def next(self) -> Status:
        """Wait for a status that differs from the previous one."""
        while True:
            await self._stirred.wait()
            self._stirred.clear()
            status = await self._read()
            started, ended = map(tuple, self._scenes.values())
            self._scenes = {signal: {} for signal in self._scenes}
            if status != self._last or started or ended:
                self._last = status
                return replace(status, started_scenes=started, ended_scenes=ended)

    async def _read(self) -> Status:
        if self._has_left:
            # Even a restart that is over by now is reported, since the reader may have to act.
            self._has_left = False
            self._stirred.set()
            return _AWAY
        try:
            if not self._is_listening or not (server := await self._connection.instance()):
                return _AWAY
            self._server = server.name
            return await self._ask(Reading(Service(self._connection, lambda c: c, server.name)))
        except UnavailableError:
            # A service that only hangs sends no signal when it recovers.
            asyncio.get_running_loop().call_later(_RETRY_S, self._stirred.set)
            return _AWAY

    async def _ask(self, service: Reading) -> Status:
        status = self._last or _AWAY
        if self._parts_changed or not status.is_running:
            self._parts_changed = False
            status = Status(True, buses=(*await service.buses(),), chips=(*await service.chips(),))
        brightness, scenes = await service.get_brightness(), await service.scenes()
        return replace(status, brightness=brightness, scenes=(*scenes,))

    def _on_departure(self) -> None:
        self._has_left = self._has_left or bool(self._server)
        self._server = ""
        self._stirred.set()

    def _on_message(self, message: Any) -> None:
        if message.message_type is not library.MessageType.SIGNAL:
            return
        if (message.sender, message.member) == (names.BROKER, "NameOwnerChanged"):
            name, old_owner, _ = message.body
            if name == names.SERVICE and old_owner:
                self._on_departure()
            self._stirred.set()
        elif message.sender == self._server:
            if message.member in self._scenes:
                self._scenes[message.member][message.body[0]] = None
            if message.path != names.ROOT or message.interface == names.OBJECT_MANAGER:
                self._parts_changed = True
            self._stirred.set()
