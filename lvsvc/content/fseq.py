"""Reads FSEQ sequences, versions 1 and 2, as xLights and Falcon Player write them."""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from lvsvc.content import unpacking
from lvsvc.content.pictures import Picture
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError

SIGNATURES = (b"PSEQ", b"FSEQ", b"ESEQ")
# A sparse range cannot name a later channel either.
MAX_CHANNELS = 1 << 24

_HEADER_BYTES = {1: 28, 2: 32}
_UNPACKERS = {0: unpacking.raw, 1: unpacking.zstd, 2: unpacking.deflated}
_RANGES_NAMED = 4


class _Block(NamedTuple):
    offset: int
    size: int
    frames: int


class _Header(NamedTuple):
    channels: int  # that each frame stores
    step_ms: int
    compression: int
    blocks: list[_Block]
    ranges: list[range]  # the show's channels, from 0, in the order in which a frame stores them


def frames(file: BinaryIO, start_channel: int, count: int) -> Iterator[Picture]:
    """Yield `count` channels of each frame, from `start_channel` on. Those that it lacks are 0.

    Only one frame is in memory at a time. The caller adds the file's name to an error.
    """
    header = _read_header(file)
    copies = _copies(header.ranges, range(start_channel - 1, start_channel - 1 + count))
    number = 0
    for block in header.blocks:
        read = _UNPACKERS[header.compression](unpacking.Section(file, block.offset, block.size))
        for _ in range(block.frames):
            number += 1
            if len(stored := unpacking.exactly(read, header.channels)) < header.channels:
                raise Error(f"it is damaged: the data ends in frame {number:,}")
            levels = bytearray(count)
            for source, destination in copies:
                levels[destination] = stored[source]
            yield Picture(bytes(levels), header.step_ms / 1000)
        # A checksum is only tested when the reader comes to the block's end.
        read(1)


def _read_header(file: BinaryIO) -> _Header:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = _read(file, _HEADER_BYTES[1])
    if head.startswith(b"ESEQ"):
        raise Error("it is one model's effect (ESEQ); export the whole sequence as FSEQ")
    offset, minor, major, channels, length, step_ms = struct.unpack_from("<4xHBB2xIIB", head)
    if major not in _HEADER_BYTES:
        raise Error(f"it is FSEQ {major}.{minor}; export it as version 1 or 2")
    for value, name in (channels, "channels"), (length, "frames"), (step_ms, "time for a frame"):
        if not value:
            raise Error(f"its header gives no {name}")
    if channels > MAX_CHANNELS:
        raise LimitExceededError(f"it has more than {MAX_CHANNELS:,} channels")
    compression, index, ranges = 0, [], []
    if major == 2:
        file.seek(_HEADER_BYTES[2])
        compression, entries = head[20] & 15, head[20] >> 4 << 8 | head[21]
        index = [entry for entry in struct.iter_unpack("<II", _read(file, 8 * entries)) if entry[1]]
        for _ in range(head[22]):
            first, count = (int.from_bytes(_read(file, 3), "little") for _ in range(2))
            ranges.append(range(first, first + count))
    if compression not in _UNPACKERS:
        raise Error(f"its compression {compression} is unknown; export it with zstd, zlib or none")
    if offset < file.tell():
        raise Error("it is damaged: its frames start inside its header")
    if sum(map(len, ranges)) > channels:
        raise Error(f"it is damaged: its ranges have more than its {channels:,} channels")
    if not (compression and index):
        index = [(0, max(size - offset, 0) if compression else channels * length)]
    if (end := offset + sum(block_size for _, block_size in index)) > size:
        raise Error(f"it is cut short: it has {size:,} of {end:,} bytes")
    blocks = _blocks(index, offset, length)
    return _Header(channels, step_ms, compression, blocks, ranges or [range(channels)])


def _blocks(index: list[tuple[int, int]], offset: int, length: int) -> list[_Block]:
    """Each entry of the index has a block's first frame and its size."""
    firsts, blocks = [first for first, _ in index], []
    if firsts[0] or firsts != sorted(firsts):
        raise Error("it is damaged: its blocks are out of order")
    for (first, size), following in zip(index, [*firsts[1:], length], strict=True):
        if first < (end := min(following, length)):
            blocks.append(_Block(offset, size, end - first))
        offset += size
    return blocks


def _copies(ranges: list[range], wanted: range) -> list[tuple[slice, slice]]:
    """Return the parts of a stored frame that the target takes, and where each goes."""
    copies, position = [], 0
    for stored in ranges:
        start, stop = max(stored.start, wanted.start), min(stored.stop, wanted.stop)
        if start < stop:
            shift = position - stored.start
            source = slice(start + shift, stop + shift)
            copies.append((source, slice(start - wanted.start, stop - wanted.start)))
        position += len(stored)
    if not copies:
        held = ", ".join(f"{each.start + 1} to {each.stop}" for each in ranges[:_RANGES_NAMED])
        held += " and more" if len(ranges) > _RANGES_NAMED else ""
        raise InvalidArgsError(
            f"it holds channels {held}, but the target takes {wanted.start + 1} to {wanted.stop}; "
            "choose another start channel"
        )
    return copies


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise Error("it is cut short, within its header")
    return data
