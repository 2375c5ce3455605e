"""The packets of sACN (ANSI E1.31) and DDP.

The `sacn` package is no use as a receiver: it has one sequence number for all the sources of a
universe, and ignores synchronisation.
"""

import struct
from typing import NamedTuple

LAST_UNIVERSE = 63999

_ACN_PREFIX = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT = struct.Struct(">18xI16s2xI")
_DATA = struct.Struct(">108xBHBBH2xBB4xHB")
_SYNC = struct.Struct(">44xBH")
# The vectors of the root and framing layers.
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_SET_PROPERTY = (0x02, 0xA1)
_PREVIEW, _TERMINATED = 0x80, 0x40
_HIGHEST_PRIORITY = 200

_DDP_HEADER = struct.Struct(">BxBBIH")
_VERSION_BITS, _VERSION_1, _TIMECODE, _NOT_A_WRITE, _PUSH = 0xC0, 0x40, 0x10, 0x0E, 0x01
# The default output, and all outputs. Some senders leave the field 0.
_DISPLAY_IDS = (0, 1, 255)


class MalformedError(ValueError):
    pass


class SacnData(NamedTuple):
    source: bytes
    universe: int
    sequence: int
    priority: int
    sync_address: int
    is_terminated: bool
    levels: bytes | None  # None for a preview, or another start code


class SacnSync(NamedTuple):
    source: bytes
    sequence: int
    sync_address: int


class DdpData(NamedTuple):
    offset: int
    levels: bytes
    push: bool


def parse_sacn(packet: bytes) -> SacnData | SacnSync | None:
    """None for a packet that is not for us. The layers' lengths are not trusted, or needed."""
    if not packet.startswith(_ACN_PREFIX) or len(packet) < _SYNC.size:
        raise MalformedError("it is no sACN packet")
    root_vector, source, vector = _ROOT.unpack_from(packet)
    if (root_vector, vector) == _DISCOVERY_VECTORS:
        return None
    if (root_vector, vector) == _SYNC_VECTORS:
        return SacnSync(source, *_SYNC.unpack_from(packet))
    if (root_vector, vector) != _DATA_VECTORS or len(packet) < _DATA.size:
        raise MalformedError("it is of an unknown kind, or cut short")
    priority, sync_address, sequence, options, universe, *kind, count, start_code = (
        _DATA.unpack_from(packet)
    )
    if tuple(kind) != _SET_PROPERTY or not 1 <= count <= min(513, len(packet) - _DATA.size + 1):
        raise MalformedError("its levels are not what its header says")
    if not 1 <= universe <= LAST_UNIVERSE or sync_address > LAST_UNIVERSE:
        raise MalformedError("its universe is out of range")
    is_live = start_code == 0 and not options & _PREVIEW
    levels = packet[_DATA.size : _DATA.size + count - 1] if is_live else None
    priority = min(priority, _HIGHEST_PRIORITY)
    return SacnData(
        source, universe, sequence, priority, sync_address, bool(options & _TERMINATED), levels
    )


def parse_ddp(packet: bytes) -> DdpData | None:
    """None for a packet that is not for us."""
    if len(packet) < _DDP_HEADER.size or packet[0] & _VERSION_BITS != _VERSION_1:
        raise MalformedError("it is no packet of DDP version 1")
    flags, data_type, destination, offset, length = _DDP_HEADER.unpack_from(packet)
    if flags & _NOT_A_WRITE or destination not in _DISPLAY_IDS:
        return None
    start = _DDP_HEADER.size + 4 * bool(flags & _TIMECODE)
    if len(packet) < start + length:
        raise MalformedError("it is shorter than its header says")
    # Senders disagree about this field, so only what clearly has 16 bits to a level is refused.
    if data_type >> 3 & 7 and data_type & 7 == 4:
        raise MalformedError("it has 16 bits for each level")
    return DdpData(offset, packet[start : start + length], bool(flags & _PUSH))
