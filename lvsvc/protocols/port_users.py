"""Finds the sockets that are bound to a UDP port, since Linux tells nobody who loses a port."""

import os
import socket
import struct
from contextlib import suppress
from ipaddress import IPv4Address
from pathlib import Path

# An abstract name belongs to a network namespace, as a port does, and goes with its process.
_MARK = "\0lvsvc-bridge-udp-{}"


def port_users(port: int) -> dict[int, IPv4Address]:
    """The address of each socket, by its inode."""
    users = {}
    with suppress(OSError):
        for line in Path("/proc/net/udp").read_text(encoding="ascii").splitlines()[1:]:
            fields = line.split()
            address, its_port = (int(part, 16) for part in fields[1].split(":"))
            if its_port == port:
                users[int(fields[9])] = IPv4Address(struct.pack("=I", address))
    return users


def inode_of(udp: socket.socket) -> int:
    return os.fstat(udp.fileno()).st_ino


def mark_as_bridge(udp: socket.socket) -> socket.socket:
    """Other bridges can tell that `udp` is a bridge's for as long as the result is open."""
    mark = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    with suppress(OSError):
        mark.bind(_MARK.format(inode_of(udp)))
    return mark


def is_bridge(inode: int) -> bool:
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
        return probe.connect_ex(_MARK.format(inode)) == 0
