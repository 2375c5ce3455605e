"""One running bus as JSON, and the way back from that and its levels."""

import struct
import time
from base64 import b64decode
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lvsvc.board.model import Bus
from lvsvc.board.triggers import Trigger
from lvsvc.bus.contents import BusContents
from lvsvc.core.clip import ClipPlace, Playback
from lvsvc.core.export import CLASS_LED_RECORD, SavedCell, SavedLayer, SavedLevels, read_levels
from lvsvc.core.mixer import DEFAULT_LAYER, Cell
from lvsvc.engine.runner import Runner
from lvsvc.mixer.led_state import Cover, LedState
from lvsvc.mixer.spans import BusMixer
from lvsvc.state import clips, records
from lvsvc.state.files import MAX_BYTES, members_of

# The order, the time-out in ns, the release's fade in ms, and the levels.
_CELL_OF_VERSION_1 = struct.Struct("<qqI13s")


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
    """The part that a call may change. The mixer must be locked."""
    mixer = contents.mixer
    return members_of(
        {
            "brightness": mixer.master,
            "settings": {d.name: d.settings for d in contents.drivers if d.settings},
            "clips": clips.of_mixer(mixer),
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


def restore(runner: Runner, document: dict[str, Any], folder: Path) -> None:
    """Before the buses start. LEDs and chips are found by name, wherever they are now."""
    if levels := _levels_of(document, folder):
        _restore_leds(runner, document, levels)
    runner.set_master(bytes([document["brightness"]])[0])
    chips = runner.inventory.chips
    for name in document["settings"].keys() & chips.keys():
        records.restore_settings(chips[name].driver, document["settings"][name])


def _levels_of(document: dict[str, Any], folder: Path) -> SavedLevels | None:
    """None if there was no room for them."""
    if document["version"] == 1:
        layers = [*map(_layer_of_version_1, document["layers"])]
        return SavedLevels(b64decode(document["lamps"], validate=True), layers)
    if (link := document["levels"]) is None:
        return None
    try:
        with (folder / Path(link["file"]).name).open("rb") as file:
            data = file.read(MAX_BYTES)
    except FileNotFoundError:
        raise ValueError("its file of levels is missing") from None
    return read_levels(data, len(document["leds"]), link["edition"])


def _layer_of_version_1(saved: dict[str, Any]) -> SavedLayer:
    found = enumerate(_unpack(_CELL_OF_VERSION_1, b64decode(saved["cells"], validate=True)))
    cells = [SavedCell._make((position, *record, 0, 0)) for position, record in found]
    return SavedLayer(saved["name"], saved["priority"], cells)


def _unpack(record: struct.Struct, data: bytes) -> Iterator[tuple[Any, ...]]:
    if len(data) % record.size:
        raise ValueError("a record is cut short")
    return record.iter_unpack(data)


def _restore_leds(runner: Runner, document: dict[str, Any], levels: SavedLevels) -> None:
    leds, now_ns, lost = runner.inventory.leds, time.monotonic_ns(), []
    playbacks = clips.playbacks_of(document, runner.clips)
    covers: list[dict[str, Cover]] = [{} for _ in document["leds"]]
    for layer in levels.layers:
        for position, cover in _covers(layer, playbacks, now_ns):
            runner.layers.restore(layer.name, layer.priority)
            covers[position][layer.name] = cover
    for (name, state), own in zip(_led_states(document, levels.class_leds), covers, strict=True):
        state = state._replace(covers=own)
        if not (name in leds and records.restore_led(leds[name], state, now_ns)):
            lost.append(name)
    records.warn_of_lost(lost)


def _led_states(document: dict[str, Any], class_leds: bytes) -> list[tuple[str, LedState]]:
    """Without their layers."""
    triggers, states = [*map(records.trigger_of, document["triggers"])], []
    rows = zip(document["leds"], _unpack(CLASS_LED_RECORD, class_leds), strict=True)
    for position, ((name, colors), record) in enumerate(rows):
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
        states.append((name, records.led_of(saved, trigger, started_ns, default)))
    return states


def _covers(
    layer: SavedLayer, playbacks: dict[int, Playback], now_ns: int
) -> Iterator[tuple[int, Cover]]:
    """Each with its LED's position."""
    is_default = layer.name == DEFAULT_LAYER
    for position, order, expires_ns, fade_ms, levels, clip_id, clip_offset in layer.cells:
        # A layer that has timed out may linger in the file, while its name and room are reused.
        has_timed_out = not is_default and 0 < expires_ns <= now_ns
        if order > 0 and not has_timed_out and (not clip_id or clip_id in playbacks):
            clip = ClipPlace(playbacks[clip_id], clip_offset) if clip_id else None
            timing = min(order, now_ns), max(0, min(expires_ns, 2**62)), fade_ms * 1_000_000
            cell = Cell(*timing, 0, False, levels, clip=clip)
            yield position, Cover(0 if is_default else layer.priority, cell)
