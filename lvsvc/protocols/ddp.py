"""Receives DDP (the Distributed Display Protocol): parses packets and builds frames."""

import logging
import math
import struct
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from lvsvc.protocols.receiver import DATA_LOSS_S, GRACE_S, MalformedError, Receiver

log = logging.getLogger(__name__)

_HEADER = struct.Struct(">BxBBIH")
_VERSION_BITS, _VERSION_1, _TIMECODE, _NOT_A_WRITE, _PUSH = 0xC0, 0x40, 0x10, 0x0E, 0x01
# The default output, and all outputs. Some senders leave the field 0.
_DISPLAY_IDS = (0, 1, 255)


class DdpData(NamedTuple):
    offset: int
    levels: bytes
    push: bool


def parse_ddp(packet: bytes) -> DdpData | None:
    """Parse a packet. Return None if it is valid but holds no levels for a display."""
    if len(packet) < _HEADER.size or packet[0] & _VERSION_BITS != _VERSION_1:
        raise MalformedError("it is no packet of DDP version 1")
    flags, data_type, destination, offset, length = _HEADER.unpack_from(packet)
    if flags & _NOT_A_WRITE or destination not in _DISPLAY_IDS:
        return None
    start = _HEADER.size + (4 if flags & _TIMECODE else 0)
    if len(packet) < start + length:
        raise MalformedError("it is shorter than its header says")
    # Senders disagree about this field, so only what clearly has 16 bits to a level is refused.
    if data_type >> 3 & 7 and data_type & 7 == 4:
        raise MalformedError("it has 16 bits for each level")
    return DdpData(offset, packet[start : start + length], bool(flags & _PUSH))


class DdpReceiver(Receiver):
    def __init__(
        self,
        frame_size: int,
        show: Callable[[bytes | None], None],
        counts: Counter[str],
        offset: int = 0,
    ) -> None:
        """`offset` is the position of the frame's first channel in the sender's numbering."""
        super().__init__(frame_size, show, counts)
        self._offset = offset
        self._heard_s: float | None = None
        self._pushed_s = -math.inf
        self._is_pending = False

    def _ours(self, data: DdpData) -> DdpData:
        start = data.offset - self._offset
        levels = data.levels[max(0, -start) : max(0, len(self.frame) - start)]
        if data.levels and not levels:
            self.counts["outside the frame"] += 1
            if self.counts["outside the frame"] == 1:
                log.warning(
                    "DDP: data at offset %d is outside the frame; see --ddp-offset", data.offset
                )
        return DdpData(max(0, start), levels, data.push)

    def receive(self, packet: bytes, now_s: float) -> None:
        parsed = parse_ddp(packet)
        data = self._ours(parsed) if parsed else None
        if data is None or (self._heard_s is None and not data.levels):
            return
        # A sender that never pushes starts each frame at 0, or ends it at the last LED.
        if self._is_pending and data.levels and not data.offset and not self._is_pushing(now_s):
            self._emit()
        self._put(data.offset, data.levels)
        self._heard_s = now_s
        self._is_pending |= bool(data.levels)
        if data.push:
            self._pushed_s = now_s
        is_last = data.offset < len(self.frame) <= data.offset + len(data.levels)
        if self._is_pending and (data.push or (is_last and not self._is_pushing(now_s))):
            self._emit()

    def tick(self, now_s: float) -> None:
        if self._heard_s is None:
            return
        if self._is_pending and now_s - self._heard_s >= GRACE_S and not self._is_pushing(now_s):
            self._emit()
        if now_s - self._heard_s >= DATA_LOSS_S:
            self._heard_s, self.frame = None, bytearray(len(self.frame))
            self._show(None)

    def _is_pushing(self, now_s: float) -> bool:
        return now_s - self._pushed_s < DATA_LOSS_S

    def _emit(self) -> None:
        self._is_pending = False
        super()._emit()
