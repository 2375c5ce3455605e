"""Bounds how many connections there are, how long they idle, and how much they send.

aiohttp has no bound on the first, and on the others only in its newer versions.
"""

import asyncio
from collections.abc import Callable
from typing import cast

MAX_CONNECTIONS = 32
# Both of these count from a connection's start, or from its last request that passed the guards.
MAX_IDLE_S = 30
MAX_RECEIVED_BYTES = 64 * 1024


class Connections:
    """The protocol factory of a server."""

    def __init__(self, make_handler: Callable[[], asyncio.Protocol]) -> None:
        self._make_handler = make_handler
        self._open: dict[object, _Connection] = {}  # by transport, the oldest first

    def __call__(self) -> asyncio.Protocol:
        return _Connection(self._make_handler(), self._open)

    def trust(self, transport: object) -> None:
        """A request on this transport has passed the guards."""
        if connection := self._open.get(transport):
            connection.is_trusted = True
            connection.renew()

    def close(self) -> None:
        for connection in [*self._open.values()]:
            connection.end()


class _Connection(asyncio.Protocol):
    """Passes everything on to aiohttp's handler, for as long as it stays within the bounds."""

    def __init__(self, handler: asyncio.Protocol, all_open: dict[object, "_Connection"]) -> None:
        self.is_trusted = False
        self._handler, self._all_open = handler, all_open
        self._timer: asyncio.TimerHandle | None = None
        self._received_bytes = 0

    def renew(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(MAX_IDLE_S, self.end)
        self._received_bytes = 0

    def end(self) -> None:
        self._all_open.pop(self._transport, None)
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._all_open[transport] = self
        self._handler.connection_made(transport)
        self.renew()
        if len(self._all_open) > MAX_CONNECTIONS:
            # Idle strangers must not lock the installer out. If there is none, this one goes.
            next(each for each in self._all_open.values() if not each.is_trusted).end()

    def data_received(self, data: bytes) -> None:
        self._received_bytes += len(data)
        if self._received_bytes > MAX_RECEIVED_BYTES:
            self.end()
        else:
            self._handler.data_received(data)

    def connection_lost(self, error: Exception | None) -> None:
        self._all_open.pop(self._transport, None)
        if self._timer:
            self._timer.cancel()
        self._handler.connection_lost(error)

    def pause_writing(self) -> None:
        self._handler.pause_writing()

    def resume_writing(self) -> None:
        self._handler.resume_writing()
