"""`Client` and `AsyncClient`, through which a Python program controls the LEDs.

To give both a new method, add an `@operation` to `Reading`, `Showing` or `Managing`.
"""

import asyncio
from collections.abc import AsyncGenerator, Coroutine, Generator, Iterator
from contextlib import contextmanager
from typing import Any, Self

from lvsvc.client._connection import Connection
from lvsvc.client._following import Follower
from lvsvc.client._managing import Managing
from lvsvc.client._operations import Blocking
from lvsvc.client._records import Status
from lvsvc.client._service import Service
from lvsvc.client._showing import Showing
from lvsvc.errors import UnavailableError
from lvsvc.ipc import library


class _Operations(Showing, Managing):
    """All that the two clients share."""


class Client(Blocking, _Operations):
    """A connection to the service. Its methods block, and any thread may call them.

    A `target` is the name of a group, a bus, a chip or an LED, or "all". Except for a stream, it
    may also be a glob such as "left-*", or a list. A method that changes something
    returns once the change has been written. Every failure is an `Error`.
    """

    def __init__(
        self,
        *,
        session: bool = False,
        address: str | None = None,
        wait_s: float = 0,
        activate: bool = True,
    ) -> None:
        """Connect to the system bus, the session bus, or the bus at a D-Bus address.

        A call that finds the service absent waits up to `wait_s` for it. Where D-Bus can start the
        service, a call has it do so, unless `activate` is false.
        """
        connection = Connection(address or library.default_address(session), wait_s, activate)

        async def run(coroutine: Coroutine[Any, Any, Any]) -> Any:
            return connection.run(coroutine)

        super().__init__(Service(connection, run))
        self._operations = _Operations(self._service)
        try:
            connection.run(connection.connect())
        except BaseException:
            connection.close()
            raise

    def follow(self) -> Generator[Status, None, None]:
        """Yield the service's status now, and again after each change, until the client closes.

        This goes on through restarts, reports when the service is away, and never starts it.
        """
        with _following(connection := self._service.connection) as follower:
            while True:
                yield connection.run(follower.next())

    def close(self) -> None:
        """Disconnect. Transient layers are released, and later calls raise `UnavailableError`."""
        self._service.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class AsyncClient(_Operations):
    """`Client` for asyncio: it has the same methods, to be awaited."""

    def __init__(
        self,
        *,
        session: bool = False,
        address: str | None = None,
        wait_s: float = 0,
        activate: bool = True,
    ) -> None:
        """Take the arguments of `Client`. The first call connects, so this does not block."""
        connection = Connection(address or library.default_address(session), wait_s, activate)
        super().__init__(Service(connection, connection.run_async))

    async def follow(self) -> AsyncGenerator[Status, None]:
        """Yield the service's status now, and again after each change, until the client closes.

        This goes on through restarts, reports when the service is away, and never starts it.
        """
        with _following(connection := self._service.connection) as follower:
            while True:
                yield await connection.run_async(follower.next())

    async def close(self) -> None:
        """Disconnect. Transient layers are released, and later calls raise `UnavailableError`."""
        await asyncio.to_thread(self._service.connection.close)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()


@contextmanager
def _following(connection: Connection) -> Iterator[Follower]:
    follower = Follower(connection)
    listening = connection.submit(follower.listen())
    try:
        yield follower
    except UnavailableError:
        if not connection.is_closed:
            raise
    finally:
        if not connection.is_closed:
            listening.cancel()
