"""Queues D-Bus calls by caller, so that a busy client starves neither others nor the loop."""

import asyncio
import time
from collections import Counter, deque
from collections.abc import Callable
from typing import Any

MAX_PENDING_PER_CALLER = 4096
MAX_PENDING = 16384

_ALWAYS_ALLOWED = 16
_TURN_S = 0.005
_CONGESTION_PAUSE_S = 0.02


class CallQueues:
    def __init__(self, handle: Callable[[Any], None], is_congested: Callable[[], bool]) -> None:
        self._handle = handle
        self._is_congested = is_congested
        self._waiting: dict[str, deque[Any]] = {}
        self._pending = Counter[str]()
        self._total = 0

    def add(self, message: Any) -> bool:
        """Queue a call, which is pending until `finished`. Return False if too many are pending."""
        allowed = MAX_PENDING_PER_CALLER if self._total < MAX_PENDING else _ALWAYS_ALLOWED
        if self._pending[message.sender] >= allowed:
            return False
        self._pending[message.sender] += 1
        self._total += 1
        if not self._waiting:
            asyncio.get_running_loop().call_soon(self._take_turns)
        self._waiting.setdefault(message.sender, deque()).append(message)
        return True

    def finished(self, message: Any) -> None:
        self._total -= 1
        self._pending[message.sender] -= 1
        if not self._pending[message.sender]:
            del self._pending[message.sender]

    def _take_turns(self) -> None:
        pause_s = _CONGESTION_PAUSE_S
        try:
            end_s = time.monotonic() + _TURN_S
            while self._waiting and time.monotonic() < end_s and not self._is_congested():
                self._handle(self._next_message())
            if not self._is_congested():
                pause_s = 0
        finally:
            # `add` starts only an empty queue, so this must happen even after an exception.
            if self._waiting:
                asyncio.get_running_loop().call_later(pause_s, self._take_turns)

    def _next_message(self) -> Any:
        """Take the first caller's oldest call, and move that caller to the back."""
        queue = self._waiting.pop(sender := next(iter(self._waiting)))
        message = queue.popleft()
        if queue:
            self._waiting[sender] = queue
        return message
