"""Delays the replies to queries and bounds their rate, since anybody can forge a query's sender."""

import math
import random
from collections.abc import Hashable
from typing import Generic, TypeVar

_MAX_WAITING = 16
_PACKETS_PER_S, _LARGEST_BURST = 100, 255

_Query = TypeVar("_Query", bound=Hashable)


class ReplyQueue(Generic[_Query]):
    """A query that comes again while it waits is answered once."""

    def __init__(self, longest_delay_s: float) -> None:
        """The delay is random, so that the answers to a broadcast do not all come at once."""
        self._longest_delay_s = longest_delay_s
        self._waiting: dict[_Query, float] = {}
        self._allowance, self._allowance_s = 0.0, -math.inf

    @property
    def due_s(self) -> float:
        return min(self._waiting.values(), default=math.inf)

    def add(self, query: _Query, now_s: float) -> None:
        if len(self._waiting) < _MAX_WAITING:
            self._waiting.setdefault(query, now_s + random.uniform(0, self._longest_delay_s))

    def take_due(self, now_s: float) -> list[_Query]:
        due = [query for query, due_s in self._waiting.items() if due_s <= now_s]
        for query in due:
            del self._waiting[query]
        return due

    def may_send(self, packets: int, now_s: float) -> bool:
        """Tell whether the rate allows so many packets, and if so count them as sent."""
        earned = (now_s - self._allowance_s) * _PACKETS_PER_S
        self._allowance, self._allowance_s = min(self._allowance + earned, _LARGEST_BURST), now_s
        if packets > self._allowance:
            return False
        self._allowance -= packets
        return True
