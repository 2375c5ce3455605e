"""Listens for UDP on one local address, and for multicasts and broadcasts on its interface."""

import errno
import fcntl
import logging
import select
import socket
import struct
from contextlib import suppress
from ipaddress import IPv4Interface

from lvsvc.errors import Error

log = logging.getLogger(__name__)

# Linux's numbers; Python has no names for them.
_SO_TIMESTAMPNS, _IP_MULTICAST_ALL = 35, 49
_SIOCGIFADDR, _SIOCGIFNETMASK = 0x8915, 0x891B
_TIMESPEC = struct.Struct("ll")
_ANY, _EVERYONE = "0.0.0.0", "255.255.255.255"
_MAX_BATCH = 2048


def _interface_with(address: str, probe: socket.socket) -> tuple[str, IPv4Interface] | None:
    for _, name in socket.if_nameindex():
        with suppress(OSError):
            own, mask = (
                socket.inet_ntoa(
                    fcntl.ioctl(probe, request, struct.pack("40s", name.encode()))[20:24]
                )
                for request in (_SIOCGIFADDR, _SIOCGIFNETMASK)
            )
            if own == address:
                return name, IPv4Interface(f"{own}/{mask}")
    return None


class Listener:
    """Binds one socket to each destination address, so that other interfaces are not heard."""

    def __init__(self, address: str, port: int, shared: bool) -> None:
        """`shared` lets other programs have the port too, as is usual for sACN."""
        self._address, self._port = address, port
        self._groups: set[str] = set()
        self._interfaces: list[tuple[int, str]] = []
        self._has_complained = False
        try:
            if shared and self._is_taken():
                log.warning(
                    "port %d is in use already, and only one program gets its unicast", port
                )
            self.sockets = {address: self._bind(address, shared)}
        except OSError as error:
            raise Error(f"cannot listen on {address}, port {port}: {error.strerror}") from None

    def hear_broadcasts(self) -> None:
        found = _interface_with(self._address, self.sockets[self._address])
        if found is None or found[1].is_loopback:
            return
        for address in {str(found[1].network.broadcast_address), _EVERYONE} - self.sockets.keys():
            try:
                self.sockets[address] = self._bind(address, shared=True, device=found[0])
            except OSError as error:
                log.warning("no broadcasts to %s: %s", address, error.strerror)

    def join(self, groups: set[str]) -> None:
        interfaces = socket.if_nameindex() if groups and self._address == _ANY else []
        for group in self._groups - groups if interfaces == self._interfaces else set(self._groups):
            self._groups.remove(group)
            self.sockets.pop(group).close()
        self._interfaces = interfaces
        for group in groups - self._groups:
            try:
                self.sockets[group] = self._join(group)
            except OSError as error:
                if not self._has_complained:
                    log.warning("no multicast on %s yet: %s", self._address, error.strerror)
                self._has_complained = True
                return
            self._groups.add(group)

    def drain(self) -> list[bytes]:
        """Return the waiting packets in order of arrival, so that a sync follows its data."""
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

    def _is_taken(self) -> bool:
        try:
            self._bind(self._address, shared=False).close()
        except OSError as error:
            return error.errno == errno.EADDRINUSE
        return False

    def _join(self, group: str) -> socket.socket:
        udp, errors = self._bind(group, shared=True), []
        indexes = [index for index, _ in self._interfaces] or [0]
        for index in indexes:
            request = (
                socket.inet_aton(group) + socket.inet_aton(self._address) + struct.pack("i", index)
            )
            try:
                udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
            except OSError as error:
                errors.append(error)
        if len(errors) == len(indexes):
            udp.close()
            raise errors[0]
        return udp

    def _bind(self, address: str, shared: bool, device: str = "") -> socket.socket:
        udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        try:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared)
            udp.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            udp.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
            if device:
                udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, device.encode())
            udp.bind((address, self._port))
        except OSError:
            udp.close()
            raise
        return udp
