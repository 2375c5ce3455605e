"""Answering method calls, each caller's in the order in which they arrive.

The libraries' own service classes cannot tell a method its caller, announce objects from the
wrong path, and start a task for each call.
"""

import asyncio
import logging
import socket
from collections.abc import Mapping
from functools import partial
from typing import Any

from lvsvc.dbus.callers import Caller, Owners
from lvsvc.dbus.queues import MAX_PENDING, MAX_PENDING_PER_CALLER, CallQueues
from lvsvc.dbus.standard import Place, StandardError
from lvsvc.dbus.table import Export, Method, signature_of
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.ipc import library
from lvsvc.ipc.library import Message, MessageFlag, MessageType
from lvsvc.text import printable, quoted, suggest

log = logging.getLogger(__name__)

_MAX_UNSENT_REPLIES = 256


class Dispatcher:
    def __init__(self, connection: Any, exports: Mapping[str, Export], owners: Owners) -> None:
        self._owners = owners
        self._connection = connection
        self._exports = exports
        self._queues = CallQueues(self._handle, lambda: self._unsent > _MAX_UNSENT_REPLIES)
        connection.add_message_handler(self._on_message)

    @property
    def _unsent(self) -> int:
        return library.unsent_messages(self._connection)

    def _on_message(self, message: Any) -> bool:
        # No method takes a descriptor, and the libraries never close one.
        library.close_descriptors(message)
        if message.message_type is not MessageType.METHOD_CALL:
            return False
        # A broker that takes no replies gets no more of them.
        if not self._queues.add(message) and self._unsent < MAX_PENDING:
            text = f"too many calls are pending; each caller may have {MAX_PENDING_PER_CALLER}"
            self._send(message, Message.new_error(message, LimitExceededError.dbus_name, text))
        return True

    def _handle(self, message: Any) -> None:
        try:
            subject, method = self._find(message)
            if message.signature != (expected := signature_of(method.inputs)):
                raise InvalidArgsError(
                    f'{method.name} takes "{expected}" ({method.inputs or "no arguments"}), '
                    f'not "{message.signature}"'
                )
            caller = [Caller(message.sender, self._owners)] if method.wants_caller else []
            result = method.handler(subject, *message.body, *caller)
        except Exception as error:
            self._refuse(message, error)
            return
        if isinstance(result, asyncio.Future):
            result.add_done_callback(partial(self._finish, message, method))
        else:
            self._answer(message, method, result)

    def _find(self, message: Any) -> tuple[Any, Method]:
        place = Place(message.path, self._exports)
        export = self._exports.get(place.path)
        if export is None and not place.children:
            advice = suggest(place.path, self._exports, "GetManagedObjects lists them")
            raise StandardError(
                "UnknownObject", f"there is no object {quoted(place.path)}; {advice}"
            )
        offers = [(export.subject, each) for each in export.interfaces] if export else []
        offers += [(place, each) for each in place.standard_interfaces]
        offers = [offer for offer in offers if message.interface in (None, offer[1].name)]
        if not offers:
            raise StandardError("UnknownInterface", f"{place.path} has no {message.interface}")
        for subject, interface in offers:
            if method := interface.methods.get(message.member):
                return subject, method
        known = [name for _, interface in offers for name in interface.methods]
        advice = suggest(message.member, known, "introspection lists them")
        raise StandardError("UnknownMethod", f"there is no method {message.member}; {advice}")

    def _finish(self, message: Any, method: Method, future: "asyncio.Future[Any]") -> None:
        if future.cancelled():
            self._refuse(message, Error("the service is stopping"))
        elif error := future.exception():
            self._refuse(message, error)
        else:
            self._answer(message, method, future.result())

    def _answer(self, message: Any, method: Method, result: object) -> None:
        signature, descriptors = signature_of(method.output), []
        if isinstance(result, socket.socket):
            descriptors, result = [result.detach()], 0  # the body holds an index
        body = [result] if signature else []
        self._reply(message, Message.new_method_return(message, signature, body, descriptors))

    def _refuse(self, message: Any, error: BaseException) -> None:
        if not isinstance(error, Error):
            log.error("%s crashed", message.member, exc_info=error)
            error = Error(f"internal error ({type(error).__name__}); the service's log has more")
        text = "\n".join(map(printable, str(error).split("\n")))
        self._reply(message, Message.new_error(message, error.dbus_name, text))

    def _reply(self, message: Any, reply: Any) -> None:
        self._queues.finished(message)
        self._send(message, reply)

    def _send(self, message: Any, reply: Any) -> None:
        if message.flags & MessageFlag.NO_REPLY_EXPECTED:
            library.close_descriptors(reply)
        else:
            library.send(self._connection, reply)
