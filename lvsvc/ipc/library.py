"""Hides the differences between dbus-next and dbus-fast, and works around the bugs of both."""

import asyncio
import errno
import importlib
import os
import socket
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from lvsvc.errors import InvalidArgsError, UnavailableError, from_dbus
from lvsvc.ipc.choice import choose
from lvsvc.ipc.names import BROKER

NAME, WHY_NOT_FAST = choose()
_library = importlib.import_module(NAME)
_MessageBus = importlib.import_module(f"{NAME}.aio").MessageBus

Message: Any = _library.Message
MessageFlag: Any = _library.MessageFlag
MessageType: Any = _library.MessageType
Variant: Any = _library.Variant
BodyError: type[Exception] = _library.SignatureBodyMismatchError

_CONNECT_TIMEOUT_S = 25
_READING_TURN_S = 0.005


class _PatientSocket:
    """Both libraries close the connection when the socket is full. This sends 0 bytes instead."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._unsent: list[Any] = []

    def send(self, data: memoryview) -> int:
        return self.sendmsg([data], [])

    def sendmsg(self, buffers: list[memoryview], descriptors: list[Any]) -> int:
        # The libraries offer a message's descriptors only once.
        self._unsent = self._unsent or descriptors
        try:
            sent = self._socket.sendmsg(buffers, self._unsent, socket.MSG_NOSIGNAL)
        except BlockingIOError:
            return 0
        self._unsent = []
        return sent


class _PacedSocket:
    """Interrupts reading every few milliseconds, to let the event loop run.

    Both libraries read until the socket is empty, and during a flood of calls it never is.
    """

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._turn_end_s: float | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._socket, name)

    def recvmsg(self, size: int, ancillary_size: int) -> Any:
        now_s = time.monotonic()
        self._turn_end_s = self._turn_end_s or now_s + _READING_TURN_S
        try:
            if now_s > self._turn_end_s:
                raise BlockingIOError(errno.EAGAIN, "the event loop's turn")
            return self._socket.recvmsg(size, ancillary_size)
        except BlockingIOError:
            self._turn_end_s = None
            raise


def _pace_reading(connection: Any) -> None:
    paced = _PacedSocket(connection._sock)
    if NAME == "dbus_next":
        connection._sock = paced
        return
    # dbus-fast's reader keeps the socket that it was built with.
    build = importlib.import_module(f"{NAME}.aio.message_reader").build_message_reader
    reader = build(paced, connection._process_message, connection._finalize, True)
    asyncio.get_running_loop().add_reader(paced.fileno(), reader)


def _make_bytes(message: Any) -> None:
    """Older releases of dbus-fast give "ay" as a bytearray, which cffi takes for no pointer."""
    for index, value in enumerate(message.body):
        if isinstance(value, bytearray):
            message.body[index] = bytes(value)
        elif isinstance(value, dict) and isinstance(next(iter(value.values()), None), bytearray):
            message.body[index] = {key: bytes(each) for key, each in value.items()}


def default_address(session: bool) -> str:
    if not session:
        return os.environ.get("DBUS_SYSTEM_BUS_ADDRESS") or "unix:path=/run/dbus/system_bus_socket"
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        return address
    if runtime_dir := os.environ.get("XDG_RUNTIME_DIR"):
        return f"unix:path={runtime_dir}/bus"
    raise UnavailableError("there is no session bus: DBUS_SESSION_BUS_ADDRESS is not set")


async def connect(address: str) -> Any:
    try:
        connection = _MessageBus(bus_address=address, negotiate_unix_fd=True)
        await asyncio.wait_for(connection.connect(), _CONNECT_TIMEOUT_S)
    except Exception as error:  # the libraries raise many kinds
        reason = getattr(error, "strerror", None) or str(error) or "no answer"
        raise UnavailableError(f"cannot connect to D-Bus at {address}: {reason}") from None
    connection._writer.sock = _PatientSocket(connection._writer.sock)
    _pace_reading(connection)
    connection.add_message_handler(_make_bytes)  # the first, so it runs before the others
    return connection


async def disconnected(connection: Any) -> None:
    with suppress(Exception):
        await connection.wait_for_disconnect()


async def disconnect(connection: Any) -> None:
    if connection.connected:
        connection.disconnect()
    await disconnected(connection)
    # dbus-next only shuts its socket down.
    for name in "_stream", "_sock":
        with suppress(AttributeError, OSError):
            getattr(connection, name).close()


def _unsent(connection: Any) -> Sequence[tuple[bytes, object, object]]:
    queue = connection._writer.messages
    waiting: Sequence[tuple[bytes, object, object]] = getattr(queue, "_queue", queue)
    return waiting


def unsent_messages(connection: Any) -> int:
    return len(_unsent(connection))


def unsent_bytes(connection: Any) -> int:
    """Without the message that is being written."""
    return sum(len(data) for data, _, _ in _unsent(connection))


def send(connection: Any, message: Any) -> None:
    """Send without waiting, and then close the message's descriptors, also if this raises."""

    def sent(future: "asyncio.Future[None]") -> None:
        close_descriptors(message)
        if not future.cancelled():
            future.exception()  # a lost connection is reported once, elsewhere

    if not connection.connected:
        close_descriptors(message)
        return
    try:
        if _holds_nul(message.body):
            raise ValueError("D-Bus cannot carry a string with a NUL character")
        connection.send(message).add_done_callback(sent)
    except BaseException:
        close_descriptors(message)
        raise


def close_descriptors(message: Any) -> None:
    while message.unix_fds:
        with suppress(OSError):  # Linux frees the descriptor even if closing reports an error
            os.close(message.unix_fds.pop())


def _holds_nul(value: object) -> bool:
    """Look for a string with a NUL, which the libraries may send, making the broker hang up."""
    if isinstance(value, dict):
        return _holds_nul([*value, *value.values()])
    if isinstance(value, list | tuple):
        return any(map(_holds_nul, value))
    return (
        _holds_nul(value.value)
        if isinstance(value, Variant)
        else isinstance(value, str) and "\0" in value
    )


async def call(
    connection: Any,
    service: str,
    path: str,
    member: str,
    signature: str,
    body: Sequence[object],
    fds: Sequence[int] = (),
    activate: bool = True,
) -> Any:
    """Call "interface.Member", and return the reply. An error reply is raised as an `Error`."""
    if _holds_nul(body):
        raise InvalidArgsError("D-Bus cannot carry a name with a NUL character")
    interface, _, method = member.rpartition(".")
    message = Message(service, path, interface, method, signature=signature, body=list(body))
    message.unix_fds = list(fds)
    if not activate:
        message.flags = MessageFlag.NO_AUTOSTART
    try:
        reply = await connection.call(message) if connection.connected else None
    except (OSError, EOFError):
        reply = None
    if reply is None:
        raise UnavailableError("the connection to D-Bus was lost")
    if reply.message_type is MessageType.ERROR:
        raise from_dbus(reply.error_name, str(reply.body[0]) if reply.body else reply.error_name)
    return reply


async def ask_broker(connection: Any, method: str, signature: str, *body: object) -> Any:
    member = f"{BROKER}.{method}"
    reply = await call(connection, BROKER, "/org/freedesktop/DBus", member, signature, body)
    return reply.body[0] if reply.body else None
