"""From the work of the buses' threads to one future of the event loop."""

import asyncio
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeAlias

from lvsvc.bus.controller import BusController
from lvsvc.core.inbox import Bell

Done: TypeAlias = asyncio.Future[None]


class Written(asyncio.Future[None]):
    """A write to one bus."""

    # Unlike a future's callbacks, this does not wait for another turn of the event loop.
    on_end: Callable[[Exception | None], None] | None = None

    def end(self, error: Exception | None) -> None:
        if self.cancelled():
            return
        if error:
            self.set_exception(error)
            self.exception()  # not every caller waits, and a fault has its own line in the log
        else:
            self.set_result(None)
        if self.on_end:
            self.on_end(error)

    def end_from_thread(self, error: Exception | None) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self.get_loop().call_soon_threadsafe(self.end, error)


class Writes:
    """Hands saved writes to their buses, and ends each when the core has sent it."""

    def __init__(self) -> None:
        self.bell = Bell()
        self._event_loop = asyncio.get_running_loop()
        self._event_loop.add_reader(self.bell.fd, self._on_bell)
        self._busy: set[BusController] = set()

    def add(self, controller: BusController, chips: Collection[str]) -> Written:
        written = Written(loop=self._event_loop)
        self._busy.add(controller)
        controller.write(chips, written)
        return written

    def catch_up(self) -> None:
        """End the writes that have been sent, and let go of the buses that have no others."""
        for controller in [*self._busy]:
            if not controller.answer_sent_writes():
                self._busy.remove(controller)

    def _on_bell(self) -> None:
        self.bell.silence()
        self.catch_up()


def all_done(futures: Iterable[Future[None]]) -> Done:
    return joined([asyncio.wrap_future(future) for future in futures])


def joined(parts: Sequence[Done]) -> Done:
    """Waits for every part, also after a failure, and then fails with the first error."""
    done = parts[0] if len(parts) == 1 else asyncio.ensure_future(_first_error(parts))
    if not isinstance(done, Written):
        # Not every caller waits, and a fault has its own line in the log.
        done.add_done_callback(lambda _: done.cancelled() or done.exception())
    return done


async def _first_error(parts: Sequence[Done]) -> None:
    for outcome in await asyncio.gather(*parts, return_exceptions=True):
        if outcome is not None:
            raise outcome
