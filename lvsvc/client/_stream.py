"""The `Stream` class, which sends frames to the service over a socket."""

import socket
from typing import Any, Self

from lvsvc.client._colors import to_bytes
from lvsvc.errors import InvalidArgsError, UnavailableError


class Stream:
    """Sends frames to one target, on a layer that lasts until the stream is closed.

    `Client.stream` opens one. `frame_size` is the number of levels in each frame.
    """

    def __init__(self, fd: int, frame_size: int) -> None:
        self._socket = socket.socket(fileno=fd)
        self._socket.set_inheritable(False)
        self.frame_size = frame_size

    def send(self, levels: Any) -> None:
        """Send a frame, as any buffer of bytes or as whole numbers.

        This does not wait for the chips. If frames come faster than the bus can write them, the
        newest one wins.
        """
        frame = to_bytes(levels)
        if len(frame) != self.frame_size:
            raise InvalidArgsError(f"the stream takes {self.frame_size} levels, not {len(frame)}")
        try:
            self._socket.send(frame, socket.MSG_NOSIGNAL)
        except OSError as error:
            raise UnavailableError(f"the stream is closed ({error.strerror})") from None

    def fileno(self) -> int:
        """Return the socket's descriptor. It becomes readable if the service closes the stream."""
        return self._socket.fileno()

    def close(self) -> None:
        """End the stream, and uncover whatever lies below its layer."""
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
