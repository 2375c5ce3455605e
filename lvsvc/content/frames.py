"""What effects and text share: picking a frame's levels quickly, and timing a loop exactly."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lvsvc.content.pictures import Picture

WHITE = b"\xff\xff\xff"


def picker(offsets: Sequence[int]) -> Callable[[memoryview], bytes]:
    """Return a function that gathers the bytes at these offsets, with no loop in Python."""
    if len(offsets) < 2:
        # Given one offset, itemgetter would return a number and not a tuple.
        return lambda source: bytes(source[offset] for offset in offsets)
    getter = itemgetter(*offsets)
    return lambda source: bytes(getter(source))


def timed(frames: Iterable[bytes], count: int, period_us: int) -> Iterator["Picture"]:
    """Share a period among `count` frames, in whole microseconds that add up to it.

    Equal neighbours become one frame, so that the service sleeps through them.
    """
    from lvsvc.content.pictures import Picture

    start = 0
    for frame, run in groupby(frames):
        end = start + sum(1 for _ in run)
        yield Picture(frame, (period_us * end // count - period_us * start // count) / 1e6)
        start = end
