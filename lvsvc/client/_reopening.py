"""Finds out why the service closed a stream, and opens it again if the service has restarted."""

import asyncio
import logging
import os
import socket
import threading
import time
from contextlib import ExitStack, suppress
from typing import Any

from lvsvc.client._connection import Connection, Instance
from lvsvc.errors import Error, UnavailableError
from lvsvc.ipc import names

log = logging.getLogger("lvsvc.client")

_LOG_AFTER_S = 2.0
_EAGER_S, _EAGER_PAUSE_S, _PATIENT_PAUSE_S = 10.0, 0.05, 0.5


class Opener:
    """Opens one stream, as often as it is needed, with the same target and options."""

    def __init__(
        self, connection: Connection, path: str, frame_size: int, options: dict[str, Any]
    ) -> None:
        self._connection, self._path, self._options = connection, path, options
        self._frame_size = frame_size
        self._is_transient = "transient" in options and options["transient"].value
        self._server: Instance | None = None

    async def open(self, connection: Connection) -> socket.socket:
        """Open the stream, and note which process serves it."""
        opening = asyncio.ensure_future(
            connection.call(self._path, "Output.OpenStream", "a{sv}", self._options)
        )
        try:
            fd = await asyncio.shield(opening)
        except asyncio.CancelledError:
            opening.add_done_callback(_close_unwanted)
            raise
        with ExitStack() as undo:
            opened = undo.enter_context(socket.socket(fileno=fd))
            opened.set_inheritable(False)
            self._server = None
            with suppress(UnavailableError):
                self._server = await connection.instance()
            undo.pop_all()
        return opened

    def reopen(self, ended: threading.Event) -> socket.socket | None:
        """Wait for the next service, and return the new socket, or None once `ended` is set.

        This raises an `Error` if the stream cannot go on. It never starts the service, since
        somebody may have stopped that on purpose.
        """
        start_s, connection, has_logged = time.monotonic(), self._connection, False
        with ExitStack() as stack:
            while not ended.is_set():
                waited_s = time.monotonic() - start_s
                if connection.is_closed and self._is_transient:
                    raise Error("its client is closed")
                with suppress(UnavailableError):
                    if connection.is_closed:  # a stream may outlive its client
                        connection = Connection(connection.address)
                        stack.callback(connection.close)
                    if opened := connection.run(self._attempt(connection)):
                        log.info("the stream is open again")
                        return opened
                if waited_s > _LOG_AFTER_S and not has_logged:
                    log.info("waiting for the service")
                    has_logged = True
                ended.wait(_EAGER_PAUSE_S if waited_s < _EAGER_S else _PATIENT_PAUSE_S)
        return None

    async def _attempt(self, connection: Connection) -> socket.socket | None:
        if not (server := await connection.instance()):
            return None
        try:
            get = f"{names.PROPERTIES}.Get"
            reply = await connection.call(self._path, get, "ss", "", "FrameSize", to=server.name)
            if (size := reply.value) != self._frame_size:
                raise Error(f"its target now takes {size} levels")
            if server != self._server:
                return await self.open(connection)
        except Error:
            # A refusal counts only if the process that gave it is still there.
            if await connection.instance() == server:
                raise
            return None
        # A service that is stopping keeps its streams open until it exits.
        raise Error("the service has ended it")


def _close_unwanted(opening: "asyncio.Future[int]") -> None:
    """Its caller has been cancelled, and the open stream would hold its layer for ever."""
    if not opening.cancelled() and not opening.exception():
        os.close(opening.result())
