"""Receives sACN (ANSI E1.31): parses packets, picks each universe's source, and builds frames.

The `sacn` package is no use as a receiver: it has one sequence number for all the sources of a
universe, and ignores synchronisation.
"""

import struct
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lvsvc.errors import InvalidArgsError
from lvsvc.protocols.receiver import DATA_LOSS_S, GRACE_S, MalformedError, Receiver

LAST_UNIVERSE = 63999
MAX_SOURCES = 16

_ACN_PREFIX = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT = struct.Struct(">18xI16s2xI")
_DATA = struct.Struct(">108xBHBBH2xBB4xHB")
_SYNC = struct.Struct(">44xBH")
# The vectors of the root and framing layers.
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_SET_PROPERTY = (0x02, 0xA1)
_PREVIEW, _TERMINATED = 0x80, 0x40
_HIGHEST_PRIORITY = 200

# A pause this long, before a lower universe, is the gap between two frames.
_FRAME_GAP_S = 0.008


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


def parse_sacn(packet: bytes) -> SacnData | SacnSync | None:
    """Parse a packet. Return None for a discovery packet.

    The length fields of the protocol's layers are ignored, since they are not needed.
    """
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


def is_stale(sequence: int, last: int) -> bool:
    """Tell whether a sequence number repeats the last one, or is up to 19 behind it.

    Some senders never count and always send 0, so a repeated 0 is not stale.
    """
    return (last - sequence) % 256 < 20 and bool(sequence or last)


@dataclass
class Source:
    sequence: int
    heard_s: float
    packet: SacnData | None = None  # the latest packet that had levels


class Universe:
    """The sources that are sending to one universe."""

    def __init__(self) -> None:
        self._sources: dict[bytes, Source] = {}

    @property
    def winner(self) -> SacnData | None:
        """The latest packet of the highest-priority source. The first source wins a tie."""
        packets = (source.packet for source in self._sources.values() if source.packet)
        return max(packets, key=lambda packet: packet.priority, default=None)

    def take(self, packet: SacnData, now_s: float) -> str | None:
        """Record a packet. If it is dropped instead, return the reason."""
        source = self._sources.get(packet.source)
        if source and is_stale(packet.sequence, source.sequence):
            return "out of order"
        if packet.is_terminated:
            self._sources.pop(packet.source, None)
            return None
        if source is None and len(self._sources) >= MAX_SOURCES:
            return "from too many sources"
        source = self._sources.setdefault(packet.source, Source(packet.sequence, now_s))
        source.sequence = packet.sequence
        if packet.levels is not None:
            source.packet, source.heard_s = packet, now_s
        return None

    def expire(self, now_s: float) -> None:
        self._sources = {k: s for k, s in self._sources.items() if now_s - s.heard_s < DATA_LOSS_S}


class Patch(NamedTuple):
    """How universes map to the frame."""

    first_universe: int
    channels: int  # how many of each universe are used
    holds: bool  # a universe with no source keeps its levels
    sync_address: int = 0  # for data that names none


class _Sync(NamedTuple):
    packet: SacnSync
    heard_s: float


class SacnReceiver(Receiver):
    def __init__(
        self,
        frame_size: int,
        show: Callable[[bytes | None], None],
        counts: Counter[str],
        patch: Patch,
    ) -> None:
        super().__init__(frame_size, show, counts)
        self._patch = patch
        numbers = range(
            patch.first_universe, patch.first_universe - (-frame_size // patch.channels)
        )
        if numbers[-1] > LAST_UNIVERSE:
            raise InvalidArgsError(
                f"it needs {len(numbers)} universes, which would pass universe {LAST_UNIVERSE}"
            )
        self._universes = {number: Universe() for number in numbers}
        self._winners: dict[int, SacnData] = {}
        self._syncs: dict[int, _Sync] = {}
        self._held: dict[int, SacnData] = {}  # these wait for a synchronisation packet
        self._fresh: list[int] = []  # in the frame, but not shown yet
        self._awaited = set(numbers)
        self._fresh_s = 0.0

    @property
    def groups(self) -> set[str]:
        numbers = self._universes.keys() | self._sync_addresses()
        return {f"239.255.{number >> 8}.{number & 0xFF}" for number in numbers}

    def receive(self, packet: bytes, now_s: float) -> None:
        parsed = parse_sacn(packet)
        if isinstance(parsed, SacnSync):
            self._synchronise(parsed, now_s)
        elif parsed and (universe := self._universes.get(parsed.universe)):
            parsed = parsed._replace(sync_address=parsed.sync_address or self._patch.sync_address)
            if reason := universe.take(parsed, now_s):
                self.counts[reason] += 1
            self._follow(parsed.universe, now_s)

    def tick(self, now_s: float) -> None:
        for number, universe in self._universes.items():
            universe.expire(now_s)
            self._follow(number, now_s)
        self._syncs = {k: s for k, s in self._syncs.items() if now_s - s.heard_s < DATA_LOSS_S}
        self._release_held(lambda address: address not in self._syncs)
        if self._fresh and now_s - self._fresh_s >= GRACE_S:
            self._emit()

    def _sync_addresses(self) -> set[int]:
        return {packet.sync_address for packet in self._winners.values()} - {0}

    def _follow(self, number: int, now_s: float) -> None:
        winner = self._universes[number].winner
        if winner is self._winners.get(number):
            return
        self._held.pop(number, None)
        if winner is None:
            self._lose(number, now_s)
            return
        self._winners[number] = winner
        self._awaited.add(number)
        # As the standard says, nothing is held back before the first synchronisation.
        if winner.sync_address in self._syncs:
            self._held[number] = winner
            return
        wraps = self._fresh and number < self._fresh[-1] and now_s - self._fresh_s >= _FRAME_GAP_S
        if number in self._fresh or wraps:
            self._emit()
        self._fill(number, winner.levels)
        self._fresh_s = now_s
        if self._awaited <= set(self._fresh):
            self._emit()

    def _lose(self, number: int, now_s: float) -> None:
        del self._winners[number]
        self._awaited.discard(number)
        if not self._patch.holds:
            self._fill(number, b"")
            self._fresh_s = now_s
        if self._winners:
            return
        if self._fresh and self._patch.holds:
            self._emit()
        self._fresh, self._awaited = [], set(self._universes)
        self._show(None)

    def _synchronise(self, packet: SacnSync, now_s: float) -> None:
        if packet.sync_address not in self._sync_addresses():
            return
        last = self._syncs.get(packet.sync_address)
        if (
            last
            and last.packet.source == packet.source
            and is_stale(packet.sequence, last.packet.sequence)
        ):
            self.counts["out of order"] += 1
            return
        self._syncs[packet.sync_address] = _Sync(packet, now_s)
        self._release_held(lambda address: address == packet.sync_address)
        if self._fresh:
            self._emit()

    def _release_held(self, is_due: Callable[[int], bool]) -> None:
        for number in [n for n, packet in self._held.items() if is_due(packet.sync_address)]:
            self._fill(number, self._held.pop(number).levels)

    def _fill(self, number: int, levels: bytes | None) -> None:
        channels = self._patch.channels
        offset = (number - self._patch.first_universe) * channels
        self._put(offset, (levels or b"")[:channels].ljust(channels, b"\0"))
        self._fresh.append(number)

    def _emit(self) -> None:
        self._fresh, self._awaited = [], set(self._winners)
        super()._emit()
