"""The bridge's stream, which waits for the service, and is replaced whenever it ends."""

import logging
import math
import select
import time
from contextlib import suppress
from typing import Any

from lvsvc.client import Client, Error, Stream, UnavailableError
from lvsvc.core.listener import Listener
from lvsvc.core.receiver import Receiver

log = logging.getLogger(__name__)

_RETRY_S = 0.25
# Time for the broker to notice a service that has exited, which a call would start again.
_FIRST_RETRY_S = 0.05


class Output:
    """The core writes to the service's own socket, which a stream that reconnects would hide."""

    def __init__(
        self,
        session: bool,
        target: str,
        options: dict[str, Any],
        receiver: Receiver,
        listener: Listener,
    ) -> None:
        self._session, self._target, self._options = session, target, options
        self._receiver, self._listener = receiver, listener
        self._client: Client | None = None
        self._stream: Stream | None = None
        self._complaint = ""
        self._owes_release = False
        self.due_s = 0.0  # when to call keep_up(), unless the listener returns sooner

    def keep_up(self) -> None:
        """Notice the stream's end, and open a new one when that is due.

        Until the first connection, an error that waiting cannot cure, such as an unknown target, is
        raised. Later errors are logged.
        """
        if self._stream and _is_readable(self._stream):
            self._close(retry_after_s=_FIRST_RETRY_S)
        if time.monotonic() < self.due_s:
            return
        try:
            stream, led_colors = self._open()
        except Error as error:
            if not self._receiver.frame_size and not isinstance(error, UnavailableError):
                raise
            if self._complaint != str(error):
                log.warning("waiting for the service: %s", error)
            self._complaint, self.due_s = str(error), time.monotonic() + _RETRY_S
            return
        if self._complaint:
            log.info("connected to the service")
        self._stream, self._complaint, self.due_s = stream, "", math.inf
        self._receiver.fit(stream.frame_size, led_colors)
        self._receiver.connect(stream.fileno())
        self._listener.watch(stream.fileno())

    def release(self) -> None:
        """Uncover the LEDs. keep_up() then changes to a stream that has had no frame."""
        # A service that is away comes back with the last frame, and a new stream would keep that.
        self._owes_release = True
        if self._client and self._stream and not _is_readable(self._stream):
            with suppress(UnavailableError):
                self._release_layer(self._client)
            self._close(retry_after_s=0)

    def _open(self) -> tuple[Stream, list[tuple[str, ...]]]:
        self._client = client = self._client or Client(session=self._session)
        # Only the first call may start the service, since somebody may have stopped it on purpose.
        if self._receiver.frame_size and not client.is_running():
            raise UnavailableError("lvsvc is not running on this bus")
        if self._owes_release:
            self._release_layer(client)
        led_colors = [led.colors for led in client.leds(self._target)]
        return client.stream(self._target, reconnect=False, **self._options), led_colors

    def _release_layer(self, client: Client) -> None:
        try:
            client.release(self._options["layer"], fade_ms=self._options.get("fade_ms", 0))
        except UnavailableError:
            raise
        except Error as error:
            log.warning("while uncovering the LEDs: %s", error)
        self._owes_release = False

    def _close(self, retry_after_s: float) -> None:
        self._receiver.connect(None)
        if self._stream:
            self._stream.close()
        self._stream, self.due_s = None, time.monotonic() + retry_after_s


def _is_readable(stream: Stream) -> bool:
    poller = select.poll()
    poller.register(stream, select.POLLIN)
    return bool(poller.poll(0))
