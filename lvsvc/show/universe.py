"""The sources of one sACN universe."""

from dataclasses import dataclass

from lvsvc.show.packets import SacnData
from lvsvc.show.receiver import DATA_LOSS_S

MAX_SOURCES = 16


def is_stale(sequence: int, last: int) -> bool:
    """Up to 19 behind. Some senders never count, and always send 0."""
    return (last - sequence) % 256 < 20 and bool(sequence or last)


@dataclass
class Source:
    sequence: int
    heard_s: float
    packet: SacnData | None = None  # the latest with levels


class Universe:
    def __init__(self) -> None:
        self._sources: dict[bytes, Source] = {}

    @property
    def winner(self) -> SacnData | None:
        """The highest priority; among equals, the source that came first."""
        packets = (source.packet for source in self._sources.values() if source.packet)
        return max(packets, key=lambda packet: packet.priority, default=None)

    def take(self, packet: SacnData, now_s: float) -> str | None:
        """Returns why the packet was dropped, if it was."""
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
