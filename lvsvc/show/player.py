"""Showing pictures on time."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from lvsvc.show.content import Picture

# A source that is slower than its content never catches up, and must still be seen.
_LONGEST_FREEZE_S = 0.1


def looped(pictures: Iterable[Picture]) -> Iterator[Picture]:
    """They are kept from the first round, since a pipe cannot be read twice."""
    kept = []
    for picture in pictures:
        kept.append(picture._replace(waited_s=0.0))
        yield picture
    while kept:
        yield from kept


class Player:
    def __init__(self, show: Callable[[bytes], None], pause: Callable[[float], None]) -> None:
        self._show, self._pause = show, pause
        self.shown = self.dropped = 0

    def play(self, pictures: Iterable[Picture], seconds: float = math.inf) -> None:
        """A picture whose time has passed is dropped, unless it is the last."""
        due_s, end_s, behind_s, overdue = None, math.inf, 0.0, None
        for picture in pictures:
            now_s = time.monotonic()
            if due_s is None:
                due_s, end_s = now_s, now_s + seconds
            # Dropping cannot catch up with a source that kept us waiting.
            due_s = max(due_s, min(due_s + picture.waited_s, now_s))
            due_s += math.inf if picture.duration_s is None else picture.duration_s
            self.dropped += overdue is not None
            behind_s = behind_s if overdue else now_s
            is_dropped = due_s <= now_s and now_s - behind_s < _LONGEST_FREEZE_S
            overdue = picture if is_dropped else None
            if overdue is None:
                self._put(picture)
                while (left_s := min(due_s, end_s) - time.monotonic()) > 0:
                    self._pause(left_s)
            if time.monotonic() >= end_s:
                break
        if overdue:
            self._put(overdue)

    def _put(self, picture: Picture) -> None:
        self.shown += 1
        self._show(picture.pixels)
