"""The reply to an Art-Net poll."""

import struct
from ipaddress import IPv4Address
from typing import Any, NamedTuple

# Each reply of a node has a number from 1 to this.
MAX_REPLIES = 255
# The specification allows 1 s, but xLights listens for no longer than that.
LONGEST_DELAY_S = 0.5

_REPLY_SIZE, _ART_POLL_REPLY = 239, 0x2100
_OEM_UNREGISTERED = 0x00FF
_NORMAL_AND_SET_LOCALLY, _HAS_15_BIT_UNIVERSES = 0xD0, 0x08
_DMX_OUTPUT, _IS_SENDING = 0x80, 0x80


class Node(NamedTuple):
    address: IPv4Address
    port: int
    hardware_address: bytes
    short_name: str
    long_name: str


def poll_reply(node: Node, universe: int, number: int, has_data: bool) -> bytes:
    """A reply could hold four universes, but xLights reads only the first."""
    # Each row has a position, a layout and its values.
    fields: list[tuple[Any, ...]] = [
        (0, "<8sH4sH", b"Art-Net", _ART_POLL_REPLY, node.address.packed, node.port),
        (18, ">BBH", universe >> 8, universe >> 4 & 0xF, _OEM_UNREGISTERED),
        (23, "B", _NORMAL_AND_SET_LOCALLY),
        # Each text leaves room for its NUL.
        (26, "17s", node.short_name.encode("ascii", "replace")),
        (44, "63s", node.long_name.encode("ascii", "replace")),
        (108, "63s", b"#0001 [0000] OK"),
        (172, ">HB", 1, _DMX_OUTPUT),
        (182, "B", _IS_SENDING if has_data else 0),
        # The specification reads the low four bits, and OLA wants the sub-net above them.
        (190, "B", universe & 0xFF),
        (201, "6s4sBB", node.hardware_address, node.address.packed, number, _HAS_15_BIT_UNIVERSES),
    ]
    reply = bytearray(_REPLY_SIZE)
    for position, layout, *values in fields:
        struct.pack_into(layout, reply, position, *values)
    return bytes(reply)
