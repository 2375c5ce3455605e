"""Writes FSEQ files."""

import struct


def fseq(frames, *, major=2, step_ms=25, compression=0, pack=None, per_block=2, ranges=()):
    """`pack` compresses a block. Each range is a first channel, from 0, and a count."""
    firsts = range(0, len(frames), per_block) if pack else []
    blocks = [pack(b"".join(frames[first : first + per_block])) for first in firsts]
    # Writers reserve more entries than they fill.
    index = [*zip(firsts, map(len, blocks), strict=True), (0, 0)] if pack else []
    tables = b"".join(struct.pack("<II", *entry) for entry in index)
    tables += b"".join(number.to_bytes(3, "little") for each in ranges for number in each)
    size = (32 if major == 2 else 28) + len(tables)
    extra = b"\x09\0sptest\0" + bytes(3)
    fields = size + len(extra), 0, major, size, len(frames[0]), len(frames), step_ms
    head = struct.pack("<4sHBBHIIBx", b"PSEQ", *fields)
    if major == 2:
        head += bytes([len(index) >> 8 << 4 | compression, len(index) & 255, len(ranges)])
    return head.ljust(size - len(tables), b"\0") + tables + extra + b"".join(blocks or frames)
