"""One running bus as JSON, and back. Its worker takes one for every call, so it is quick."""

import struct
import time
from base64 import b64decode, b64encode
from collections.abc import Iterator
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.board.model import Bus
from lvsvc.board.triggers import Trigger
from lvsvc.engine.engine import Engine
from lvsvc.engine.layers import Options
from lvsvc.engine.link import Link
from lvsvc.engine.scene import DEFAULT_LAYER, Scene
from lvsvc.engine.units import LedUnit
from lvsvc.state import records
from lvsvc.state.files import members_of

# As csrc/export.h writes them.
_LAMP = struct.Struct("<BB?13s")
_CELL = struct.Struct("<qqI13s")


def of_board(bus: Bus) -> str:
    """The part that changes only with the board."""
    return members_of(
        {
            "bus": bus.name,
            "device": bus.wiring.device,
            "wiring": str(bus.wiring),
            "chips": {chip.name: [chip.address, chip.setup.model] for chip in bus.chips},
            "default_triggers": {
                led.name: records.of_trigger(led.default_trigger)
                for led in bus.leds
                if led.default_trigger != Trigger()
            },
            "leds": [[led.name, led.colors] for led in bus.leds],
        }
    )


def of_moment(link: Link) -> str:
    scene = link.pump.scene
    lamps = ffi.new("uint8_t[]", scene.all.led_count * _LAMP.size)
    cells = ffi.new("uint8_t[]", scene.all.led_count * _CELL.size)
    with scene.locked():
        lib.lv_export_lamps(scene.core, lamps)
        layers = [
            {"name": name, "priority": layer.priority, "cells": _text(cells)}
            for name, layer in scene.layers.items()
            if lib.lv_export_layer(scene.core, layer, cells)
        ]
    return members_of(
        {
            "initialised": link.is_initialised,
            "brightness": scene.core.master,
            "settings": {d.name: d.settings for d in link.bank.drivers if d.settings},
            "lamps": _text(lamps),
            "layers": layers,
        }
    )


def of_triggers(scene: Scene) -> str:
    """The part that changes only with `scene.trigger_changes`. Many LEDs share a long pattern."""
    with scene.locked():
        started = {
            led: (trigger, scene.core.lamps[led].pattern.start_ns)
            for led, (trigger, _) in scene.triggers.items()
        }
    table: dict[Trigger, int] = {}
    running = {
        led: [table.setdefault(trigger, len(table)), at_ns]
        for led, (trigger, at_ns) in started.items()
    }
    return members_of({"triggers": [*map(records.of_trigger, table)], "running": running})


def _text(array: Any) -> str:
    return b64encode(ffi.buffer(array)).decode()


def _unpack(record: struct.Struct, text: str) -> Iterator[tuple[Any, ...]]:
    data = b64decode(text, validate=True)
    if len(data) % record.size:
        raise ValueError("a record is cut short")
    return record.iter_unpack(data)


def restore(engine: Engine, document: dict[str, Any]) -> None:
    """Before the engine starts. LEDs and chips are found by name, wherever they are now."""
    leds = [records.matching_led(engine, name, colors) for name, colors in document["leds"]]
    records.warn_of_lost(
        [row[0] for row, led in zip(document["leds"], leds, strict=True) if not led]
    )
    triggers, now_ns = [*map(records.trigger_of, document["triggers"])], time.monotonic_ns()
    lamps = zip(leds, _unpack(_LAMP, document["lamps"]), strict=True)
    for position, (led, (brightness, on_level, has_trigger, intensities)) in enumerate(lamps):
        if led is None:
            continue
        index, start_ns = document["running"][str(position)] if has_trigger else (None, 0)
        record = {"brightness": brightness, "on_level": on_level, "intensities": intensities}
        records.restore_lamp(led, record, Trigger() if index is None else triggers[index], start_ns)
        # As in a reload, a trigger that the board has changed takes over.
        if led.config.default_trigger != records.trigger_of(
            document["default_triggers"].get(led.config.name)
        ):
            led.lamp.set_trigger(led.config.default_trigger, now_ns)
    for layer in document["layers"]:
        _restore_layer(engine, layer, leds)
    engine.preset_brightness(bytes([document["brightness"]])[0])
    for name in document["settings"].keys() & engine.chips.keys():
        records.restore_settings(engine.chips[name].driver, document["settings"][name])


def _restore_layer(engine: Engine, saved: dict[str, Any], leds: list[LedUnit | None]) -> None:
    name, now_ns = saved["name"], time.monotonic_ns()
    priority = ffi.new("int32_t *", saved["priority"])[0]
    layer = engine.layers.claim(name, Options(priority=priority * (name != DEFAULT_LAYER)))
    for led, (order, expires_ns, fade_ms, levels) in zip(
        leds, _unpack(_CELL, saved["cells"]), strict=True
    ):
        if led and order > 0:
            timing = min(order, now_ns), max(0, min(expires_ns, 2**62)), fade_ms
            led.span.bus.scene.restore_cell(
                layer.name, layer.priority, led.position, levels, *timing
            )
