"""A mixer's layers in a mapped file, and the way back. csrc/export.h has the format."""

import itertools
import os
import struct
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lvsvc._core import ffi, lib
from lvsvc.core.mixer import DEFAULT_LAYER, Mixer

CLASS_LED_RECORD = struct.Struct("<BB?13s")
_CELL_RECORD = struct.Struct("<HqqI13sII")
_COPY_HEAD = struct.Struct(f"<{lib.LV_NAME_BYTES}sQiI")
_INDEX = struct.Struct(f"<I{lib.LV_MAX_LAYERS}s")


class SavedCell(NamedTuple):
    position: int
    order: int
    expires_ns: int
    release_fade_ms: int
    levels: bytes
    clip_id: int  # 0 if there is none
    clip_offset: int


class SavedLayer(NamedTuple):
    name: str
    priority: int
    cells: list[SavedCell]


class SavedLevels(NamedTuple):
    class_leds: bytes  # a CLASS_LED_RECORD for each LED
    layers: list[SavedLayer]  # the oldest first


class LevelsFile:
    """For one thread at a time. Making one raises OSError."""

    def __init__(self, path: Path, mixer: Mixer, slot_count: int) -> None:
        self.path, self.mixer, self.slot_count = path, mixer, slot_count
        size = lib.lv_export_slot_offset(mixer.all.led_count, slot_count)
        with path.open("x+b") as file:
            # Touching a hole of a mapped file on a full disk would kill the process.
            os.posix_fallocate(file.fileno(), 0, size)
            if not (mapped := lib.lv_export_map(file.fileno(), size)):
                raise OSError(ffi.errno, os.strerror(ffi.errno))
        # Not at exit, when a bus's thread may still be writing it.
        weakref.finalize(self, lib.lv_export_unmap, mapped, size).atexit = False
        self._c = mapped
        self._ranks = itertools.count(1)
        self._slots = {DEFAULT_LAYER: (0, 0)}  # each with its rank
        self._free_slots = [*range(slot_count - 1, 0, -1)]
        self._stage([*mixer._layers])

    @property
    def has_room(self) -> bool:
        return self.mixer.layer_count <= self.slot_count

    def stage_changes(self) -> None:
        """It must have room, and no other thread may be adding or dropping layers."""
        unsaved, names = self.mixer.unsaved_layers, []
        while unsaved:
            names.append(unsaved.pop())
        self._stage(names)

    def stage_edition(self, edition: int) -> None:
        lib.lv_export_stage_edition(self._c, edition)

    def commit(self) -> None:
        lib.lv_export_commit(self._c)

    def _stage(self, names: list[str]) -> None:
        layers, slots = self.mixer._layers, self._slots
        # Dropped layers go first, since new ones may need their slots.
        for name in names:
            if name in slots and name not in layers:
                self._free_slots.append(slot := slots.pop(name)[0])
                lib.lv_export_stage_free(self._c, slot)
        for name in names:
            if layer := layers.get(name):
                if name not in slots:
                    slots[name] = self._free_slots.pop(), next(self._ranks)
                lib.lv_export_stage(self._c, *slots[name], name.encode(), self.mixer._c, layer.c)


def read_levels(data: bytes, led_count: int, edition: int) -> SavedLevels:
    """Raises ValueError or LookupError if the file is damaged."""
    try:
        copies = _copies_in_use(data, edition)
        size = led_count * CLASS_LED_RECORD.size
        start = ffi.sizeof("struct lv_saved_header") + (copies[0] == 2) * size
        layers = [layer for _, layer in sorted(_ranked_layers(data, led_count, copies))]
    except struct.error:
        raise ValueError("the file of levels is cut short") from None
    return SavedLevels(data[start : start + size], layers)


def _copies_in_use(data: bytes, edition: int) -> bytes:
    """After a crash between the JSON file's change and the commit, the staged index is right."""
    for index in data[0], 1 - data[0]:
        found, copies = _INDEX.unpack_from(data, 1 + index * _INDEX.size)
        if found == edition:
            return bytes(copies)
    raise ValueError("the file of levels is of another edition")


def _ranked_layers(data: bytes, led_count: int, copies: bytes) -> Iterator[tuple[int, SavedLayer]]:
    for slot, copy in enumerate(copies):
        if copy:
            start = lib.lv_export_slot_offset(led_count, slot)
            start += (copy == 2) * (_COPY_HEAD.size + led_count * _CELL_RECORD.size)
            name, rank, priority, count = _COPY_HEAD.unpack_from(data, start)
            if count > led_count:
                raise ValueError("a layer has more cells than its bus has LEDs")
            offsets = (start + _COPY_HEAD.size + n * _CELL_RECORD.size for n in range(count))
            cells = [SavedCell(*_CELL_RECORD.unpack_from(data, offset)) for offset in offsets]
            yield rank, SavedLayer(name.rstrip(b"\0").decode(), priority, cells)
