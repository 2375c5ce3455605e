"""Tells the user when a higher layer hides what a command has just done."""

import shlex
import sys
from collections.abc import Sequence
from contextlib import suppress

from lvsvc.client import Client, Error
from lvsvc.text import quoted


def note_hiding_layers(client: Client, target: str | Sequence[str], layer: str | None) -> None:
    counts: dict[str, int] = {}
    # The change is made, so the command succeeds even if the service stops just now.
    with suppress(Error):
        counts = client.shown_layers(target)
    from_the_top, own, total = list(counts), layer or "default", sum(counts.values())
    if own not in counts:
        return  # it has timed out already
    for higher in from_the_top[: from_the_top.index(own)]:
        if counts[higher]:
            where = "" if counts[higher] == total else f" on {counts[higher]} of {total} LEDs"
            note = f"the layer {quoted(higher)} hides this{where}"
            remedy = f"`lvsvc release {shlex.quote(higher)}` ends that layer"
            print(f"lvsvc: note: {note}; {remedy}", file=sys.stderr)
