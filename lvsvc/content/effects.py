"""The effects. Each is a wave that repeats, which every LED shows with a delay of its own.

That is why a loop has no seam, and why a frame is one look-up and not a calculation for each LED.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lvsvc.colors import rgb_sources
from lvsvc.content.frames import WHITE, picker, timed
from lvsvc.errors import InvalidArgsError
from lvsvc.text import either, quoted, suggest

if TYPE_CHECKING:
    from lvsvc.content.layout import Layout, Led
    from lvsvc.content.pictures import Picture

MIN_PERIOD_MS, MAX_PERIOD_MS = 20, 600_000
MAX_FRAMES = 1024

_FRAME_MS = 25
# A short period gets more frames a second, or it would lose its shape.
_FEWEST_FRAMES, _SHORTEST_FRAME_MS = 16, 10
_SAMPLES = 2048
# A sample is red, green, blue, the level for an LED with none of those, and a dark byte.
_PLAIN, _DARK, _SAMPLE_SIZE = 3, 4, 5


class Wave(NamedTuple):
    """Phases and delays are fractions of the period, and levels are from 0 to 1."""

    level: Callable[[float], float]
    delays: Sequence[float]  # for each LED
    # With these, the wave makes its own colours: red, green and blue each lag by this much.
    color_delays: tuple[float, float, float] | None = None


# An effect is given each LED's step along the way, from 0, and the number of steps.


def blink(steps: Sequence[int], length: int) -> Wave:
    return Wave(lambda phase: phase < 0.5, [0] * len(steps))


def breathe(steps: Sequence[int], length: int) -> Wave:
    return Wave(lambda phase: math.sin(math.pi * phase) ** 2, [0] * len(steps))


def chase(steps: Sequence[int], length: int) -> Wave:
    # Among few LEDs the tail is cut short, so that each goes dark before its next turn.
    rise, tail = min(1 / length, 0.1), min(max(3 / length, 0.3), 0.6)
    return Wave(_pulse(rise, rise / 2, tail), [step / length for step in steps])


def wipe(steps: Sequence[int], length: int) -> Wave:
    # The edge needs less than half the period, which leaves a rest when full and when empty.
    step_time = 0.4 / length
    edge = min(step_time, 0.1)
    return Wave(
        lambda phase: min(phase / edge, 1, (0.5 + edge - phase) / edge),
        [step * step_time for step in steps],
    )


def rainbow(steps: Sequence[int], length: int) -> Wave:
    return Wave(
        lambda phase: min(abs(6 * phase - 3) - 1, 1),
        [step / length for step in steps],
        (0, 1 / 3, 2 / 3),
    )


def sparkle(steps: Sequence[int], length: int) -> Wave:
    from random import Random

    # Even shares in a shuffled order keep the whole as bright at one time as at another.
    delays = [index / len(steps) for index in range(len(steps))]
    Random(0).shuffle(delays)
    return Wave(_pulse(0.01, 0.02, 0.2), delays)


def _pulse(rise: float, hold: float, tail: float) -> Callable[[float], float]:
    """The tail is a parabola, since the eye would see a straight one as ending suddenly."""
    return lambda phase: min(phase / rise, 1, max(1 - (phase - rise - hold) / tail, 0) ** 2)


# Each has its default period in milliseconds.
_EFFECTS = {
    "blink": (blink, 1000),
    "breathe": (breathe, 4000),
    "chase": (chase, 2000),
    "wipe": (wipe, 3000),
    "rainbow": (rainbow, 5000),
    "sparkle": (sparkle, 3000),
}
NAMES = tuple(_EFFECTS)


def effect_frames(
    name: str,
    leds: Sequence["Led"],
    layout: "Layout | None",
    color: bytes | None,
    period_ms: int | None,
) -> Iterator["Picture"]:
    """Return one period of an effect, as the LEDs' frames. `color` is RGB, by default white."""
    if name not in _EFFECTS:
        advice = suggest(name, NAMES, f"use {either(NAMES)}")
        raise InvalidArgsError(f"{quoted(name)} is no effect; {advice}")
    effect, default_ms = _EFFECTS[name]
    period_ms = default_ms if period_ms is None else period_ms
    if not MIN_PERIOD_MS <= period_ms <= MAX_PERIOD_MS:
        raise InvalidArgsError(
            f"a period is from {MIN_PERIOD_MS} to {MAX_PERIOD_MS:,} ms, not {quoted(period_ms)}"
        )
    steps = _steps(leds, layout)
    if not steps:
        raise InvalidArgsError("the target has no LEDs")
    wave = effect(list(steps.values()), max(steps.values()) + 1)
    pick = picker(_offsets(leds, dict(zip(steps, wave.delays, strict=True))))
    # With two periods in a row, every delay can be looked up from any start in the first.
    samples = memoryview(_samples(wave, color or WHITE) * 2)
    count = _frame_count(period_ms)
    starts = (_SAMPLE_SIZE * (_SAMPLES * index // count) for index in range(count))
    return timed((pick(samples[start:]) for start in starts), count, 1000 * period_ms)


def _frame_count(period_ms: int) -> int:
    count = max(period_ms // _FRAME_MS, min(period_ms // _SHORTEST_FRAME_MS, _FEWEST_FRAMES))
    # An even number gives a blink two equal halves.
    return min(count - count % 2, MAX_FRAMES)


def _steps(leds: Sequence["Led"], layout: "Layout | None") -> dict[str, int]:
    """Number the LEDs in order, or by a shape's columns, or by its rows if it is upright."""
    if layout is None:
        return {led.name: index for index, led in enumerate(leds)}
    axis = layout.height > layout.width
    along = {led.name: layout.places[led.name][axis] for led in leds if led.name in layout.places}
    ranks = {place: rank for rank, place in enumerate(sorted(set(along.values())))}
    return {name: ranks[place] for name, place in along.items()}


def _offsets(leds: Sequence["Led"], delays: dict[str, float]) -> list[int]:
    """For each channel, return where its level lies in the samples at the start of the period."""
    offsets = []
    for led in leds:
        start = _SAMPLE_SIZE * (round(-delays.get(led.name, 0) * _SAMPLES) % _SAMPLES)
        for source in rgb_sources(led.colors):
            byte = {0: _DARK, 1: source.start, 3: _PLAIN}[source.stop - source.start]
            offsets.append(start + (byte if led.name in delays else _DARK))
    return offsets


def _samples(wave: Wave, color: bytes) -> bytes:
    levels = [max(wave.level(index / _SAMPLES), 0) for index in range(_SAMPLES)]
    # The brightest of a rainbow's colours never changes, so a plain LED shows the wave itself.
    tops = [max(color)] * 4 if wave.color_delays else [*color, max(color)]
    samples = bytearray(_SAMPLE_SIZE * _SAMPLES)
    for byte, (top, delay) in enumerate(
        zip(tops, (*(wave.color_delays or (0, 0, 0)), 0), strict=True)
    ):
        plane, cut = bytes([round(top * level) for level in levels]), -round(delay * _SAMPLES)
        samples[byte::_SAMPLE_SIZE] = plane[cut:] + plane[:cut]
    return bytes(samples)
