"""Where sACN (ANSI E1.31) is multicast."""

from ipaddress import IPv4Address


def multicast_group(universe: int) -> IPv4Address:
    return IPv4Address("239.255.0.0") + universe
