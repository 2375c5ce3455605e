"""From a frame to the writes for the chips of one bus, within its limits."""

import mmap
from array import array
from collections.abc import Collection, Sequence
from typing import Any

from lvsvc._core import ffi, lib
from lvsvc.core.chip import CoreChip
from lvsvc.core.wire import Cost, Write, _from_c


class Journal:
    """Bounds on each chip's registers and load, in a mapped file that outlives a crash."""

    SIZE_BYTES: int = lib.LV_ADDRESSES * ffi.sizeof("struct lv_bounds")
    # This says nothing about a register, and is no number as a current.
    BLANK = b"\xff"

    def __init__(self, fd: int) -> None:
        self._mapping = mmap.mmap(fd, self.SIZE_BYTES)
        self._c = ffi.from_buffer("struct lv_bounds[]", self._mapping)

    def close(self) -> None:
        """Only once no encoder that has it will be used again."""
        ffi.release(self._c)
        self._mapping.close()


class Encoder:
    def __init__(self, chips: Sequence[CoreChip], budget_ua: int | None, cost: Cost) -> None:
        self._own_chips = tuple(chips)
        self._own_c_chips = ffi.new("struct lv_chip *[]", [chip._c for chip in chips])
        self._frame_size = sum(chip._c.frame_size for chip in chips)
        self._journal: Journal | None = None
        self._bounds: Any = None
        self._c = encoder = ffi.new("struct lv_encoder *")
        encoder.cost, encoder.budget_ua = cost, budget_ua or 0
        self.set_departing(())
        encoder.has_limits = bool(budget_ua) or any(c.allowance_ua or c.dims_finely for c in chips)

    def set_departing(self, chips: Sequence[CoreChip]) -> None:
        """Also write and count these chips, which take no part of the frame."""
        all_chips = (*self._own_chips, *chips)
        self._writes = ffi.new("struct lv_write[]", len(all_chips) * lib.LV_MAX_WRITES_PER_CHIP)
        self._c.chips, self._c.chip_count = [chip._c for chip in all_chips], len(all_chips)
        self._c.writes, self._c.planned, self._chips = self._writes, 0, all_chips

    @property
    def has_limits(self) -> bool:
        return bool(self._c.has_limits)

    @property
    def cost(self) -> Cost:
        return Cost(*(getattr(self._c.cost, field) for field in Cost._fields))

    @cost.setter
    def cost(self, cost: Cost) -> None:
        self._c.cost = cost

    @property
    def limited_mask(self) -> int:
        """It changes whenever is_limited() does for some chip."""
        return int(self._c.limited)

    def is_limited(self, chip: CoreChip) -> bool:
        return chip in self._chips and bool(self._c.limited & self._mask([chip]))

    def keep_journal(self, journal: Journal) -> None:
        self._journal, self._c.journal = journal, journal._c

    def read_journal(self, content: bytes) -> None:
        """Give recall() the journal of an earlier process. One of the wrong size says nothing."""
        is_whole = len(content) == Journal.SIZE_BYTES
        self._bounds = ffi.from_buffer("struct lv_bounds[]", content) if is_whole else None

    def recall(self, chip: CoreChip) -> None:
        """Learn a running chip's bounds from the journal. Without one, the assumed load stays."""
        chip._c.least = list(Journal.BLANK) * lib.LV_REGISTERS
        if self._bounds is not None:
            bounds = self._bounds[chip.address]
            chip._c.least = list(bounds.least[0 : lib.LV_REGISTERS])
            if bounds.most_ua >= 0:
                chip.assume_load(bounds.most_ua)

    def note_output(self, chip: CoreChip, output: int, value: int) -> None:
        """Record that someone else wrote this output, whose register has the same index."""
        lib.lv_encoder_note_output(self._c, chip._c, output, value)

    def light(self) -> "array[int]":
        """What the registers ask of each channel, as in light.h. Any thread may call this."""
        light = array("H", [0]) * self._frame_size
        with ffi.from_buffer("uint16_t[]", light) as values:
            lib.lv_light_read(self._own_c_chips, len(self._own_chips), values)
        return light

    def encode(self, levels: bytes) -> list[Write]:
        """The writes for one frame, which then count as sent. A running bus uses a Loop."""
        if len(levels) != sum(chip._c.frame_size for chip in self._chips):
            raise ValueError("the frame does not fit the chips")
        frame = ffi.new("struct lv_frame *", {"dimming": 1, "levels": list(levels)})
        lib.lv_encoder_render(self._c, frame)
        lib.lv_encoder_plan(self._c)
        lib.lv_encoder_commit(self._c, 0)
        return _from_c(self._writes, self._c.write_count)

    @property
    def planned_bits(self) -> int:
        return int(self._c.planned_bits)

    def _mask(self, chips: Collection[CoreChip]) -> int:
        return sum(1 << self._chips.index(chip) for chip in set(chips))
