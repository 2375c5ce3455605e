"""Shares what is read from the service among all viewers, and reads only when one of them asks."""

import asyncio
import logging
import time
from collections.abc import Callable, Coroutine
from contextlib import aclosing
from typing import Any, Generic, TypeVar

from lvsvc.client import AsyncClient, Error, Status

log = logging.getLogger(__name__)

_T = TypeVar("_T")

# A slow reading is repeated less often, so that a viewer takes a bounded share of a small board.
_REST_PER_WORK, _LONGEST_REST_S = 2, 5.0
_LINGER_S, _RETRY_S = 1.0, 5.0


class Reading(Generic[_T]):
    """A value that is read again when it is asked for and has become too old."""

    def __init__(self, read: Callable[[], Coroutine[Any, Any, _T]], max_age_s: float) -> None:
        self._read, self._max_age_s = read, max_age_s
        self._task: asyncio.Task[_T] | None = None
        self._expires_s = 0.0

    async def get(self) -> _T:
        if self._task is None or (self._task.done() and time.monotonic() >= self._expires_s):
            self._task = asyncio.create_task(self._renew())
            # Its error is expected, also when every viewer has given up waiting for it.
            self._task.add_done_callback(lambda task: task.cancelled() or task.exception())
        return await asyncio.shield(self._task)

    def forget(self) -> None:
        self._task = None

    async def _renew(self) -> _T:
        self._expires_s = start_s = time.monotonic()
        value = await self._read()
        now_s = time.monotonic()
        rest_s = min(_REST_PER_WORK * (now_s - start_s), _LONGEST_REST_S)
        self._expires_s = max(start_s + self._max_age_s, now_s + rest_s)
        return value


class Following(Generic[_T]):
    """What `convert` makes of the service's status. It follows only while viewers keep asking."""

    def __init__(self, client: AsyncClient, convert: Callable[[Status], _T]) -> None:
        self._client, self._convert = client, convert
        self._task: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._latest: _T
        self._is_known = asyncio.Event()
        self._waiting = 0

    async def get(self) -> _T:
        if self._timer:
            self._timer.cancel()
        if self._task is None or self._task.done():
            self._is_known.clear()
            self._task = asyncio.create_task(self._follow())
        self._waiting += 1
        try:
            await self._is_known.wait()
            return self._latest
        finally:
            self._waiting -= 1
            if not self._waiting:
                self._timer = asyncio.get_running_loop().call_later(_LINGER_S, self.stop)

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None

    async def _follow(self) -> None:
        try:
            async with aclosing(self._client.follow()) as statuses:
                async for status in statuses:
                    self._take(status)
        except Error as error:
            log.warning("cannot follow the service: %s", error)
            self._take(Status(is_running=False))
            await asyncio.sleep(_RETRY_S)  # once this task has ended, a viewer starts a new one

    def _take(self, status: Status) -> None:
        self._latest = self._convert(status)
        self._is_known.set()
