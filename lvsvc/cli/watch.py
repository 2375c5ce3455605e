"""`lvsvc watch`: draws the LEDs' light in the terminal as it changes, or prints their levels."""

import json
import math
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, islice

from lvsvc.cli.connecting import connect
from lvsvc.cli.options import Surface, chosen_surface
from lvsvc.client import Client
from lvsvc.light import to_srgb
from lvsvc.terminal.fitting import Grid, by_chip, in_shape
from lvsvc.terminal.screen import Screen
from lvsvc.terminal.signals import end_like_ctrl_c

_PERIOD_S = 0.05
# A reload may move LEDs without changing the frame's size.
_POLLS_PER_LOOKUP = 40


def run(arguments: Namespace) -> None:
    end_like_ctrl_c()
    with connect(arguments) as client, suppress(KeyboardInterrupt):
        if arguments.json:
            _print_levels(_polled(arguments, client, client.get_frame))
        else:
            _draw_light(_polled(arguments, client, client.get_light))


def _polled(
    arguments: Namespace, client: Client, read: Callable[[str], Sequence[int]]
) -> Iterator[tuple[Surface, Sequence[int]]]:
    """The service sends no signal for a frame."""
    surface = chosen_surface(arguments, client)
    end_s = time.monotonic() + (math.inf if arguments.seconds is None else arguments.seconds)
    for poll in count(1):
        # A layout file is the user's own choice, and reading it again would repeat its notes.
        if poll % _POLLS_PER_LOOKUP == 0 and not arguments.layout:
            surface = chosen_surface(arguments, client)
        values = read(surface.target)
        if len(values) == sum(len(led.colors) for led in surface.leds):
            yield surface, values
        else:
            surface = chosen_surface(arguments, client)  # a reload has changed it
        if time.monotonic() >= end_s:
            return
        time.sleep(_PERIOD_S)


def _print_levels(frames: Iterator[tuple[Surface, Sequence[int]]]) -> None:
    last = None
    for surface, frame in frames:
        if frame != last:
            last, levels = frame, iter(frame)
            by_name = {led.name: [*islice(levels, len(led.colors))] for led in surface.leds}
            print(json.dumps(by_name), flush=True)


def _draw_light(frames: Iterator[tuple[Surface, Sequence[int]]]) -> None:
    last = None
    with Screen() as screen:
        for surface, light in frames:
            if (now := (light, screen.room, surface)) != last:
                last = now
                screen.show(_lines(surface, light, screen))


def _lines(surface: Surface, light: Sequence[int], screen: Screen) -> list[str]:
    colors = zip(surface.leds, to_srgb((led.colors for led in surface.leds), light), strict=True)
    if layout := surface.layout:
        cells = {layout.places[led.name]: rgb for led, rgb in colors if led.name in layout.places}
        return in_shape(Grid(layout.width, layout.height, cells), screen.room, screen.in_color)
    chips: dict[str, list[bytes]] = {}
    for led, rgb in colors:
        chips.setdefault(led.chip, []).append(rgb)
    return by_chip(chips, screen.room, screen.in_color)
