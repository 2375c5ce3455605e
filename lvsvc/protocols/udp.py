"""Listens for UDP on one local address, and for multicasts and broadcasts on its interface."""

import logging
import socket
import struct
from contextlib import suppress
from ipaddress import IPv4Address

from lvsvc.errors import Error
from lvsvc.protocols.interfaces import own_addresses
from lvsvc.protocols.port_users import inode_of, is_bridge, mark_as_bridge, port_users

log = logging.getLogger(__name__)

_IP_FREEBIND, _IP_MULTICAST_ALL = 15, 49  # Python has no names for them
_ANY, _EVERYONE = IPv4Address("0.0.0.0"), IPv4Address("255.255.255.255")


class Port:
    """Binds one socket to each destination address, so that other interfaces are not heard."""

    def __init__(self, address: str, number: int, shared: bool) -> None:
        """`shared` lets other programs have the port too, as is usual for sACN and Art-Net."""
        self.address, self.number, self.is_shared = IPv4Address(address), number, shared
        self._broadcast: dict[IPv4Address, socket.socket] = {}
        self._multicast: dict[IPv4Address, socket.socket] = {}
        self._has_complained = False
        self._unicast: dict[IPv4Address, socket.socket] = {}
        self._marks: dict[IPv4Address, socket.socket] = {}
        if self.address.is_multicast:
            raise Error(
                f"cannot listen on {address}, a multicast group: give an address of this machine, "
                "and the bridge joins the groups of its sACN universes"
            )
        # Before we bind, so that a program which binds just after us counts as new.
        self._known_rivals = self._rivals()
        try:
            self._bind_anew(self.address)
        except OSError as error:
            raise Error(f"cannot listen on {address}, port {number}: {error.strerror}") from None
        if self._known_rivals:
            log.warning("port %d is in use already, and only one program gets its unicast", number)

    @property
    def sockets(self) -> list[socket.socket]:
        return [*self._unicast.values(), *self._broadcast.values(), *self._multicast.values()]

    def send(self, packet: bytes, address: IPv4Address, port: int) -> None:
        """Send from the listening address. The system refuses a broadcast address."""
        with suppress(OSError):
            self._unicast[self.address].sendto(packet, (str(address), port))

    def address_towards(self, other: IPv4Address) -> IPv4Address:
        """The address from which send() reaches that one."""
        with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind((str(self.address), 0))
            probe.connect((str(other), self.number))
            return IPv4Address(probe.getsockname()[0])
        return self.address

    def leave_interfaces(self) -> None:
        """Close the sockets that are tied to an interface, which may be another one by now."""
        for sockets in self._broadcast, self._multicast:
            while sockets:
                sockets.popitem()[1].close()

    def hear_broadcasts(self) -> None:
        for own, device in own_addresses():
            if own.ip != self.address or own.is_loopback:
                continue
            local = {own.network.broadcast_address} if own.network.num_addresses > 2 else set()
            for address in (local | {_EVERYONE}) - self._broadcast.keys():
                try:
                    self._broadcast[address] = self._bind(_new_socket(), address, device=device)
                except OSError as error:
                    log.warning("no broadcasts to %s: %s", address, error.strerror)

    def join(self, groups: set[IPv4Address]) -> None:
        """Be in just these multicast groups."""
        for group in self._multicast.keys() - groups:
            self._multicast.pop(group).close()
        try:
            for group in groups - self._multicast.keys():
                self._multicast[group] = self._join(group)
        except OSError as error:
            if not self._has_complained:
                log.warning("no multicast on %s yet: %s", self.address, error.strerror)
            self._has_complained = True
        else:
            if self._has_complained:
                log.info("multicast on %s works now", self.address)
            self._has_complained = False

    def keep_unicast(self) -> None:
        """Take the port back from a program that has bound it since: the latest gets unicast."""
        known, self._known_rivals = self._known_rivals, self._rivals()
        for inode, address in self._known_rivals.items():
            # A socket on one address comes before any on 0.0.0.0.
            if inode in known or self.address not in (address, _ANY):
                continue
            # Two bridges would take the port from each other for ever.
            if is_bridge(inode):
                log.warning("another bridge has bound port %d, and gets its unicast", self.number)
            else:
                self._take_back(address)

    def _take_back(self, address: IPv4Address) -> None:
        complaint = f"another program has bound port {self.number}"
        try:
            self._bind_anew(address)
        except OSError as error:
            log.warning("%s, and gets its unicast: %s", complaint, error.strerror)
        else:
            log.warning("%s; took its unicast back", complaint)

    def _bind_anew(self, address: IPv4Address) -> None:
        udp = _new_socket()
        # The mark comes first, so that no other bridge can see the socket without it.
        mark = mark_as_bridge(udp)
        try:
            self._bind(udp, address, self.is_shared)
        except OSError:
            mark.close()
            raise
        if address in self._unicast:
            self._unicast[address].close()
            self._marks[address].close()
        self._unicast[address], self._marks[address] = udp, mark

    def _rivals(self) -> dict[int, IPv4Address]:
        """The other sockets that want some of our unicast."""
        users = port_users(self.number)
        for udp in self.sockets:
            users.pop(inode_of(udp), None)
        if self.address != _ANY:
            return {inode: each for inode, each in users.items() if each in (self.address, _ANY)}
        own = {_ANY, *(each.address.ip for each in own_addresses())} if users else set()
        return {inode: each for inode, each in users.items() if each in own or each.is_loopback}

    def _join(self, group: IPv4Address) -> socket.socket:
        # The index 0 stands for the interface that has our address.
        indexes = [index for index, _ in socket.if_nameindex()] if self.address == _ANY else [0]
        udp, errors = self._bind(_new_socket(), group), []
        for index in indexes:
            request = group.packed + self.address.packed + struct.pack("i", index)
            try:
                udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
            except OSError as error:
                errors.append(error)
        if len(errors) == len(indexes):
            udp.close()
            raise errors[0]
        return udp

    def _bind(
        self, udp: socket.socket, address: IPv4Address, shared: bool = True, device: str = ""
    ) -> socket.socket:
        """Returns the socket, or closes it and raises."""
        try:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared)
            udp.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
            if device:
                udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, device.encode())
                # While its link is down, an interface has no broadcast address to bind.
                udp.setsockopt(socket.IPPROTO_IP, _IP_FREEBIND, 1)
            udp.bind((str(address), self.number))
        except OSError:
            udp.close()
            raise
        return udp


def _new_socket() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
