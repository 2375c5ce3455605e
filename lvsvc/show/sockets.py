"""UDP on one address of this machine, and the multicast groups on its interface."""

import logging
import select
import socket
import struct
from contextlib import suppress

from lvsvc.errors import Error

log = logging.getLogger(__name__)

# Linux's numbers; Python has no names for them.
_SO_TIMESTAMPNS, _IP_MULTICAST_ALL = 35, 49
_TIMESPEC = struct.Struct("ll")
_MAX_BATCH = 2048


class Listener:
    def __init__(self, address: str, port: int, shared: bool) -> None:
        """`shared` lets other programs have the port too, as is usual for sACN."""
        self._address, self._port, self._shared = address, port, shared
        self._has_complained = False
        try:
            self.sockets = {"": self._bind(address)}
        except OSError as error:
            raise Error(f"cannot listen on {address}, port {port}: {error.strerror}") from None

    def join(self, groups: set[str]) -> None:
        """A socket for each group, bound to it, so that nothing listens on other interfaces."""
        for group in self.sockets.keys() - groups - {""}:
            self.sockets.pop(group).close()
        for group in groups - self.sockets.keys():
            try:
                self.sockets[group] = self._bind(group, joins=True)
            except OSError as error:
                if not self._has_complained:
                    log.warning("no multicast on %s yet: %s", self._address, error.strerror)
                self._has_complained = True
                return

    def drain(self) -> list[bytes]:
        """In the order of arrival, so that a synchronisation follows its data."""
        packets: list[tuple[tuple[int, ...], bytes]] = []
        poller, by_fd = select.poll(), {each.fileno(): each for each in self.sockets.values()}
        for fd in by_fd:
            poller.register(fd, select.POLLIN)
        while len(packets) < _MAX_BATCH and (ready := poller.poll(0)):
            for fd, _ in ready:
                with suppress(BlockingIOError):
                    data, [(_, _, stamp)], _, _ = by_fd[fd].recvmsg(1 << 16, 64)
                    packets.append((_TIMESPEC.unpack_from(stamp), data))
        return [data for _, data in sorted(packets, key=lambda pair: pair[0])]

    def _bind(self, address: str, joins: bool = False) -> socket.socket:
        udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        try:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, self._shared)
            udp.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            udp.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
            udp.bind((address, self._port))
            if joins:
                membership = socket.inet_aton(address) + socket.inet_aton(self._address)
                udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        except OSError:
            udp.close()
            raise
        return udp
