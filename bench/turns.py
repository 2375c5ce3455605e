"""Feeds contenders in turn in one loop, so that noise and cold caches hit them all alike."""

import random
import time
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from bench.contenders import Contender
from bench.measure import RATE, cpu_ns, require, video


class Turn(NamedTuple):
    pids: Sequence[int]  # whose CPU counts
    send: Callable[[bytes], object]


class Round(NamedTuple):
    cpu_us: float  # for each frame
    sent: list[tuple[int, bytes]]  # each frame, with the time just before it was sent


Rounds = dict[str, list[Round]]


def in_turn(turns: Mapping[str, Turn], rounds: int = 7, seconds: float = 2) -> Rounds:
    """Each gets 60 frames a second, in a slot of its own. Each round has another order."""
    results: Rounds = {name: [] for name in turns}
    orders = random.Random(1)
    for _ in range(rounds):
        order = orders.sample(list(turns), len(turns))
        for name, result in _round({name: turns[name] for name in order}, seconds).items():
            results[name].append(result)
    return results


def cpu_us(rounds: Rounds, name: str) -> float:
    return median(each.cpu_us for each in rounds[name])


def cpu_ratio(rounds: Rounds, name: str, against: str) -> float:
    pairs = zip(rounds[name], rounds[against], strict=True)
    return median(ours.cpu_us / theirs.cpu_us for ours, theirs in pairs)


def delays_us(contender: Contender, rounds: Sequence[Round]) -> list[float]:
    """From each frame's sending to the transfer that shows it."""
    sent = [each for result in rounds for each in result.sent]
    arrivals: dict[bytes, list[int]] = {}
    for record in contender.node.take():
        arrivals.setdefault(contender.shown_after(record), []).append(record.time_ns)
    delays_ns = [
        min((at_ns - sent_ns for at_ns in arrivals.get(frame, ()) if at_ns > sent_ns), default=0)
        for sent_ns, frame in sent
    ]
    # The video repeats, so a later arrival is another frame's.
    found_us = [delay_ns / 1000 for delay_ns in delays_ns if 0 < delay_ns < 10**9]
    require(len(found_us) > 0.97 * len(sent), "frames did not reach the outputs")
    return found_us


def _round(turns: Mapping[str, Turn], seconds: float) -> dict[str, Round]:
    frames, count = video(), round(seconds * RATE)
    sent: dict[str, list[tuple[int, bytes]]] = {name: [] for name in turns}
    before_ns = {name: _cpu_ns(turn) for name, turn in turns.items()}
    due_s = time.monotonic()
    for tick in range(count):
        frame = frames[tick % len(frames)]
        for name, turn in turns.items():
            sent[name].append((time.monotonic_ns(), frame))
            turn.send(frame)
            due_s += 1 / RATE / len(turns)
            time.sleep(max(0, due_s - time.monotonic()))
    return {
        name: Round((_cpu_ns(turn) - before_ns[name]) / 1000 / count, sent[name])
        for name, turn in turns.items()
    }


def _cpu_ns(turn: Turn) -> int:
    return sum(map(cpu_ns, turn.pids))
