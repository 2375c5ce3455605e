"""Puts what happens to one of the bridge's receivers into the log."""

import logging
import time
from ipaddress import IPv4Address

from lvsvc.core import receiver
from lvsvc.core.receiver import Conflict, Drop, News, Receiver, SacnReceiver

log = logging.getLogger(__name__)

_REASONS = {
    receiver.MALFORMED: "{reason}",
    receiver.TOO_MANY_SOURCES: "universe {value} has too many sources",
    receiver.OUTSIDE_FRAME: "data at offset {value}, counted from 0, is outside the frame; "
    "see --ddp-offset",
    receiver.OTHER_START_CODE: "the start code 0x{value:02X} is not that of levels",
    receiver.OTHER_DATA_TYPE: "the data type 0x{value:02X} ({data_type}) does not suit the "
    "target's LEDs; change it in the sender, or see --ddp-any-type",
}
_DDP_PIXELS = {0: "any pixels", 1: "RGB", 2: "HSL", 3: "RGBW", 4: "grey"}
_DDP_BITS = {1: 1, 2: 4, 3: 8, 4: 16, 5: 24, 6: 32}
# Two senders usually conflict in all their universes, and that needs only one line.
_CONFLICT_MEMORY_S, _MAX_CONFLICTS = 10.0, 8


class Report:
    def __init__(self, protocol: str, its_receiver: Receiver) -> None:
        self._protocol, self._receiver = protocol, its_receiver
        self._has_source = False
        self._conflicts_s: dict[tuple[IPv4Address, IPv4Address], float] = {}

    def tell(self, news: News) -> None:
        for drop in news.drops:
            # Networks reorder and repeat packets, so those are only counted.
            if drop.fault != receiver.OUT_OF_ORDER:
                self._tell_drop(drop)
        if news.has_lost_sources:
            self._tell_source(True)
            self._tell_source(False)
        self._tell_source(self._receiver.has_source)
        if news.conflict:
            self._tell_conflict(news.conflict)

    def tell_counts(self) -> None:
        counts = [f"{self._receiver.frame_count} frames"]
        for fault, count in self._receiver.dropped.items():
            if count or fault == receiver.MALFORMED:
                counts.append(f"{count} {fault}")
        log.info("%s: %s", self._protocol, ", ".join(counts))

    def _tell_source(self, has_source: bool) -> None:
        if has_source != self._has_source:
            words = "receiving" if has_source else "the last source has gone"
            log.info("%s: %s", self._protocol, words)
        self._has_source = has_source

    def _tell_drop(self, drop: Drop) -> None:
        what = "malformed packet" if drop.fault == receiver.MALFORMED else f"packet {drop.fault},"
        reason = _REASONS[drop.fault].format(**drop._asdict(), data_type=_data_type(drop.value))
        words = f"dropped {what} number {drop.ordinal}, from {drop.sender}: {reason}"
        log.warning("%s: %s", self._protocol, words)

    def _tell_conflict(self, conflict: Conflict) -> None:
        universe, priority, winner, loser = conflict
        now_s = time.monotonic()
        recent = {k: s for k, s in self._conflicts_s.items() if now_s - s < _CONFLICT_MEMORY_S}
        if (winner, loser) in recent or len(recent) >= _MAX_CONFLICTS:
            return
        self._conflicts_s = recent | {(winner, loser): now_s}
        senders, shown = f"{winner} and {loser} both", str(winner)
        if winner == loser:
            identity = "CID" if isinstance(self._receiver, SacnReceiver) else "physical port"
            senders, shown = f"two sources on {winner}", f"the one with the lower {identity}"
        words = f"conflict in universe {universe}: {senders} send to it"
        if priority:
            words += f" at priority {priority}"
        log.warning("%s: %s; showing %s", self._protocol, words, shown)


def _data_type(ddp_type: int) -> str:
    pixels, bits = _DDP_PIXELS.get(ddp_type >> 3, "a custom kind"), _DDP_BITS.get(ddp_type & 7)
    return f"{pixels}, {bits} bits" if bits else pixels
