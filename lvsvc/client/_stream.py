"""The `Stream` class, which sends frames to the service over a socket."""

import os
import socket
import weakref
from typing import Any, Self

from lvsvc.client._colors import to_bytes
from lvsvc.client._link import Link
from lvsvc.errors import InvalidArgsError


class Stream:
    """Sends frames to one target, on a layer that lasts until the stream is closed.

    `Client.stream` opens one. `frame_size` is the number of levels in each frame.
    """

    def __init__(self, fd: int | Link, frame_size: int) -> None:
        if isinstance(fd, int):
            os.set_inheritable(fd, False)
            fd = Link(socket.socket(fileno=fd))
        self._link = fd
        self.frame_size = frame_size
        # The link's thread keeps the link alive, but a stream that is dropped must still end.
        weakref.finalize(self, self._link.close).atexit = False

    def send(self, levels: Any) -> None:
        """Send a frame, as any buffer of bytes or as whole numbers.

        This does not wait for the chips. If frames come faster than the bus can write them, the
        newest one wins. While the service is away, the newest frame waits for its return. Once the
        stream has ended for good, this raises `UnavailableError`.
        """
        frame = to_bytes(levels)
        if len(frame) != self.frame_size:
            raise InvalidArgsError(f"the stream takes {self.frame_size} levels, not {len(frame)}")
        self._link.send(frame)

    def fileno(self) -> int:
        """Return a socket's descriptor that takes frames, and is readable once the stream ends."""
        return self._link.fileno()

    def close(self) -> None:
        """End the stream, and uncover whatever lies below its layer."""
        self._link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
