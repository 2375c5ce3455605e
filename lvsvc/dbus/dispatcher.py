"""Answers D-Bus method calls, each caller's in the order in which they arrive.

Every call that is taken from the queue ends in `_reply`, exactly once. It is answered as a success
only if its handler, and any future that the handler returned, succeeded.

The libraries' own service classes are not used, because they cannot tell a method its caller,
they announce objects from the wrong path, and they start a task for each call.
"""

import asyncio
import concurrent.futures
import inspect
import logging
import socket
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from lvsvc.dbus.callers import Caller, Owners
from lvsvc.dbus.queues import MAX_PENDING, MAX_PENDING_PER_CALLER, CallQueues
from lvsvc.dbus.standard import PEER, Place, StandardError
from lvsvc.dbus.table import Export, Method, signature_of
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.ipc import encoding, library
from lvsvc.ipc.library import Message, MessageFlag, MessageType
from lvsvc.text import printable, quoted, suggest

log = logging.getLogger(__name__)

_MAX_UNSENT_REPLIES = 256
_MAX_UNSENT_BYTES = 4 << 20
_MAX_DESCRIPTORS = 64
_MAX_ERROR_CHARACTERS = 1 << 16
# CancelledError is no Exception, and a handler raises it by reading a cancelled future.
_FAILURES = (Exception, asyncio.CancelledError)


class Dispatcher:
    def __init__(self, connection: Any, exports: Mapping[str, Export], owners: Owners) -> None:
        self._owners = owners
        self._connection = connection
        self._exports = exports
        # The event loop holds its tasks only weakly.
        self._awaited: set[asyncio.Future[Any]] = set()
        self._with_descriptor: set[int] = set()
        self._queues = CallQueues(self._handle, self._is_congested)
        connection.add_message_handler(self._on_message)

    @property
    def _unsent(self) -> int:
        return library.unsent_messages(self._connection)

    def _is_congested(self) -> bool:
        return (
            self._unsent > _MAX_UNSENT_REPLIES
            or library.unsent_bytes(self._connection) > _MAX_UNSENT_BYTES
        )

    def _on_message(self, message: Any) -> bool:
        # The libraries never close a descriptor, and only a first argument can be one.
        if message.signature.startswith("h") and self._has_room_for_descriptor(message):
            self._with_descriptor.add(id(message))
        else:
            library.close_descriptors(message)
        if message.message_type is not MessageType.METHOD_CALL:
            return False
        # If the broker has stopped reading, refusals are dropped so that they cannot fill memory.
        if self._queues.add(message):
            return True
        self._close_descriptor(message)
        if self._unsent < MAX_PENDING:
            text = f"too many calls are pending; each caller may have {MAX_PENDING_PER_CALLER}"
            self._send_or_fail(message, partial(_error_reply, message, LimitExceededError(text)))
        return True

    def _handle(self, message: Any) -> None:
        try:
            instance, method = self._find(message)
            if message.signature != (expected := signature_of(method.inputs)):
                raise InvalidArgsError(
                    f'{method.name} takes "{expected}" ({method.inputs or "no arguments"}), '
                    f'not "{message.signature}"'
                )
            caller = [Caller(message.sender, self._owners)] if method.wants_caller else []
            if expected.startswith("h"):
                result = self._with_file(message, partial(method.handler, instance), caller)
            else:
                result = method.handler(instance, *message.body, *caller)
        except _FAILURES as error:
            self._refuse(message, error)
        else:
            self._answer_when_done(message, method, result)

    def _has_room_for_descriptor(self, message: Any) -> bool:
        is_call = message.message_type is MessageType.METHOD_CALL
        return (
            is_call and len(message.unix_fds) == 1 and len(self._with_descriptor) < _MAX_DESCRIPTORS
        )

    def _close_descriptor(self, message: Any) -> None:
        self._with_descriptor.discard(id(message))
        library.close_descriptors(message)

    def _with_file(self, message: Any, handler: Callable[..., Any], caller: list[Caller]) -> object:
        """Reading a file takes time, and the caller's later calls must not overtake it."""
        if message.body[0] != 0 or not message.unix_fds:
            raise InvalidArgsError(
                f"the call must carry one descriptor; at most {_MAX_DESCRIPTORS} may be pending"
            )
        task = asyncio.ensure_future(handler(message.unix_fds[0], *message.body[1:], *caller))
        self._queues.hold(message.sender)
        task.add_done_callback(lambda _: self._queues.resume(message.sender))
        return task

    def _find(self, message: Any) -> tuple[Any, Method]:
        place = Place(message.path, self._exports)
        export = self._exports.get(place.path)
        # The specification has Peer on every path, whether or not an object is there.
        if export is None and message.interface != PEER.name and not place.children:
            advice = suggest(place.path, self._exports, "GetManagedObjects lists them")
            raise StandardError(
                "UnknownObject", f"there is no object {quoted(place.path)}; {advice}"
            )
        offers = [(export.instance, each) for each in export.interfaces] if export else []
        offers += [(place, each) for each in place.standard_interfaces]
        offers = [offer for offer in offers if message.interface in (None, offer[1].name)]
        if not offers:
            raise StandardError("UnknownInterface", f"{place.path} has no {message.interface}")
        for instance, interface in offers:
            if method := interface.methods.get(message.member):
                return instance, method
        known = [name for _, interface in offers for name in interface.methods]
        advice = suggest(message.member, known, "introspection lists them")
        raise StandardError("UnknownMethod", f"there is no method {message.member}; {advice}")

    def _answer_when_done(self, message: Any, method: Method, result: object) -> None:
        try:
            future = _as_future(result)
        except _FAILURES as error:
            self._refuse(message, error)
            return
        if future is None:
            self._reply(message, partial(_success_reply, message, method, result))
        else:
            self._awaited.add(future)
            future.add_done_callback(partial(self._on_done, message, method))

    def _on_done(self, message: Any, method: Method, future: "asyncio.Future[Any]") -> None:
        self._awaited.discard(future)
        if future.cancelled():
            self._refuse(message, Error("the service is stopping"))
        elif (error := future.exception()) is not None:
            self._refuse(message, error)
        else:
            self._answer_when_done(message, method, future.result())

    def _refuse(self, message: Any, error: BaseException) -> None:
        self._reply(message, partial(_error_reply, message, error))

    def _reply(self, message: Any, build_reply: Callable[[], Any]) -> None:
        self._queues.finished(message)
        self._close_descriptor(message)
        self._send_or_fail(message, build_reply)

    def _send_or_fail(self, message: Any, build_reply: Callable[[], Any]) -> None:
        """Send the reply, or an internal error if it cannot be built or sent. Never raises."""
        try:
            self._send(message, build_reply())
        except _FAILURES as error:
            try:
                self._send(message, _crash_reply(message, error))
            except _FAILURES:
                log.exception("%s cannot be answered", message.member)

    def _send(self, message: Any, reply: Any) -> None:
        if message.flags & MessageFlag.NO_REPLY_EXPECTED:
            library.close_descriptors(reply)
        else:
            library.send(self._connection, reply)


def _as_future(result: object) -> "asyncio.Future[Any] | None":
    """Return a future for any kind of unfinished work, or None for a plain result."""
    if isinstance(result, concurrent.futures.Future):
        return asyncio.wrap_future(result)
    if result is not None and inspect.isawaitable(result):
        return asyncio.ensure_future(result)
    return None


def _success_reply(message: Any, method: Method, result: object) -> Any:
    signature = signature_of(method.output)
    if signature.startswith(("a", "(")):
        try:
            return encoding.Reply(message, signature, result)
        except LimitExceededError as error:
            text = "; ".join(filter(None, (str(error), method.if_too_large)))
            return _error_reply(message, LimitExceededError(text))
    if not isinstance(result, socket.socket):
        return Message.new_method_return(message, signature, [result] if signature else [], [])
    with result:
        # The body holds the descriptor's index. The reply owns the descriptor once it is built.
        reply = Message.new_method_return(message, signature, [0], [result.fileno()])
        result.detach()
    return reply


def _error_reply(message: Any, error: BaseException) -> Any:
    if not isinstance(error, Error):
        return _crash_reply(message, error)
    # An error may quote its call, or list the problems of a whole board.
    if len(text := str(error)) > _MAX_ERROR_CHARACTERS:
        text = text[:_MAX_ERROR_CHARACTERS] + "..."
    text = "\n".join(map(printable, text.split("\n")))
    return Message.new_error(message, error.dbus_name, text)


def _crash_reply(message: Any, error: BaseException) -> Any:
    log.error("%s crashed", message.member, exc_info=error)
    text = f"internal error ({type(error).__name__}); the service's log has more"
    return Message.new_error(message, Error.dbus_name, text)
