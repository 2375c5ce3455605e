"""The bridge's inner loop, which takes frames from UDP sockets to streams."""

import math
import os
import select
import socket
from collections.abc import Collection
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.core.receiver import Receiver

_NEVER_NS = 2**63 - 1


class Listener:
    """It owns none of the descriptors. Closing one takes it out."""

    def __init__(self) -> None:
        self._epoll = select.epoll()
        self._sockets: dict[Receiver, dict[socket.socket, Any]] = {}

    def feed(self, receiver: Receiver, sockets: Collection[socket.socket]) -> None:
        """Give the receiver the packets of these sockets. Its other sockets must be closed."""
        known = self._sockets.get(receiver, {})
        self._sockets[receiver] = {
            udp: known.get(udp) or self._add(receiver, udp) for udp in sockets
        }

    def watch(self, fd: int) -> None:
        """Make run() return while this descriptor is readable."""
        _check(lib.lv_listener_watch(self._epoll.fileno(), fd))

    def run(self, deadline_s: float) -> None:
        """Go on until a receiver has news, or until this moment of the monotonic clock."""
        deadline_ns = _NEVER_NS if deadline_s == math.inf else math.ceil(deadline_s * 1e9)
        receivers = [receiver._c for receiver in self._sockets]
        lib.lv_listener_run(self._epoll.fileno(), receivers, len(receivers), deadline_ns)

    def _add(self, receiver: Receiver, udp: socket.socket) -> Any:
        buffer = ffi.new("uint8_t[]", lib.LV_BATCH * receiver._c.protocol.largest_packet)
        reader = ffi.new("struct lv_udp *", (udp.fileno(), receiver._c, buffer))
        _check(lib.lv_listener_add(self._epoll.fileno(), reader))
        return reader, buffer


def _check(error: int) -> None:
    if error:
        raise OSError(error, os.strerror(error))
