"""Makes blocking calls to the service, while a thread runs the D-Bus library's event loop."""

import asyncio
import threading
from collections.abc import Coroutine, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from lvsvc.errors import Error, InvalidArgsError, NotAllowedError, UnavailableError
from lvsvc.ipc import library, names

_T = TypeVar("_T")

_TIMEOUT_S = 25
_ABSENT = ("ServiceUnknown", "NameHasNoOwner", "NoReply")


class Instance(NamedTuple):
    """One process of the service. A new broker gives out the same unique names again."""

    broker_id: str
    name: str


class Connection:
    """A D-Bus connection that any thread may use. After a loss, the next call connects again."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.is_closed = False
        self._closing = threading.Lock()
        self._connecting = asyncio.Lock()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._bus: Any = None
        try:
            self._run(self._connected())
        except BaseException:
            self.close()
            raise

    def call(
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

        async def call() -> Any:
            sent = library.call(await self._connected(), to, path, member, signature, body, fds)
            return await asyncio.wait_for(sent, _TIMEOUT_S)

        try:
            reply = self._run(call())
        except TimeoutError:
            raise UnavailableError(f"lvsvc did not answer within {_TIMEOUT_S} s") from None
        except NotAllowedError:
            raise NotAllowedError("only root and the lvsvc group may change the LEDs") from None
        except (library.BodyError, UnicodeError) as error:
            raise InvalidArgsError(f"D-Bus cannot carry this: {error}") from None
        except Error as error:
            if error.dbus_name.rpartition(".")[2] in _ABSENT and self._is_connected:
                raise UnavailableError("lvsvc is not running on this bus") from None
            raise
        if reply.signature == "h":
            return reply.unix_fds[reply.body[0]]
        return reply.body[0] if reply.body else None

    def has_owner(self) -> bool:
        """Tell whether the service is on the bus, without starting it."""
        return self.instance() is not None

    def instance(self) -> Instance | None:
        """Tell which process serves the name, if any, without starting one."""

        async def ask() -> Instance | None:
            bus = await self._connected()
            try:
                name = await library.ask_broker(bus, "GetNameOwner", "s", names.SERVICE)
            except Error as error:
                if error.dbus_name.endswith(".NameHasNoOwner"):
                    return None
                raise
            return Instance(await library.ask_broker(bus, "GetId", ""), name)

        return self._run(ask())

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

    @property
    def _is_connected(self) -> bool:
        return bool(not self.is_closed and self._bus and self._bus.connected)

    async def _connected(self) -> Any:
        async with self._connecting:
            if self._bus and not self._bus.connected:
                await library.disconnect(self._bus)
                self._bus = None
            self._bus = self._bus or await library.connect(self.address)
            return self._bus

    async def _shut_down(self) -> None:
        """End the calls of other threads too, which would wait for ever on a stopped loop."""
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        if self._bus:
            await library.disconnect(self._bus)

    def _run(self, coroutine: Coroutine[Any, Any, _T]) -> _T:
        with self._closing:
            if self.is_closed:
                coroutine.close()
                raise UnavailableError("the client is closed")
            future = asyncio.run_coroutine_threadsafe(coroutine, self._loop)
        try:
            return future.result()
        except CancelledError:
            raise UnavailableError("the client is closed") from None
        finally:
            with suppress(RuntimeError):
                future.cancel()
