"""Answers D-Bus method calls, each caller's in the order in which they arrive.

Every call that is taken from the queue ends in `_reply` or `_confirm`, exactly once. It is answered
as a success only if its handler, and any future that the handler returned, succeeded.

The libraries' own service classes are not used, because they cannot tell a method its caller,
they announce objects from the wrong path, and they start a task for each call.
"""

import asyncio
import concurrent.futures
import inspect
import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from lvsvc.dbus import replies
from lvsvc.dbus.callers import Caller, Owners
from lvsvc.dbus.queues import MAX_PENDING, MAX_PENDING_PER_CALLER, CallQueues
from lvsvc.dbus.standard import PEER, Place, StandardError
from lvsvc.dbus.table import Export, Method, signature_of
from lvsvc.engine.futures import Written
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.ipc import library
from lvsvc.ipc.library import MessageFlag, MessageType
from lvsvc.text import quoted, suggest

log = logging.getLogger(__name__)

_MAX_UNSENT_REPLIES = 256
_MAX_UNSENT_BYTES = 4 << 20
_MAX_DESCRIPTORS = 64
# CancelledError is no Exception, and a handler raises it by reading a cancelled future.
_FAILURES = (Exception, asyncio.CancelledError)
# As a number, since arithmetic on the libraries' flags is slow.
_WANTS_NO_REPLY = int(MessageFlag.NO_REPLY_EXPECTED.value)


class _Route(NamedTuple):
    export: Export | None
    instance: Any
    method: Method


class Dispatcher:
    def __init__(self, connection: Any, exports: Mapping[str, Export], owners: Owners) -> None:
        self._owners = owners
        self._connection = connection
        self._exports = exports
        # The event loop holds its tasks only weakly.
        self._awaited: set[asyncio.Future[Any]] = set()
        self._with_descriptor: set[int] = set()
        self._queues = CallQueues(self._handle, self._is_congested)
        # By path, interface, member and signature. Only exported objects are here.
        self._routes: dict[tuple[str, ...], _Route] = {}
        connection.add_message_handler(self._on_message)
        connection.reader.on_repeat = self._on_call

    @property
    def _unsent(self) -> int:
        return library.unsent_messages(self._connection)

    def _is_congested(self) -> bool:
        return bool(self._connection.unsent) and (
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
        self._on_call(message)
        return True

    def _on_call(self, message: Any, is_alone: bool = False) -> None:
        if self._queues.add(message, is_alone):
            return
        self._close_descriptor(message)
        # If the broker has stopped reading, refusals are dropped so that they cannot fill memory.
        if self._unsent < MAX_PENDING:
            text = f"too many calls are pending; each caller may have {MAX_PENDING_PER_CALLER}"
            self._send_or_fail(message, partial(replies.refusal, message, LimitExceededError(text)))

    def _handle(self, message: Any) -> None:
        try:
            _, instance, method = self._route(message)
            caller = [Caller(message.sender, self._owners)] if method.wants_caller else []
            if message.signature.startswith("h"):
                result = self._with_file(message, partial(method.handler, instance), caller)
            else:
                result = method.handler(instance, *message.body, *caller)
        except _FAILURES as error:
            self._refuse(message, error)
        else:
            self._answer_when_done(message, method, result)

    def _route(self, message: Any) -> _Route:
        key = message.path, message.interface, message.member, message.signature
        export, route = self._exports.get(message.path), self._routes.get(key)
        if route and route.export is export:
            return route
        if route:  # the board has changed
            self._routes.clear()
        instance, method = self._find(message)
        if message.signature != (expected := signature_of(method.inputs)):
            raise InvalidArgsError(
                f'{method.name} takes "{expected}" ({method.inputs or "no arguments"}), '
                f'not "{message.signature}"'
            )
        route = _Route(export, instance, method)
        if export:
            self._routes[key] = route
        return route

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
        if isinstance(result, Written) and not result.done():
            result.on_end = partial(self._confirm, message)
            return
        try:
            future = _as_future(result)
        except _FAILURES as error:
            self._refuse(message, error)
            return
        if future is None:
            self._reply(message, partial(replies.success, message, method, result))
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

    def _confirm(self, message: Any, error: Exception | None) -> None:
        """The short way to answer a write."""
        if error:
            self._refuse(message, error)
            return
        self._queues.finished(message)
        if message.unix_fds:
            self._close_descriptor(message)
        if _wants_reply(message):
            library.send_empty_reply(self._connection, message)

    def _refuse(self, message: Any, error: BaseException) -> None:
        self._reply(message, partial(replies.refusal, message, error))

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
                self._send(message, replies.crash(message, error))
            except _FAILURES:
                log.exception("%s cannot be answered", message.member)

    def _send(self, message: Any, reply: Any) -> None:
        if _wants_reply(message):
            library.send(self._connection, reply)
        else:
            library.close_descriptors(reply)


def _wants_reply(message: Any) -> bool:
    return not int(message.flags) & _WANTS_NO_REPLY


def _as_future(result: object) -> "asyncio.Future[Any] | None":
    """Return a future for any kind of unfinished work, or None for a plain result."""
    if isinstance(result, concurrent.futures.Future):
        return asyncio.wrap_future(result)
    if result is not None and inspect.isawaitable(result):
        return asyncio.ensure_future(result)
    return None
