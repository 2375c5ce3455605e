"""The bridge's stream, which waits for a first service, and is replaced if somebody ends it."""

import logging
import select
import time
from contextlib import suppress
from typing import Any

from lvsvc.client import Client, Error, Stream, UnavailableError

log = logging.getLogger(__name__)

_RETRY_S = 0.25


class BridgeOutput:
    """Restarts of the service are the business of `Stream` itself."""

    def __init__(self, session: bool, target: str, options: dict[str, Any]) -> None:
        self._session, self._target, self._options = session, target, options
        self._client: Client | None = None
        self._stream: Stream | None = None
        self._frame: bytes | None = None
        self._retry_s = 0.0
        self._complaint = ""
        self.frame_size = 0  # until the first connection

    def keep_up(self) -> None:
        """Open a stream if there is none, or if it has ended. Call this regularly.

        Until the first connection, an error that waiting cannot cure, such as an unknown target, is
        raised. Later errors are logged.
        """
        if self._stream and select.select([self._stream], [], [], 0)[0]:
            self._stream.close()
            self._stream = None
        if self._stream or time.monotonic() < self._retry_s:
            return
        self._retry_s = time.monotonic() + _RETRY_S
        try:
            self._client = self._client or Client(session=self._session)
            self._stream = self._client.stream(self._target, **self._options)
        except Error as error:
            if not self.frame_size and not isinstance(error, UnavailableError):
                raise
            if self._complaint != str(error):
                log.warning("waiting for the service: %s", error)
            self._complaint = str(error)
            return
        if self._complaint:
            log.info("connected to the service")
        self._complaint, self.frame_size = "", self._stream.frame_size
        if self._frame is not None and len(self._frame) == self.frame_size:
            self.show(self._frame)

    def show(self, frame: bytes) -> None:
        self._frame = frame
        if self._stream:
            with suppress(Error):  # keep_up() will notice
                self._stream.send(frame)

    def release(self) -> None:
        """Uncover the LEDs, by changing to a stream that has had no frame."""
        self._frame, self._retry_s = None, 0.0
        if self._client and self._stream:
            with suppress(Error):
                fade_ms = self._options.get("fade_ms", 0)
                self._client.release(self._options["layer"], fade_ms=fade_ms)
            self._stream.close()
            self._stream = None
            self.keep_up()
