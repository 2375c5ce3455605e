"""From the futures of the buses' threads to one future of the event loop."""

import asyncio
from collections.abc import Iterable
from concurrent.futures import Future
from typing import TypeAlias

Done: TypeAlias = asyncio.Future[None]


def all_done(futures: Iterable[Future[None]]) -> Done:
    """Waits for every future, also after a failure, and then fails with the first error."""
    parts = [asyncio.wrap_future(future) for future in futures]
    done = parts[0] if len(parts) == 1 else asyncio.ensure_future(_first_error(parts))
    # Not every caller waits, and a fault has its own line in the log.
    done.add_done_callback(lambda _: done.cancelled() or done.exception())
    return done


async def _first_error(parts: list[Done]) -> None:
    for outcome in await asyncio.gather(*parts, return_exceptions=True):
        if outcome is not None:
            raise outcome
