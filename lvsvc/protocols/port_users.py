"""Finds the sockets that are bound to a UDP port, since Linux tells nobody who loses a port."""

import struct
from contextlib import suppress
from ipaddress import IPv4Address
from pathlib import Path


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
