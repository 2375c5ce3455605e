"""`lvsvc watch`: draws the LEDs in the terminal as they change."""

import json
import math
import shutil
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress

from lvsvc.cli.options import chosen_surface
from lvsvc.client import Client, LedInfo
from lvsvc.content.layout import Layout
from lvsvc.terminal.screen import Rgb, Screen, blend, dots
from lvsvc.terminal.signals import end_like_ctrl_c

_PERIOD_S = 0.05


def run(arguments: Namespace) -> None:
    end_like_ctrl_c()
    with Client(session=arguments.session) as client, suppress(KeyboardInterrupt):
        target, _, places = chosen_surface(arguments, client)
        frames = _changes(client, target, arguments.seconds)
        if arguments.json:
            for frame in frames:
                print(json.dumps({led.name: list(levels) for led, levels in frame}), flush=True)
            return
        with Screen() as screen:
            for frame in frames:
                in_color = screen.in_color
                screen.show(
                    _laid_out(frame, places, in_color) if places else _by_chip(frame, in_color)
                )


def _changes(
    client: Client, target: str, seconds: float | None
) -> Iterator[list[tuple[LedInfo, bytes]]]:
    """Yield each new frame. This polls, since the service sends no signal for a frame."""
    end_s = time.monotonic() + (math.inf if seconds is None else seconds)
    leds, last = client.leds(target), None
    while True:
        frame = client.get_frame(target)
        if len(frame) != sum(len(led.colors) for led in leds):
            leds = client.leds(target)
        elif frame != last:
            last, levels = frame, iter(frame)
            yield [(led, bytes(next(levels) for _ in led.colors)) for led in leds]
        if time.monotonic() >= end_s:
            return
        time.sleep(_PERIOD_S)


def _laid_out(frame: list[tuple[LedInfo, bytes]], places: Layout, in_color: bool) -> list[str]:
    cells = {
        places.places[led.name]: dots([blend(led.colors, levels)], in_color)
        for led, levels in frame
        if led.name in places.places
    }
    return [
        "".join(cells.get((x, y), "  ") for x in range(places.width)) for y in range(places.height)
    ]


def _by_chip(frame: list[tuple[LedInfo, bytes]], in_color: bool) -> list[str]:
    chips: dict[str, list[Rgb]] = {}
    for led, levels in frame:
        chips.setdefault(led.chip, []).append(blend(led.colors, levels))
    name_width = max(map(len, chips), default=0)
    most = max(map(len, chips.values()), default=0)
    cells = [
        f"{name:{name_width}} {dots(leds, in_color)}" + "  " * (most - len(leds))
        for name, leds in chips.items()
    ]
    per_line = max(1, shutil.get_terminal_size().columns // (name_width + 2 * most + 2))
    return [" ".join(cells[start : start + per_line]) for start in range(0, len(cells), per_line)]
