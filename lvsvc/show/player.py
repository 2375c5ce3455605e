"""Showing pictures on time."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from lvsvc.show.content import Picture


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
        due_s, end_s, overdue = None, math.inf, None
        for picture in pictures:
            now_s = time.monotonic()
            if due_s is None:
                due_s, end_s = now_s, now_s + seconds
            # Dropping cannot catch up with a source that kept us waiting.
            due_s = max(due_s, min(due_s + picture.waited_s, now_s))
            due_s += math.inf if picture.duration_s is None else picture.duration_s
            self.dropped += overdue is not None
            overdue = picture if due_s <= now_s else None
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
