"""From the workers' futures to one future of the event loop."""

import asyncio
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeAlias

Done: TypeAlias = asyncio.Future[None]


def all_done(futures: Iterable[Future[None]]) -> Done:
    """Waits for every future, also after a failure, and then fails with the first error."""
    loop = asyncio.get_running_loop()
    done: Done = loop.create_future()
    parts = list(futures)

    def finish() -> None:
        if done.done() or not all(part.done() for part in parts):
            return
        if error := next(filter(None, (part.exception() for part in parts)), None):
            done.set_exception(error)
        else:
            done.set_result(None)

    def notify(_: Future[None]) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(finish)

    # Not every caller waits, and a fault has its own line in the log.
    done.add_done_callback(lambda _: done.cancelled() or done.exception())
    for part in parts:
        part.add_done_callback(notify)
    finish()
    return done
