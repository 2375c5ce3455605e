"""The receivers of sACN, Art-Net and DDP, which turn packets into the frames of a stream."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from ipaddress import IPv4Address
from typing import Any, NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.errors import InvalidArgsError

MALFORMED = "malformed"
OUT_OF_ORDER = "out of order"
TOO_MANY_SOURCES = "from too many sources"
OUTSIDE_FRAME = "outside the frame"
OTHER_START_CODE = "with another start code"
OTHER_DATA_TYPE = "of another data type"

_FAULTS = {
    MALFORMED: lib.LV_MALFORMED,
    OUT_OF_ORDER: lib.LV_OUT_OF_ORDER,
    TOO_MANY_SOURCES: lib.LV_TOO_MANY_SOURCES,
    OUTSIDE_FRAME: lib.LV_OUTSIDE_FRAME,
    OTHER_START_CODE: lib.LV_OTHER_START_CODE,
    OTHER_DATA_TYPE: lib.LV_OTHER_DATA_TYPE,
}
_RGB = ("red", "green", "blue")
_PIXELS = {_RGB: lib.LV_PIXEL_RGB, (*_RGB, "white"): lib.LV_PIXEL_RGBW}


class Drop(NamedTuple):
    """The 1st, 10th, 100th (and so on) packet that was dropped for one kind of fault."""

    fault: str
    ordinal: int
    sender: IPv4Address
    reason: str  # of a malformed packet
    value: int  # the universe, offset, start code or data type


class Conflict(NamedTuple):
    universe: int
    priority: int
    winner: IPv4Address
    loser: IPv4Address


class Query(NamedTuple):
    sender: IPv4Address
    port: int
    asked: range  # Art-Net's universes, or one ID of DDP


class News(NamedTuple):
    has_lost_sources: bool
    has_new_sync_address: bool
    drops: list[Drop]
    conflict: Conflict | None
    queries: list[Query]


class Patch(NamedTuple):
    """How universes map to the frame."""

    first_universe: int
    channels: int  # how many of each universe are used
    start_channel: int = 1  # the frame's first, in the first universe
    sync_address: int = 0  # for sACN data that names none


class Receiver(ABC):
    """It ignores all packets until it has been fitted to a target."""

    def __init__(self, protocol: Any, holds: bool) -> None:
        """With `holds`, levels stay when their source goes."""
        fields = {"protocol": protocol, "holds": holds, "stream_fd": -1}
        self._c = ffi.new("struct lv_receiver *", fields)

    @property
    def frame_size(self) -> int:
        return int(self._c.frame_size)

    @property
    def has_source(self) -> bool:
        return bool(self._c.has_source)

    @property
    def is_flowing(self) -> bool:
        """Tell whether a frame has come within the last second."""
        return bool(self._c.flows_until_ns)

    @property
    def frame_count(self) -> int:
        return int(self._c.frames)

    @property
    def dropped(self) -> dict[str, int]:
        return {fault: self._c.dropped[index] for fault, index in _FAULTS.items()}

    def fit(self, frame_size: int, led_colors: Sequence[tuple[str, ...]]) -> None:
        """Build frames for this target from now on. With another size, it starts afresh."""
        if frame_size == self.frame_size:
            return
        self._state = self._new_state(frame_size)
        if self.frame_size:
            lib.lv_receiver_lose_sources(self._c)
        self._frames = ffi.new("uint8_t[]", 2 * frame_size)
        self._c.state, self._c.frame_size, self._c.has_shown = self._state, frame_size, False
        self._c.frame, self._c.shown = self._frames, self._frames + frame_size

    def connect(self, stream_fd: int | None) -> None:
        """Send the frames to this stream, beginning with the last one."""
        lib.lv_receiver_connect(self._c, -1 if stream_fd is None else stream_fd)

    def take(self, packet: bytes, sender: IPv4Address, port: int, now_ns: int) -> None:
        """Take a packet that does not come through a `Listener`."""
        data = ffi.from_buffer("uint8_t[]", packet)
        lib.lv_receiver_take(self._c, [(data, len(packet), int(sender), port)], now_ns)

    def tick(self, now_ns: int) -> int:
        """Apply the time-outs, as a `Listener` does. Returns when the next is due."""
        return int(lib.lv_receiver_tick(self._c, now_ns))

    def take_news(self) -> News | None:
        """There is also news when the first source has come, and when frames stop flowing."""
        news = self._c.news
        if not news.has_any:
            return None
        drops = {fault: news.drops[index] for fault, index in _FAULTS.items()}
        taken = News(
            news.has_lost_sources,
            news.has_new_sync_address,
            [_as_drop(fault, drop) for fault, drop in drops.items() if drop.ordinal],
            _as_conflict(news.conflict) if news.conflict.is_new else None,
            [_as_query(query) for query in news.queries[0 : news.query_count]],
        )
        self._c.news = ffi.new("struct lv_news *")[0]
        return taken

    @abstractmethod
    def _new_state(self, frame_size: int) -> Any:
        """The protocol's own state, for a frame of this size."""


class UniverseReceiver(Receiver):
    def __init__(self, protocol: Any, last_universe: int, patch: Patch, holds: bool) -> None:
        super().__init__(protocol, holds)
        self._last_universe, self._patch = last_universe, patch
        self._each: Any = ()

    @property
    def universes(self) -> range:
        return range(self._patch.first_universe, self._patch.first_universe + len(self._each))

    def _new_state(self, frame_size: int) -> Any:
        first, channels, start_channel, sync_address = self._patch
        count = -(-(start_channel - 1 + frame_size) // channels)
        if first + count - 1 > self._last_universe:
            raise InvalidArgsError(
                f"it needs {count} universes, which would pass universe {self._last_universe}"
            )
        self._each = ffi.new("struct lv_universe[]", count)
        fields = self._each, count, first, channels, start_channel - 1, sync_address
        return ffi.new("struct lv_universes *", fields)


class SacnReceiver(UniverseReceiver):
    def __init__(self, patch: Patch, holds: bool) -> None:
        super().__init__(lib.lv_protocol_sacn, lib.LV_LAST_SACN_UNIVERSE, patch, holds)

    @property
    def sync_addresses(self) -> set[int]:
        """The universes on which the present sources synchronise."""
        return {universe.sync_address for universe in self._each} - {0}


class ArtnetReceiver(UniverseReceiver):
    def __init__(self, patch: Patch, holds: bool) -> None:
        super().__init__(lib.lv_protocol_artnet, lib.LV_LAST_ARTNET_UNIVERSE, patch, holds)

    def has_data(self, universe: int) -> bool:
        return bool(self._each[universe - self._patch.first_universe].winner)


class DdpReceiver(Receiver):
    def __init__(self, offset: int, takes_any_type: bool, holds: bool) -> None:
        """`offset` is the position of the frame's first channel in the sender's numbering."""
        super().__init__(lib.lv_protocol_ddp, holds)
        self._offset, self._takes_any_type = offset, takes_any_type

    def fit(self, frame_size: int, led_colors: Sequence[tuple[str, ...]]) -> None:
        super().fit(frame_size, led_colors)
        self._state.pixel = lib.LV_PIXEL_ANY if self._takes_any_type else _pixel_of(led_colors)

    def _new_state(self, frame_size: int) -> Any:
        return ffi.new("struct lv_ddp *", {"offset": self._offset})


def _pixel_of(led_colors: Sequence[tuple[str, ...]]) -> Any:
    """A sign keeps its kind beside a status light, as long as that does not shift its colours."""
    kinds, channel = set(), 0
    for colors in led_colors:
        if len(colors) > 1:
            is_aligned = channel % len(colors) == 0
            kinds.add(_PIXELS.get(colors, lib.LV_PIXEL_MIXED) if is_aligned else lib.LV_PIXEL_MIXED)
        channel += len(colors)
    if not kinds:
        return lib.LV_PIXEL_GREY
    return kinds.pop() if len(kinds) == 1 else lib.LV_PIXEL_MIXED


def _as_drop(fault: str, drop: Any) -> Drop:
    reason = ffi.string(drop.reason).decode()
    return Drop(fault, drop.ordinal, IPv4Address(drop.address), reason, drop.value)


def _as_conflict(conflict: Any) -> Conflict:
    winner, loser = IPv4Address(conflict.winner), IPv4Address(conflict.loser)
    return Conflict(conflict.universe, conflict.priority, winner, loser)


def _as_query(query: Any) -> Query:
    return Query(IPv4Address(query.address), query.port, range(query.first, query.last + 1))
