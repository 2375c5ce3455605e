"""From sACN packets to whole frames."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from lvsvc.errors import InvalidArgsError
from lvsvc.show.packets import LAST_UNIVERSE, SacnData, SacnSync, parse_sacn
from lvsvc.show.receiver import DATA_LOSS_S, GRACE_S, Receiver
from lvsvc.show.universe import Universe, is_stale

# A pause this long, before a lower universe, is the gap between two frames.
_FRAME_GAP_S = 0.008


class Patch(NamedTuple):
    first_universe: int
    channels: int  # used of each universe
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
        self._held: dict[int, SacnData] = {}  # until their synchronisation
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
