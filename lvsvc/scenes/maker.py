"""Has a child process make a clip from a recipe, and gives the clip to the engine."""

import asyncio
import json
import os
import pickle
import signal
import sys
from asyncio.subprocess import PIPE
from contextlib import suppress
from typing import Any

from lvsvc.engine.engine import Clip, Engine
from lvsvc.errors import Error
from lvsvc.scenes.recipe import Recipe

PATIENCE_S = 300

# The child ends itself on time. This much later, it is killed.
_GRACE_S = 5


async def make_clip(engine: Engine, recipe: Recipe) -> tuple[Clip, list[str]]:
    """Returns the clip and any warnings. Raises Error with the cause."""
    try:
        with open(os.memfd_create("lvsvc-scene"), "rb") as frames:
            answer = await _ask_child(recipe, frames.fileno())
            if "error" in answer:
                raise Error(str(answer["error"]))
            durations_us = answer["durations_us"]
            clip = await engine.load_clip(frames.fileno(), recipe.frame_size, durations_us)
    except OSError as error:
        raise Error(f"no process can be started to make it: {error}") from None
    except MemoryError:
        raise Error("there is not enough memory for it") from None
    return clip, answer["notes"]


async def _ask_child(recipe: Recipe, fd: int) -> dict[str, Any]:
    # The child finds the same packages as the service, however that was started.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    environment.pop("NOTIFY_SOCKET", None)
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "lvsvc.scenes.child", str(fd), str(PATIENCE_S)),
        stdin=PIPE,
        stdout=PIPE,
        stderr=PIPE,
        env=environment,
        pass_fds=[fd],
        start_new_session=True,
    )
    try:
        async with asyncio.timeout(PATIENCE_S + _GRACE_S):
            output, errors = await child.communicate(pickle.dumps(recipe))
    except TimeoutError:
        raise Error(_cause(-signal.SIGALRM, b"")) from None
    finally:
        if child.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(child.pid, signal.SIGKILL)
            await child.communicate()
    with suppress(ValueError):
        return dict(json.loads(output))
    raise Error(_cause(child.returncode or 0, errors))


def _cause(status: int, errors: bytes) -> str:
    if status == -signal.SIGALRM:
        return f"making it took more than {PATIENCE_S} s"
    if status < 0:
        hint = ", perhaps for lack of memory" if status == -signal.SIGKILL else ""
        return f"the process that was making it ended on signal {-status}{hint}"
    last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
    return f"the process that was making it failed: {last_line[:200] or 'it gave no answer'}"
