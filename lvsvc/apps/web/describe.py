"""Turns the client's records into the plain data that the page draws."""

import socket
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from lvsvc.apps.web.actions import LAYER_PREFIX
from lvsvc.chips import find_family
from lvsvc.client import ChipInfo, Error, GroupInfo, LayerInfo, LedInfo, Status
from lvsvc.light import to_srgb

# A board with more chips than this gets a picture for each bus.
_MOST_CHIPS_IN_A_PICTURE = 64


class Picture(NamedTuple):
    """LEDs that the page draws together: in a group's shape, or else chip by chip."""

    title: str
    target: str
    leds: list[LedInfo]
    shape: GroupInfo | None = None


def pictures(leds: list[LedInfo], groups: Sequence[GroupInfo]) -> list[Picture]:
    by_name = {led.name: led for led in leds}
    if not all(name in by_name for group in groups for name in group.leds):
        raise Error("the board has changed while it was read")
    found = [
        Picture(group.name, f"group/{group.name}", [by_name[name] for name in group.leds], group)
        for group in groups
        if group.width
    ]
    if 0 < len({led.chip for led in leds}) <= _MOST_CHIPS_IN_A_PICTURE:
        return [*found, Picture("All chips", "all", leds)]
    return found + [
        Picture(f"Bus {bus}", f"bus/{bus}", [led for led in leds if led.bus == bus])
        for bus in dict.fromkeys(led.bus for led in leds)
    ]


def board(leds: list[LedInfo], groups: Sequence[GroupInfo], drawn: Sequence[Picture]) -> Any:
    numbers = {led.name: number for number, led in enumerate(leds)}
    return {
        "machine": socket.gethostname(),
        "leds": [(led.name, led.chip, led.colors, led.outputs) for led in leds],
        "groups": [{"name": group.name, "hasShape": bool(group.width)} for group in groups],
        "pictures": [
            {
                "title": title,
                "target": target,
                "leds": [numbers[led.name] for led in own],
                "size": shape and (shape.width, shape.height),
                "places": shape and [shape.places.get(led.name) for led in own],
            }
            for title, target, own, shape in drawn
        ],
    }


def colors(leds: Sequence[LedInfo], light: Sequence[int]) -> str:
    """Six hexadecimal digits of sRGB for each LED."""
    try:
        return b"".join(to_srgb((led.colors for led in leds), light)).hex()
    except ValueError:
        raise Error("the board has changed since it was read") from None


def scenes(status: Status) -> Any:
    return [asdict(scene) for scene in status.scenes]


def buses(status: Status) -> Any:
    return [
        {
            "name": bus.name,
            "wiring": f"{bus.protocol} on {bus.device}",
            "state": bus.state,
            "budgetMicroamp": bus.budget_microamp,
            "chips": [_chip(chip) for chip in status.chips if chip.bus == bus.name],
        }
        for bus in status.buses
    ]


def layer(info: LayerInfo, holder: str) -> Any:
    return {
        "name": info.name,
        "priority": info.priority,
        "holder": holder,
        "isStream": info.is_stream,
        "isOurs": info.name.startswith(LAYER_PREFIX),
        "covered": len(info.covered),
        "shown": len(info.shown),
    }


def _chip(chip: ChipInfo) -> Any:
    family = find_family(chip.model)
    strap = family.strap(chip.address) if family else None
    return {
        "name": chip.name,
        "model": chip.model,
        "address": f"0x{chip.address:x}" + ("" if strap is None else f", strap {strap}"),
        "state": chip.state,
        "error": chip.last_error,
        "isLimited": chip.limited,
    }
