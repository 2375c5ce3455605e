"""Reads the flags that several commands share: those of a layer, and those of a layout."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from lvsvc.client import InvalidArgsError, LedInfo, Options
from lvsvc.content.layout import Layout, from_file, grid


def layer_options(arguments: Namespace) -> dict[str, Any]:
    """Return the layer flags that were given, as keyword arguments for the client."""
    values = {name: getattr(arguments, name, None) for name in Options.__annotations__}
    return {name: value for name, value in values.items() if value is not None}


def chosen_layout(arguments: Namespace, leds: Sequence[LedInfo]) -> Layout | None:
    """Return the layout that the flags describe, or None if none of them was given."""
    width, height = arguments.width, arguments.height
    if arguments.layout:
        if arguments.serpentine or arguments.columns:
            raise InvalidArgsError(
                "--layout places every LED, so it goes with neither --serpentine nor --columns"
            )
        return from_file(arguments.layout, leds, width, height)
    if not (width or height):
        if arguments.serpentine or arguments.columns:
            raise InvalidArgsError("give the grid's --width or --height")
        return None
    width, height = width or -(-len(leds) // height), height or -(-len(leds) // width)
    return grid(leds, width, height, arguments.serpentine, arguments.columns)
