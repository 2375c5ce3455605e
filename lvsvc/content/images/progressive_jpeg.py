"""Decodes a progressive JPEG at an eighth of its size, from the mean of each block alone.

libjpeg holds all 64 coefficients of every block of such a file, whatever size is asked for. That
is up to 6 bytes for each pixel. The means, or DC coefficients, have scans of their own.
"""

import os
import re
import struct
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple, TypeAlias

from PIL import Image

_PROGRESSIVE, _HUFFMAN, _END, _SCAN, _QUANTISATION, _RESTARTS = 0xC2, 0xC4, 0xD9, 0xDA, 0xDB, 0xDD
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_PIECE_BYTES = 1 << 16
# Real files have two to six. The limit bounds the time that a hostile one takes.
_MOST_DC_SCANS = 16

# By the next 16 bits: the length of the code, and of the number that follows it.
_Table: TypeAlias = list[tuple[int, int] | None]


class _Component(NamedTuple):
    across: int  # blocks in each unit of an interleaved scan
    down: int
    quantisation: int  # which table
    size: tuple[int, int]  # the blocks that hold the picture
    stride: int  # with those that fill the last unit
    means: "array[int]"


def eighth(file: BinaryIO) -> Image.Image | None:
    """Return a grey or YCbCr file's picture, or None if it is coded in another way."""
    components: dict[int, _Component] = {}
    tables: dict[int, bytes] = {}
    steps: dict[int, int] = {}
    interval = scans = 0
    for marker, data in _segments(file):
        if marker == _PROGRESSIVE and not components:
            components = _components(data)
        elif marker == _HUFFMAN:
            while data:
                end = 17 + sum(data[1:17])
                tables[data[0]], data = data[1:end], data[end:]
        elif marker == _QUANTISATION:
            while data:
                width = 2 if data[0] >> 4 else 1
                steps[data[0] & 15] = int.from_bytes(data[1 : 1 + width])
                data = data[1 + 64 * width :]
        elif marker == _RESTARTS:
            interval = int.from_bytes(data)
        elif marker == _SCAN and not components:
            return None
        elif marker == _SCAN and data[-3] == 0 and scans < _MOST_DC_SCANS:
            scans += 1
            _read_scan(data, b"".join(_up_to_marker(file)), components, tables, interval)
    if not scans or any(each.quantisation not in steps for each in components.values()):
        raise ValueError("it is damaged")
    planes = [_plane(each, steps[each.quantisation]) for each in components.values()]
    size = max(plane.width for plane in planes), max(plane.height for plane in planes)
    planes = [plane.resize(size, Image.Resampling.NEAREST) for plane in planes]
    return planes[0] if len(planes) == 1 else Image.merge("YCbCr", planes)


def _segments(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    file.seek(2)
    while True:
        for _ in _up_to_marker(file):
            pass
        if (marker := file.read(2)[1]) == _END:
            return
        yield marker, file.read(max(int.from_bytes(file.read(2)) - 2, 0))


def _up_to_marker(file: BinaryIO) -> Iterator[bytes]:
    while len(piece := file.read(_PIECE_BYTES)) > 1:
        found = _MARKER.search(piece)
        # The last byte may be half of a marker.
        end = found.start() if found else len(piece) - 1
        file.seek(end - len(piece), os.SEEK_CUR)
        yield piece[:end]
        if found:
            return
    raise ValueError("it is cut short")


def _components(header: bytes) -> dict[int, _Component]:
    height, width = struct.unpack_from(">xHH", header)
    entries = [(n, s >> 4, s & 15, q) for n, s, q in struct.iter_unpack("3B", header[6:])]
    if len(entries) not in (1, 3) or not all(0 < n <= 4 for each in entries for n in each[1:3]):
        raise ValueError("its header is damaged")
    unit_width, unit_height = (8 * max(entry[axis] for entry in entries) for axis in (1, 2))
    components = {}
    for name, across, down, quantisation in entries:
        size = -(-width * across // unit_width), -(-height * down // unit_height)
        stride, rows = -(-width // unit_width) * across, -(-height // unit_height) * down
        means = array("h", [0]) * (stride * rows)
        components[name] = _Component(across, down, quantisation, size, stride, means)
    return components


def _read_scan(
    header: bytes,
    data: bytes,
    components: dict[int, _Component],
    tables: dict[int, bytes],
    interval: int,
) -> None:
    is_refinement, shift = divmod(header[-1], 16)
    try:
        chosen = [components[name] for name in header[1:-3:2]]
        if len(chosen) > len(components):
            raise LookupError
        means, blocks = [each.means for each in chosen], _blocks(chosen)
        codes = [] if is_refinement else [_table(tables[each >> 4]) for each in header[2:-3:2]]
        unit = sum(each.across * each.down for each in chosen) if len(chosen) > 1 else 1
        for run in _RESTART.split(data):
            part, run = islice(blocks, interval * unit or None), run.replace(b"\xff\0", b"\xff")
            if is_refinement:
                for bit, (which, index) in enumerate(part):
                    means[which][index] |= (run[bit >> 3] >> (~bit & 7) & 1) << shift
            else:
                _read_differences(run, part, means, codes, shift)
    except (LookupError, OverflowError):
        raise ValueError("its pixels are damaged") from None


def _read_differences(
    run: bytes,
    blocks: Iterator[tuple[int, int]],
    means: list["array[int]"],
    codes: list[_Table],
    shift: int,
) -> None:
    last, position, run = [0] * len(means), 0, run + bytes(5)
    for which, index in blocks:
        start = position >> 3
        bits = int.from_bytes(run[start : start + 5]) >> (8 - (position & 7))
        if not (code := codes[which][bits >> 16 & 0xFFFF]):
            raise LookupError
        length, size = code
        position += length + size
        if size:
            value = bits >> (32 - length - size) & ((1 << size) - 1)
            last[which] += value if value >> (size - 1) else value + 1 - (1 << size)
        means[which][index] = last[which] << shift


def _blocks(chosen: list[_Component]) -> Iterator[tuple[int, int]]:
    """Yield the component and the place of each block, in a scan's order."""
    first = chosen[0]
    if len(chosen) == 1:
        columns, rows = first.size
        yield from ((0, y * first.stride + x) for y in range(rows) for x in range(columns))
        return
    unit = [
        (which, each.down * each.stride, each.across, y * each.stride + x)
        for which, each in enumerate(chosen)
        for y in range(each.down)
        for x in range(each.across)
    ]
    for row in range(len(first.means) // first.stride // first.down):
        for column in range(first.stride // first.across):
            for which, row_step, column_step, offset in unit:
                yield which, row * row_step + column * column_step + offset


def _table(definition: bytes) -> _Table:
    """The definition counts the codes of each length, and then lists their values."""
    table: _Table = []
    values = iter(definition[16:])
    for length, count in enumerate(definition[:16], 1):
        for size in islice(values, count):
            table += [(length, size) if size < 16 else None] * (1 << (16 - length))
            if len(table) > 1 << 16:
                raise OverflowError
    return table


def _plane(component: _Component, step: int) -> Image.Image:
    size = component.stride, len(component.means) // component.stride
    means = Image.frombytes("I", size, component.means.tobytes(), "raw", "I;16NS").convert("F")
    levels = means.point(lambda mean: mean * (step / 8) + 128.5).convert("L")
    return levels.crop((0, 0, *component.size))
