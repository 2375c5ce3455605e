import socket
from typing import Any, Self

from lvsvc.client._colors import to_bytes
from lvsvc.errors import InvalidArgsError, UnavailableError


class Stream:
    """Frames for one target, on a layer that lasts until the stream is closed."""

    def __init__(self, fd: int, frame_size: int) -> None:
        self._socket = socket.socket(fileno=fd)
        self._socket.set_inheritable(False)
        self.frame_size = frame_size

    def send(self, levels: Any) -> None:
        """`levels` is any buffer of bytes, or whole numbers. It does not wait for the chips."""
        frame = to_bytes(levels)
        if len(frame) != self.frame_size:
            raise InvalidArgsError(f"the stream takes {self.frame_size} levels, not {len(frame)}")
        try:
            self._socket.send(frame, socket.MSG_NOSIGNAL)
        except OSError as error:
            raise UnavailableError(f"the stream is closed ({error.strerror})") from None

    def fileno(self) -> int:
        """It becomes readable when the service closes the stream."""
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
