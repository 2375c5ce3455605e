"""The connection to D-Bus, and the thread that runs the D-Bus library's event loop."""

import asyncio
import threading
import time
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import asynccontextmanager
from typing import Any, NamedTuple, TypeVar

from lvsvc.errors import Error, InvalidArgsError, NotAllowedError, UnavailableError
from lvsvc.ipc import library, names

_T = TypeVar("_T")

_TIMEOUT_S = 25
_WAITING_PAUSE_S = 0.05
_UNDELIVERED = ("ServiceUnknown", "NameHasNoOwner")
_CLOSED = "the client is closed"


class Instance(NamedTuple):
    """One process of the service. A new broker gives out the same unique names again."""

    broker_id: str
    name: str


class Connection:
    """A D-Bus connection. After a loss, the next call connects again.

    Its coroutines belong on its own thread. Any other thread hands them to `run`, and any other
    event loop to `run_async`.
    """

    def __init__(self, address: str, wait_s: float = 0, activate: bool = True) -> None:
        if not (isinstance(wait_s, int | float) and wait_s >= 0):
            raise InvalidArgsError("wait_s must be a number of seconds, from 0 up")
        self.address = address
        self.is_closed = False
        self._wait_s, self._activate = wait_s, activate
        self._closing = threading.Lock()
        self._connecting, self._waiting = asyncio.Lock(), asyncio.Lock()
        self._bus: Any = None
        self._loss: asyncio.Task[None] | None = None  # it ends when the bus does
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def run(self, coroutine: Coroutine[Any, Any, _T]) -> _T:
        """Run a coroutine on the connection's thread, and block until it has ended."""
        future = self.submit(coroutine)
        try:
            return future.result()
        except CancelledError:
            raise UnavailableError(_CLOSED) from None
        finally:
            future.cancel()

    async def run_async(self, coroutine: Coroutine[Any, Any, _T]) -> _T:
        """Run a coroutine on the connection's thread, while the caller's event loop goes on."""
        try:
            return await asyncio.wrap_future(self.submit(coroutine))
        except asyncio.CancelledError:
            if (task := asyncio.current_task()) and task.cancelling():
                raise
            raise UnavailableError(_CLOSED) from None

    def submit(self, coroutine: Coroutine[Any, Any, _T]) -> Future[_T]:
        """Start a coroutine on the connection's thread. Closing the connection cancels it."""
        with self._closing:
            if self.is_closed:
                coroutine.close()
                raise UnavailableError(_CLOSED)
            return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def close(self) -> None:
        """Disconnect and stop the thread. Closing twice does no harm."""
        with self._closing:
            if self.is_closed:
                return
            self.is_closed = True
        asyncio.run_coroutine_threadsafe(self._shut_down(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def connect(self) -> Any:
        """Return the library's connection, which is made if there is none."""
        async with self._connecting:
            if self._bus and not self._bus.connected:
                await library.disconnect(self._bus)
                self._bus = None
            if not self._bus:
                self._bus = await library.connect(self.address)
                self._loss = asyncio.create_task(library.disconnected(self._bus))
            return self._bus

    async def call(
        self,
        path: str,
        member: str,
        signature: str = "",
        *body: object,
        to: str = names.SERVICE,
        fds: Sequence[int] = (),
    ) -> Any:
        """Call "Output.GetFrame" or the like, and return its result."""
        if not member.startswith(names.BROKER):
            member = f"{names.SERVICE}.{member}"
        end_s = time.monotonic() + (self._wait_s if to == names.SERVICE else 0)
        while True:
            bus = await self.connect()
            try:
                async with asyncio.timeout(_TIMEOUT_S):
                    reply = await library.call(
                        bus, to, path, member, signature, body, fds, self._activate
                    )
                break
            except TimeoutError:
                raise UnavailableError(f"lvsvc did not answer within {_TIMEOUT_S} s") from None
            except NotAllowedError:
                raise NotAllowedError("only root and the lvsvc group may change the LEDs") from None
            except (library.BodyError, UnicodeError) as error:
                raise InvalidArgsError(f"D-Bus cannot carry this: {error}") from None
            except Error as error:
                reason = error.dbus_name.rpartition(".")[2]
                if reason not in (*_UNDELIVERED, "NoReply") or not bus.connected:
                    raise
            # A call that got no reply may have taken effect, so it is never sent again.
            if reason not in _UNDELIVERED or not await self._appears_before(end_s):
                raise UnavailableError("lvsvc is not running on this bus")
        if reply.signature == "h":
            return reply.unix_fds[reply.body[0]]
        return reply.body[0] if reply.body else None

    async def instance(self) -> Instance | None:
        """Tell which process serves the name, if any, without starting one."""
        bus = await self.connect()
        try:
            name = await library.ask_broker(bus, "GetNameOwner", "s", names.SERVICE)
        except Error as error:
            if error.dbus_name.endswith(".NameHasNoOwner"):
                return None
            raise
        return Instance(await library.ask_broker(bus, "GetId", ""), name)

    @asynccontextmanager
    async def listening(
        self, rules: Sequence[str], on_message: Callable[[Any], None]
    ) -> AsyncIterator["asyncio.Task[None]"]:
        """Receive the signals that match these rules. Yields a task that ends with the bus."""
        bus, loss, added = await self.connect(), self._loss, list[str]()
        assert loss
        bus.add_message_handler(on_message)
        try:
            for rule in rules:
                added.append(rule)
                await library.ask_broker(bus, "AddMatch", "s", rule)
            yield loss
        finally:
            bus.remove_message_handler(on_message)
            for rule in added:
                broker = names.BROKER, "/org/freedesktop/DBus", names.BROKER
                removal = library.Message(*broker, "RemoveMatch", signature="s", body=[rule])
                library.send(bus, removal)

    async def _appears_before(self, end_s: float) -> bool:
        # The lock keeps the waiting calls in their order, and lets only the first one ask.
        async with self._waiting:
            while time.monotonic() < end_s:
                if await self.instance():
                    return True
                await asyncio.sleep(_WAITING_PAUSE_S)
        return False

    async def _shut_down(self) -> None:
        """End the calls of other threads too, which would wait for ever on a stopped loop."""
        others = asyncio.all_tasks() - {asyncio.current_task(), self._loss}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        if self._loss:
            if self._bus:
                await library.disconnect(self._bus)
            await self._loss
