#!/usr/bin/env python3
"""Shows patterns in which a miswired or turned tile stands out. docs/bring-up.md explains them."""

import sys

from lvsvc.client import Client

PATTERNS = {
    "all red": lambda x, y: "red",
    "all green": lambda x, y: "green",
    "every other row, from the top": lambda x, y: "off" if y % 2 else "white",
    "every other column, from the left": lambda x, y: "off" if x % 2 else "white",
}

with Client(wait_s=5) as leds:
    if not (layout := leds.layout()):
        sys.exit("The board needs just one group with a shape.")
    _, _, places = layout
    for name, color_at in PATTERNS.items():
        colors = {led: color_at(x, y) for led, (x, y) in places.items()}
        # A transient layer goes when this program does, however it ends.
        leds.set_leds(colors, layer="patterns", priority=1000, transient=True)
        input(f"You should see {name}; press Enter\n")
