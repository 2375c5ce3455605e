"""Hides the differences between dbus-next and dbus-fast, and works around the bugs of both."""

import asyncio
import importlib
import io
import logging
import os
import socket
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from lvsvc.errors import InvalidArgsError, UnavailableError, from_dbus
from lvsvc.ipc.choice import choose
from lvsvc.ipc.encoding import Encoded, empty_reply
from lvsvc.ipc.names import BROKER
from lvsvc.ipc.reader import Reader

log = logging.getLogger(__name__)

NAME, WHY_NOT_FAST = choose()
_library = importlib.import_module(NAME)
_MessageBus: Any = importlib.import_module(f"{NAME}.aio").MessageBus
_Unmarshaller = importlib.import_module(f"{NAME}._private.unmarshaller").Unmarshaller

Message: Any = _library.Message
MessageFlag: Any = _library.MessageFlag
MessageType: Any = _library.MessageType
Variant: Any = _library.Variant
BodyError: type[Exception] = _library.SignatureBodyMismatchError

_CONNECT_TIMEOUT_S = 25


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


class _Connection(_MessageBus):  # type: ignore[misc]
    reader: Reader
    unsent: Sequence[tuple[bytes, object, object]]  # without the message that is being written

    def take_over_socket(self) -> None:
        """Once it is connected."""
        self._writer.sock = _PatientSocket(self._sock)
        self.unsent = getattr(self._writer.messages, "_queue", self._writer.messages)
        self.reader = Reader(self._sock, _decode, self._deliver, self._finalize)
        asyncio.get_running_loop().add_reader(self._sock.fileno(), self.reader.read)

    def _deliver(self, message: Any) -> None:
        try:
            self._process_message(message)
        except Exception:
            log.exception("a D-Bus message could not be handled")


def _decode(data: bytes) -> Any:
    message = _Unmarshaller(io.BytesIO(data)).unmarshall()
    # Older releases of dbus-fast give "ay" as a bytearray, which cffi takes for no pointer.
    for index, value in enumerate(message.body):
        if isinstance(value, bytearray):
            message.body[index] = bytes(value)
        elif isinstance(value, dict) and isinstance(next(iter(value.values()), None), bytearray):
            message.body[index] = {key: bytes(each) for key, each in value.items()}
    return message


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
        connection = _Connection(bus_address=address, negotiate_unix_fd=True)
        await asyncio.wait_for(connection.connect(), _CONNECT_TIMEOUT_S)
    except Exception as error:  # the libraries raise many kinds
        reason = getattr(error, "strerror", None) or str(error) or "no answer"
        raise UnavailableError(f"cannot connect to D-Bus at {address}: {reason}") from None
    connection.take_over_socket()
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


def unsent_messages(connection: Any) -> int:
    return len(connection.unsent)


def unsent_bytes(connection: Any) -> int:
    """Without the message that is being written."""
    return sum(len(data) for data, _, _ in connection.unsent)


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


def send_empty_reply(connection: Any, call: Any) -> None:
    """It goes straight to the socket, unless other messages are waiting."""
    data = empty_reply(call)
    if connection._writer.buf is None and not connection.unsent:
        try:  # noqa: SIM105, since suppress() would cost as much as the rest
            data = data[connection._sock.send(data, socket.MSG_NOSIGNAL) :]
        except OSError:
            pass  # the library waits for room, or reports the loss
    if data:
        send(connection, Encoded(data))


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
