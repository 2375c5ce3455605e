"""Queues D-Bus calls by caller, so that a busy client starves neither others nor the loop."""

import asyncio
import time
from collections import deque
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
        self._held: dict[str, deque[Any]] = {}
        self._is_scheduled = False
        self._pending: dict[str, int] = {}
        self._total = 0

    def add(self, message: Any, is_alone: bool = False) -> bool:
        """Queue a call, which is pending until `finished`. Return False if too many are pending.

        A call that has arrived alone need not wait for a turn, unless others do.
        """
        sender = message.sender
        pending = self._pending.get(sender, 0)
        if pending >= (MAX_PENDING_PER_CALLER if self._total < MAX_PENDING else _ALWAYS_ALLOWED):
            return False
        self._pending[sender] = pending + 1
        self._total += 1
        if is_alone and not (self._waiting or sender in self._held or self._is_congested()):
            self._handle(message)
        else:
            queues = self._held if sender in self._held else self._waiting
            queues.setdefault(sender, deque()).append(message)
            self._schedule(0)
        return True

    def hold(self, sender: str) -> None:
        """Keep a caller's next calls back, while one of its calls has yet to take effect."""
        self._held[sender] = self._waiting.pop(sender, deque())

    def resume(self, sender: str) -> None:
        if queue := self._held.pop(sender):
            self._waiting[sender] = queue
            self._schedule(0)

    def finished(self, message: Any) -> None:
        self._total -= 1
        if left := self._pending.pop(message.sender) - 1:
            self._pending[message.sender] = left

    def _schedule(self, pause_s: float) -> None:
        if self._waiting and not self._is_scheduled:
            self._is_scheduled, loop = True, asyncio.get_running_loop()
            if pause_s:
                loop.call_later(pause_s, self._take_turns)
            else:
                loop.call_soon(self._take_turns)

    def _take_turns(self) -> None:
        pause_s = _CONGESTION_PAUSE_S
        try:
            end_s = time.monotonic() + _TURN_S
            while self._waiting and time.monotonic() < end_s and not self._is_congested():
                self._handle(self._next_message())
            if not self._is_congested():
                pause_s = 0
        finally:
            # Also after an exception, or else the calls would wait for ever.
            self._is_scheduled = False
            self._schedule(pause_s)

    def _next_message(self) -> Any:
        """Take the first caller's oldest call, and move that caller to the back."""
        queue = self._waiting.pop(sender := next(iter(self._waiting)))
        message = queue.popleft()
        if queue:
            self._waiting[sender] = queue
        return message
