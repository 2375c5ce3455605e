"""Reads the flags that several commands share: those of a layer, and those of a layout."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

from lvsvc.client import Client, InvalidArgsError, LedInfo, Options
from lvsvc.content.layout import Layout, Led, from_file, grid

_LAYOUT_FLAGS = ("width", "height", "layout", "serpentine", "columns")


class Surface(NamedTuple):
    """What a command draws on."""

    target: str
    leds: list[LedInfo]
    layout: Layout | None


def chosen_surface(arguments: Namespace, client: Client) -> Surface:
    """Return the command's target, its LEDs and their layout. A target of None was not given.

    The layout flags come first, then the shape of a group. With neither a target nor those flags,
    the board's shaped group is meant, if it has just one.
    """
    target = arguments.target
    has_flags = any(getattr(arguments, name, None) for name in _LAYOUT_FLAGS)
    if target is None:
        shaped = [] if has_flags else [group for group in client.groups() if group.width]
        target = f"group/{shaped[0].name}" if len(shaped) == 1 else "all"
    leds = client.leds(target)
    if has_flags:
        return Surface(target, leds, chosen_layout(arguments, leds))
    shape = client.layout(target)
    return Surface(target, leds, Layout(*shape) if shape else None)


def layer_options(arguments: Namespace) -> dict[str, Any]:
    """Return the layer flags that were given, as keyword arguments for the client."""
    values = {name: getattr(arguments, name, None) for name in Options.__annotations__}
    return {name: value for name, value in values.items() if value is not None}


def chosen_layout(arguments: Namespace, leds: Sequence[Led]) -> Layout | None:
    """Return the layout that the flags describe, or None if none of them was given."""
    width, height = arguments.width, arguments.height
    if arguments.layout:
        if arguments.serpentine or arguments.columns:
            raise InvalidArgsError(
                "--layout places every LED, so it goes with neither --serpentine nor --columns"
            )
        layout = from_file(arguments.layout, leds, width, height)
        for note in layout.notes:
            print(f"lvsvc: note: {note}", file=sys.stderr)
        return layout
    if not (width or height):
        if arguments.serpentine or arguments.columns:
            raise InvalidArgsError("give the grid's --width or --height")
        return None
    width, height = width or -(-len(leds) // height), height or -(-len(leds) // width)
    return grid(leds, width, height, arguments.serpentine, arguments.columns)
