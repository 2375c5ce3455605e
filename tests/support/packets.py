"""Packets of sACN, Art-Net and DDP. A level stands for 512 of itself."""

import struct

from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

SYNC_UNIVERSE = 999
ART_SYNC = b"Art-Net\0\x00\x52\0\x0e\0\0"
ART_POLL = b"Art-Net\0\x00\x20\0\x0e\0\0"


def _levels(levels):
    return bytes([levels] * 512 if isinstance(levels, int) else levels)


def sacn(universe, levels, sequence=0, source=1, **fields):
    """The `sacn` package makes it."""
    levels = tuple(_levels(levels))
    packet = DataPacket((source,) * 16, "test", universe, levels, sequence=sequence, **fields)
    return bytes(packet.getBytes())


def sacn_sync(sequence):
    return bytes(SyncPacket((1,) * 16, SYNC_UNIVERSE, sequence).getBytes())


def artnet(universe, levels, sequence=0, physical=0, opcode=0x5000):
    header = struct.pack("<8sHxBBBH", b"Art-Net", opcode, 14, sequence, physical, universe)
    return header + struct.pack(">H", len(_levels(levels))) + _levels(levels)


def targeted_poll(first, last):
    return ART_POLL[:12] + struct.pack(">BxHH", 0x20, last, first)


def ddp(offset, levels, flags=0x41, destination=1, timecode=b"", data_type=0x0B):
    header = struct.pack(">BBBBIH", flags, 0, data_type, destination, offset, len(levels))
    return header + timecode + bytes(levels)
