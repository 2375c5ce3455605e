"""Makes blocking calls to the service, while a thread runs the D-Bus library's event loop."""

import asyncio
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

from lvsvc.errors import Error, InvalidArgsError, NotAllowedError, UnavailableError
from lvsvc.ipc import library, names

_TIMEOUT_S = 25
_ABSENT = ("ServiceUnknown", "NameHasNoOwner", "NoReply")


class Connection:
    """A D-Bus connection that any thread may use."""

    def __init__(self, address: str) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._bus = None
        try:
            self._bus = self._run(library.connect(address))
        except BaseException:
            self.close()
            raise

    def call(self, path: str, member: str, signature: str = "", *body: object) -> Any:
        """Call "Output.GetFrame" or the like, and return its result."""
        if not member.startswith(names.BROKER):
            member = f"{names.SERVICE}.{member}"
        if self._loop.is_closed():
            raise UnavailableError("the client is closed")
        call = library.call(self._bus, names.SERVICE, path, member, signature, body)
        try:
            reply = self._run(asyncio.wait_for(call, _TIMEOUT_S))
        except TimeoutError:
            raise UnavailableError(f"lvsvc did not answer within {_TIMEOUT_S} s") from None
        except NotAllowedError:
            raise NotAllowedError("only root and the lvsvc group may change the LEDs") from None
        except (library.BodyError, UnicodeError) as error:
            raise InvalidArgsError(f"D-Bus cannot carry this: {error}") from None
        except Error as error:
            if error.dbus_name.rpartition(".")[2] in _ABSENT and self._bus and self._bus.connected:
                raise UnavailableError("lvsvc is not running on this bus") from None
            raise
        if reply.signature == "h":
            return reply.unix_fds[reply.body[0]]
        return reply.body[0] if reply.body else None

    def has_owner(self) -> bool:
        """Tell whether the service is on the bus, without starting it."""
        if self._loop.is_closed():
            raise UnavailableError("the client is closed")
        return bool(self._run(library.ask_broker(self._bus, "NameHasOwner", "s", names.SERVICE)))

    def close(self) -> None:
        """Disconnect and stop the thread. Closing twice does no harm."""
        if self._loop.is_closed():
            return
        if self._bus:
            self._run(library.disconnect(self._bus))
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _run(self, coroutine: Coroutine[Any, Any, Any]) -> Any:
        future = asyncio.run_coroutine_threadsafe(coroutine, self._loop)
        try:
            return future.result()
        finally:
            with suppress(RuntimeError):
                future.cancel()
