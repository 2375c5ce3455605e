"""`lvsvc effect` and `lvsvc text`: make one loop of frames, and leave it playing as a clip."""

import sys
from argparse import Namespace

from lvsvc.apps.clips import hand_over
from lvsvc.cli.connecting import connect
from lvsvc.cli.hiding import note_hiding_layers
from lvsvc.cli.options import chosen_surface, layer_options
from lvsvc.client import InvalidArgsError
from lvsvc.colors import NAMED, parse_level, parse_rgb
from lvsvc.content.effects import effect_frames
from lvsvc.content.text import text_frames
from lvsvc.text import printable, quoted, suggest


def effect(arguments: Namespace) -> None:
    color = _rgb(arguments.color)
    with connect(arguments) as client:
        target, leds, layout = chosen_surface(arguments, client)
        frames = effect_frames(arguments.name, leds, layout, color, arguments.period_ms)
        hand_over(client, target, frames, True, layer_options(arguments))
        note_hiding_layers(client, target, arguments.layer)


def text(arguments: Namespace) -> None:
    color = _rgb(arguments.color)
    with connect(arguments) as client:
        target, leds, layout = chosen_surface(arguments, client)
        if layout is None:
            raise InvalidArgsError(
                f"{quoted(target)} has no shape, which text needs; "
                "name a group that has one, or give --width, --height or --layout"
            )
        font, speed = arguments.font, arguments.speed
        frames = text_frames(arguments.text, leds, layout, color, font, speed, _warn)
        hand_over(client, target, frames, True, layer_options(arguments))
        note_hiding_layers(client, target, arguments.layer)


def _rgb(color: str) -> bytes:
    if rgb := parse_rgb(color):
        return rgb
    try:
        levels = bytes(parse_level(part) for part in color.split(","))
    except InvalidArgsError:
        levels = b""
    if len(levels) not in (1, 3):
        advice = suggest(color, NAMED, "use a name such as orange, #ff8000, 40% or 255,128,0")
        raise InvalidArgsError(f"{quoted(color)} is no colour; {advice}")
    return levels * (3 // len(levels))


def _warn(message: str) -> None:
    print(f"lvsvc: warning: {printable(message)}", file=sys.stderr)
