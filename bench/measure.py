"""Clocks, content and the report."""

import math
import random
import time
from collections.abc import Callable, Sequence
from functools import cache

CHIPS, CHANNELS = 56, 1344
RATE = 60


def cpu_ns(pid: int) -> int:
    """Of all the process's threads."""
    return time.clock_gettime_ns(~pid << 3 | 2)


@cache
def video() -> list[bytes]:
    """Moving waves with grain, so that nearly every channel changes in every frame."""
    grain = random.Random(1)
    return [
        bytes(
            round(128 + 110 * math.sin(n / 40 + n % 3 * 2 + tick * math.tau / 120))
            + grain.randint(-9, 9)
            for n in range(CHANNELS)
        )
        for tick in range(120)
    ]


def play(
    send: Callable[[bytes], object], seconds: float, rate: int = RATE
) -> list[tuple[int, bytes]]:
    """Returns each frame, with the time just before it was sent."""
    frames, sent, start_s = video(), [], time.monotonic()
    for tick in range(round(seconds * rate)):
        frame = frames[tick % len(frames)]
        sent.append((time.monotonic_ns(), frame))
        send(frame)
        time.sleep(max(0, start_s + (tick + 1) / rate - time.monotonic()))
    return sent


def percentile(values: Sequence[float], percent: int) -> float:
    return sorted(values)[min(len(values) - 1, len(values) * percent // 100)]


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"the measurement is void: {complaint}")


def report(what: str, value: str, met: bool | None = None) -> None:
    verdict = {True: "met", False: "MISSED", None: ""}[met]
    print(f"  {what:58} {value:>24}  {verdict}".rstrip(), flush=True)
