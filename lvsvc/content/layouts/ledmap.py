"""Reads WLED's ledmap.json, which gives the LED for each pixel, row by row."""

import json
import re
from itertools import islice

from lvsvc.content.layouts.plan import MAX_CELLS, MAX_ROWS, MAX_SIDE, Place, Plan
from lvsvc.text import quoted

_FORM = 'a WLED ledmap is like {"width": 2, "height": 2, "map": [0, 1, 3, 2]}'


def read(text: str, plan: Plan) -> None:
    document = _parse(text, plan)
    if isinstance(document, list):
        raise plan.error(
            None, f"a bare list, as in 2d-gaps.json, does not say where LEDs lie; {_FORM}"
        )
    if not isinstance(document, dict) or not isinstance(entries := document.get("map"), list):
        raise plan.error(None, f'it has no list called "map"; {_FORM}')
    width, height = (_side(document, key, text, plan) for key in ("width", "height"))
    if not (width or height):
        width, height = plan.width, plan.height
    if not (width or height):
        plan.note(None, "it has no width, so it is one row; give a width if it is a matrix")
    count = max(len(entries), 1) if width or height else max(len(entries), len(plan.names), 1)
    width = width or -(-count // (height or 1))
    height = height or -(-count // width)
    plan.own_size = width, height

    plan.limit(sum(type(entry) is int and entry >= 0 for entry in entries), MAX_ROWS, "places")
    places = dict[str, list[Place]]()
    for index, entry in enumerate(entries):
        if type(entry) is not int:
            raise plan.error(_line(text, "map", index), f"{quoted(entry)} is no LED's number")
        if entry < 0:
            continue
        if index >= width * height:
            message = f"the map has {len(entries)} entries, too many for {width} by {height}"
            raise plan.error(_line(text, "map", index), message)
        line = _line(text, "map", index) if entry >= len(plan.names) else None
        name = plan.numbered(line, entry, first=0)
        places.setdefault(name, []).append((index % width, index // width))
    # As in WLED, a pixel past the map's end goes to the LED with its own number.
    for index in range(len(entries), min(width * height, len(plan.names))):
        places.setdefault(plan.names[index], [(index % width, index // width)])
    if not places:
        raise plan.error(None, "the map has only gaps")
    plan.put_spread(None, places)


def _parse(text: str, plan: Plan) -> object:
    plan.limit(text.count(","), MAX_CELLS, "cells")
    plan.limit(text.count("[") + text.count("{"), MAX_ROWS, "lists and objects")
    try:
        return json.loads(text, parse_float=_whole_if_it_is)
    except json.JSONDecodeError as error:
        raise plan.error(error.lineno, f"bad JSON at column {error.colno}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise plan.error(None, f"it is nested too deeply, or has a huge number; {_FORM}") from None


def _whole_if_it_is(text: str) -> float:
    """Scripts that compute a map often write 4.0 for 4."""
    return int(value) if (value := float(text)).is_integer() else value


def _side(document: dict[str, object], key: str, text: str, plan: Plan) -> int | None:
    value = document.get(key, 0)
    if type(value) is not int or not 0 <= value <= MAX_SIDE:
        message = f"the {key} is {quoted(value)}, not a whole number up to {MAX_SIDE}"
        raise plan.error(_line(text, key), message)
    return value or None


def _line(text: str, key: str, index: int = 0) -> int | None:
    """Find the line of a value, or of an entry in its list, since `json` keeps no positions."""
    if not (found := re.search(rf'"{key}"\s*:\s*\[?\s*', text)):
        return None
    commas = re.compile(r",\s*").finditer(text, found.end())
    before = next(islice(commas, index - 1, None), found) if index else found
    return text.count("\n", 0, before.end()) + 1
