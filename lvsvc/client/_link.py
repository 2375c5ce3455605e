"""The socket behind a stream, and the thread that replaces it when the service restarts."""

import math
import os
import select
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from weakref import WeakSet

from lvsvc.client._reopening import Opener
from lvsvc.errors import Error, UnavailableError

_LONGEST_JOIN_S = 1.0


class Link:
    """A socket of frames that ends when the service closes it."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected

    def send(self, frame: bytes) -> None:
        """Send one frame."""
        try:
            self._socket.send(frame, socket.MSG_NOSIGNAL)
        except OSError as error:
            raise UnavailableError(f"the stream is closed ({error.strerror})") from None

    def fileno(self) -> int:
        """Return the descriptor that the stream's owner may use."""
        return self._socket.fileno()

    def close(self) -> None:
        """End the stream."""
        self._socket.close()


class LastingLink(Link):
    """A link that outlives the service. Its thread sleeps until the socket ends.

    The owner's descriptor must stay the same, and become readable only at the final end. So it is
    one end of a pair of our own, and the thread passes on whatever is written to it.
    """

    def __init__(
        self, connected: socket.socket, opener: Opener, frame_size: int, timeout_ms: int
    ) -> None:
        super().__init__(connected)
        self._opener, self._frame_size = opener, frame_size
        self._timeout_s = timeout_ms / 1000 or math.inf
        self._last, self._last_expires_s = b"", 0.0
        self._lock = threading.Lock()  # for the socket and the last frame
        self._ended, self._reason = threading.Event(), ""
        self._pid = os.getpid()
        self._thread = threading.Thread(target=self._run, name="lvsvc stream", daemon=True)
        with ExitStack() as undo:
            undo.enter_context(connected)
            pair = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
            self._outer, self._inner = map(undo.enter_context, pair)
            # Unlike poll(), epoll does not keep a socket open that another thread has closed.
            self._poller = undo.enter_context(select.epoll())
            self._poller.register(self._inner, select.EPOLLIN | select.EPOLLRDHUP)
            self._poller.register(connected, select.EPOLLRDHUP)
            self._thread.start()
            undo.pop_all()

    def send(self, frame: bytes) -> None:
        """Send one frame, or keep it for the service's return."""
        if self._is_forked:
            super().send(frame)
        elif self._ended.is_set():
            raise UnavailableError(f"the stream is closed ({self._reason})")
        else:
            self._pass_on(frame)

    def fileno(self) -> int:
        """Return the descriptor that the stream's owner may use."""
        return self._outer.fileno()

    @property
    def is_connected(self) -> bool:
        """Tell whether the service holds the other end of the socket now."""
        poller = select.poll()
        with suppress(ValueError):  # it has been closed
            poller.register(self._socket, select.POLLRDHUP)
            return not poller.poll(0)
        return False

    def end(self, reason: str) -> None:
        """End for good. This wakes the thread, and makes the owner's descriptor readable."""
        self._reason = self._reason or reason
        self._ended.set()
        with suppress(OSError):
            self._outer.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        """End the stream and its thread."""
        if not self._is_forked:
            self.end("by its owner")
        super().close()
        self._outer.close()
        # The thread may be opening the layer, which the owner could want for a new stream next.
        if threading.current_thread() is not self._thread:
            self._thread.join(_LONGEST_JOIN_S)

    @property
    def _is_forked(self) -> bool:
        """A child process has the sockets, but not the thread."""
        return os.getpid() != self._pid

    def _pass_on(self, packet: bytes) -> None:
        with self._lock:
            if len(packet) == self._frame_size:
                self._last, self._last_expires_s = packet, time.monotonic() + self._timeout_s
            connected = self._socket
        with suppress(OSError):  # the thread notices the end too
            connected.send(packet, socket.MSG_NOSIGNAL)

    def _run(self) -> None:
        try:
            while not self._ended.is_set():
                for fd, events in self._poller.poll():
                    if fd == self._inner.fileno():
                        self._relay(events)
                    else:
                        self._replace_socket()
        except (Error, OSError) as error:
            self.end(str(error))
        finally:
            self.end("by its owner")
            for each in self._socket, self._inner, self._poller:
                each.close()

    def _relay(self, events: int) -> None:
        if events & select.EPOLLRDHUP:
            self.end("by its owner")
        else:
            # One byte more keeps a packet that is too long from passing for a frame.
            self._pass_on(self._inner.recv(self._frame_size + 1))

    def _replace_socket(self) -> None:
        if not (fresh := self._opener.reopen(self._ended)):
            return
        with self._lock:
            old, self._socket = self._socket, fresh
            if time.monotonic() < self._last_expires_s:
                with suppress(OSError):
                    fresh.send(self._last, socket.MSG_NOSIGNAL)
        # A child process may hold the old socket too, and then closing would not unregister it.
        with old, suppress(ValueError):
            self._poller.unregister(old)
        with suppress(ValueError):  # the owner has just closed it
            self._poller.register(fresh, select.EPOLLRDHUP)


class LastingLinks:
    """The links of one client."""

    def __init__(self) -> None:
        self._links = WeakSet[LastingLink]()
        self._lock = threading.Lock()

    def add(self, link: LastingLink) -> None:
        """Know of a link for as long as it lives."""
        with self._lock:
            self._links.add(link)

    @contextmanager
    def ending(self) -> Iterator[None]:
        """Around a call that can end streams, so that their very next `send` raises.

        A link's own thread would first have to ask whether the service has restarted.
        """
        with self._lock:
            links = [link for link in self._links if link.is_connected]
        yield
        for link in links:
            if not link.is_connected:
                link.end("the service has ended it")
