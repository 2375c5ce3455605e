"""The short-lived process that makes one scene's frames, so that no decoder runs in the service.

It reads a pickled Recipe from standard input, writes the frames to the descriptor that its first
argument names, and answers in JSON.
"""

import json
import os
import pickle
import resource
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from lvsvc.content.clips import MAX_CLIP_MIB, write_clip
from lvsvc.content.pictures import Picture
from lvsvc.errors import Error
from lvsvc.scenes.recipe import Recipe

MAX_MEMORY_MIB = 1024


def main() -> None:
    fd, patience_s = map(int, sys.argv[1:])
    _restrain(patience_s)
    notes: list[str] = []
    answer: dict[str, object]
    try:
        frames = _frames(pickle.load(sys.stdin.buffer), notes.append)
        with open(fd, "wb") as file:
            answer = {"durations_us": write_clip(frames, file), "notes": notes}
    except MemoryError:
        answer = {"error": f"it needs more memory than is free, or than {MAX_MEMORY_MIB} MiB"}
    except (Error, OSError) as error:
        answer = {"error": str(error)}
    json.dump(answer, sys.stdout)


def _restrain(patience_s: int) -> None:
    # Unlike a timer in the service, this also ends a process whose service has been killed.
    signal.alarm(patience_s)
    limits = {
        resource.RLIMIT_DATA: MAX_MEMORY_MIB << 20,
        resource.RLIMIT_FSIZE: MAX_CLIP_MIB << 20,
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        if not 0 <= resource.getrlimit(kind)[0] <= limit:
            resource.setrlimit(kind, (limit, limit))
    # If the machine runs short of time or memory, the service comes first.
    with suppress(OSError):
        os.nice(5)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _frames(recipe: Recipe, warn: Callable[[str], None]) -> Iterator[Picture]:
    look, leds, layout = recipe.look, recipe.stage.leds, recipe.stage.layout
    color = look.color.rgb if look.color else None
    if look.effect:
        from lvsvc.content.effects import effect_frames

        return effect_frames(look.effect, leds, layout, color, look.period_ms)
    if look.text and layout:
        from lvsvc.content.text import text_frames

        return text_frames(look.text, leds, layout, color, look.font, look.speed, warn)
    from lvsvc.content.sources import file_frames

    assert look.file
    return file_frames(look.file, leds, layout, look.fit, look.start_channel)


if __name__ == "__main__":
    main()
