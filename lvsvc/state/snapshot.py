"""One running bus as JSON, and back. One is taken for every call, so it must be quick."""

import struct
import time
from base64 import b64decode, b64encode
from collections.abc import Iterator
from typing import Any

from lvsvc.board.model import Bus
from lvsvc.board.triggers import Trigger
from lvsvc.bus.contents import BusContents
from lvsvc.core.clip import ClipPlace, Playback
from lvsvc.core.mixer import DEFAULT_LAYER, Cell
from lvsvc.engine.runner import Runner
from lvsvc.mixer.led_state import Cover, LedState
from lvsvc.mixer.spans import BusMixer
from lvsvc.state import clips, records
from lvsvc.state.files import members_of

# As csrc/export.h writes them.
_CLASS_LED = struct.Struct("<BB?13s")
_CELL = struct.Struct("<qqI13s")
_CLIP_PLACE = struct.Struct("<II")


def of_board(bus: Bus) -> str:
    """The part that changes only with the board."""
    return members_of(
        {
            "bus": bus.name,
            "default_triggers": {
                led.name: records.of_trigger(led.default_trigger)
                for led in bus.leds
                if led.default_trigger != Trigger()
            },
            "leds": [[led.name, led.colors] for led in bus.leds],
        }
    )


def of_moment(contents: BusContents) -> str:
    """The part that any call may change. The mixer must be locked."""
    mixer = contents.mixer
    return members_of(
        {
            "brightness": mixer.master,
            "settings": {d.name: d.settings for d in contents.drivers if d.settings},
            "lamps": b64encode(mixer.export_class_leds()).decode(),
            "clips": clips.of_mixer(mixer),
            "layers": [
                {
                    "name": name,
                    "priority": priority,
                    "cells": b64encode(cells).decode(),
                    "clips": b64encode(mixer.export_clips(name) or b"").decode(),
                }
                for name, priority, cells in mixer.export_layers()
            ],
        }
    )


def of_triggers(mixer: BusMixer) -> str:
    """The part that changes only with `trigger_changes`. Many LEDs may share a long pattern."""
    table: dict[Trigger, int] = {}
    running = {
        led: [table.setdefault(trigger, len(table)), mixer.class_led(led).pattern.start_ns]
        for led, trigger in mixer.triggers.items()
    }
    return members_of({"triggers": [*map(records.of_trigger, table)], "running": running})


def _unpack(record: struct.Struct, text: str) -> Iterator[tuple[Any, ...]]:
    data = b64decode(text, validate=True)
    if len(data) % record.size:
        raise ValueError("a record is cut short")
    return record.iter_unpack(data)


def restore(runner: Runner, document: dict[str, Any]) -> None:
    """Before the buses start. LEDs and chips are found by name, wherever they are now."""
    now, now_ns, lost = runner.inventory, time.monotonic_ns(), []
    for layer in document["layers"]:
        runner.layers.restore(layer["name"], layer["priority"])
    for name, state in _led_states(document, clips.playbacks_of(document, runner.clips)):
        if not (name in now.leds and records.restore_led(now.leds[name], state, now_ns)):
            lost.append(name)
    records.warn_of_lost(lost)
    runner.set_master(bytes([document["brightness"]])[0])
    for name in document["settings"].keys() & now.chips.keys():
        records.restore_settings(now.chips[name].driver, document["settings"][name])


def _led_states(
    document: dict[str, Any], playbacks: dict[int, Playback]
) -> Iterator[tuple[str, LedState]]:
    triggers = [*map(records.trigger_of, document["triggers"])]
    rows = zip(
        document["leds"],
        _unpack(_CLASS_LED, document["lamps"]),
        _covers(document, playbacks),
        strict=True,
    )
    for position, ((name, colors), record, covers) in enumerate(rows):
        brightness, on_level, has_trigger, intensities = record
        index, started_ns = document["running"][str(position)] if has_trigger else (None, 0)
        trigger = Trigger() if index is None else triggers[index]
        default = records.trigger_of(document["default_triggers"].get(name))
        saved = {
            "colors": colors,
            "brightness": brightness,
            "on_level": on_level,
            "intensities": intensities,
        }
        yield name, records.led_of(saved, trigger, started_ns, default)._replace(covers=covers)


def _covers(document: dict[str, Any], playbacks: dict[int, Playback]) -> list[dict[str, Cover]]:
    """For each LED, the layers that cover it."""
    by_led: list[dict[str, Cover]] = [{} for _ in document["leds"]]
    now_ns = time.monotonic_ns()
    for layer in document["layers"]:
        name = layer["name"]
        priority = 0 if name == DEFAULT_LAYER else layer["priority"]
        places = _unpack(_CLIP_PLACE, layer.get("clips", ""))
        for covers, record in zip(by_led, _unpack(_CELL, layer["cells"]), strict=True):
            number, offset = next(places, (0, 0))
            clip = ClipPlace(playbacks[number], offset) if number in playbacks else None
            order, expires_ns, fade_ms, levels = record
            if order > 0 and (clip or not number):
                timing = min(order, now_ns), max(0, min(expires_ns, 2**62)), fade_ms * 1_000_000
                covers[name] = Cover(priority, Cell(*timing, 0, False, levels, clip=clip))
    return by_led
