"""This machine's network interfaces and IPv4 addresses, and word of their changes."""

import fcntl
import socket
import struct
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Interface
from typing import NamedTuple

# Linux's numbers; Python has no names for them.
_RTM_DELLINK, _RTM_NEWADDR, _RTM_DELADDR, _RTM_GETADDR, _DUMP_REQUEST = 17, 20, 21, 22, 0x301
_RTMGRP_LINK, _RTMGRP_IPV4_IFADDR = 0x01, 0x10
_IFA_LOCAL, _SIOCGIFHWADDR = 2, 0x8927
_MESSAGE, _ADDRESS, _ATTRIBUTE = map(struct.Struct, ("=IHH8x", "=BB2xI", "=HH"))
_LARGEST_MESSAGE = 1 << 16


class OwnAddress(NamedTuple):
    address: IPv4Interface
    device: str


def own_addresses() -> list[OwnAddress]:
    """All of them, also the further ones of an interface, as Art-Net's 2.x.x.x often is."""
    found: list[OwnAddress] = []
    devices = dict(socket.if_nameindex())
    with _netlink() as kernel:
        header = _MESSAGE.pack(_MESSAGE.size + _ADDRESS.size, _RTM_GETADDR, _DUMP_REQUEST)
        kernel.send(header + _ADDRESS.pack(socket.AF_INET, 0, 0))
        while True:
            for kind, body in _records(kernel.recv(_LARGEST_MESSAGE), _MESSAGE):
                if kind != _RTM_NEWADDR:
                    return found
                _, prefix, index = _ADDRESS.unpack_from(body)
                local = dict(_records(body[_ADDRESS.size :], _ATTRIBUTE)).get(_IFA_LOCAL)
                if local and index in devices:
                    found.append(OwnAddress(IPv4Interface((local, prefix)), devices[index]))


def hardware_address(address: IPv4Address) -> bytes:
    """The MAC address of the interface that has this address, or zeros."""
    devices = [own.device for own in own_addresses() if own.address.ip == address]
    with suppress(OSError, IndexError), socket.socket(type=socket.SOCK_DGRAM) as probe:
        return fcntl.ioctl(probe, _SIOCGIFHWADDR, struct.pack("40s", devices[0].encode()))[18:24]
    return bytes(6)


class InterfaceWatch:
    """Its descriptor is readable when an interface or an address may have come or gone."""

    def __init__(self) -> None:
        self._kernel = _netlink()
        self._kernel.bind((0, _RTMGRP_LINK | _RTMGRP_IPV4_IFADDR))
        self._kernel.setblocking(False)
        self._known = socket.if_nameindex(), own_addresses()

    def fileno(self) -> int:
        return self._kernel.fileno()

    def has_changed(self) -> bool:
        """Tell whether one has, since the last call."""
        kinds = set()
        try:
            while True:
                messages = self._kernel.recv(_LARGEST_MESSAGE)
                kinds |= {kind for kind, _ in _records(messages, _MESSAGE)}
        except BlockingIOError:
            if not kinds:
                return False
        except OSError:  # messages were lost
            return True
        before, self._known = self._known, (socket.if_nameindex(), own_addresses())
        # Every Wi-Fi scan and every renewed lease announces something that is not new.
        return bool(kinds & {_RTM_DELLINK, _RTM_DELADDR}) or self._known != before


def _netlink() -> socket.socket:
    return socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE)


def _records(data: bytes, header: struct.Struct) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each of netlink's messages or attributes."""
    start = 0
    while start < len(data):
        size, kind, *_ = header.unpack_from(data, start)
        yield kind, data[start + header.size : start + size]
        start += (size + 3) & ~3
