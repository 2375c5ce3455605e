"""Builds the reply to a D-Bus call, from its handler's result or error."""

import logging
import socket
from collections.abc import Sequence
from typing import Any

from lvsvc.dbus.table import Method, signature_of
from lvsvc.errors import Error, LimitExceededError
from lvsvc.ipc import encoding
from lvsvc.ipc.library import Message, MessageType
from lvsvc.text import printable

log = logging.getLogger(__name__)

_MAX_ERROR_CHARACTERS = 1 << 16


def success(message: Any, method: Method, result: object) -> Any:
    signature = signature_of(method.output)
    if signature.startswith(("a", "(")):
        try:
            return encoding.reply(message, signature, result)
        except LimitExceededError as error:
            text = "; ".join(filter(None, (str(error), method.if_too_large)))
            return refusal(message, LimitExceededError(text))
    if not isinstance(result, socket.socket):
        return _message_for(message, signature, [result] if signature else [])
    with result:
        # The body holds the descriptor's index. The reply owns the descriptor once it is built.
        reply = _message_for(message, signature, [0], unix_fds=[result.fileno()])
        result.detach()
    return reply


def refusal(message: Any, error: BaseException) -> Any:
    if not isinstance(error, Error):
        return crash(message, error)
    # An error may quote its call, or list the problems of a whole board.
    if len(text := str(error)) > _MAX_ERROR_CHARACTERS:
        text = text[:_MAX_ERROR_CHARACTERS] + "..."
    text = "\n".join(map(printable, text.split("\n")))
    return _message_for(message, "s", [text], error.dbus_name)


def crash(message: Any, error: BaseException) -> Any:
    log.error("%s crashed", message.member, exc_info=error)
    text = f"internal error ({type(error).__name__}); the service's log has more"
    return _message_for(message, "s", [text], Error.dbus_name)


def _message_for(
    call: Any,
    signature: str,
    body: list[Any],
    error_name: str | None = None,
    unix_fds: Sequence[int] = (),
) -> Any:
    return Message(
        message_type=MessageType.ERROR if error_name else MessageType.METHOD_RETURN,
        destination=call.sender,
        reply_serial=call.serial,
        error_name=error_name,
        signature=signature,
        body=body,
        unix_fds=list(unix_fds),
    )
