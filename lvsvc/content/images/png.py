"""Takes a PNG or an animated PNG apart into its picture or its patches."""

import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from PIL import Image

from lvsvc.content.images.frames import (
    Disposal,
    Frame,
    Patch,
    checked_size,
    composed,
    orientation_of,
)
from lvsvc.content.images.png_pixels import Encoding, decoded
from lvsvc.text import counted

SIGNATURE = b"\x89PNG\r\n\x1a\n"

_NEEDED = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"acTL", b"fcTL", b"fdAT", b"eXIf")
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)
# A delay of 0 asks for the next frame as soon as the viewer can show it.
_SOONEST_S = 0.01
_SHORTEST_S = 0.001


class _Control(NamedTuple):
    """An fcTL chunk, after its sequence number."""

    width: int
    height: int
    x: int
    y: int
    delay_numerator: int
    delay_denominator: int
    disposal: int
    blend: int


def frames(file: BinaryIO) -> Iterator[Frame]:
    head: dict[bytes, bytes] = {}
    for kind, data in _chunks(file):
        if kind == b"IDAT":
            break
        if head.setdefault(kind, data) is not data and kind == b"acTL":
            raise ValueError("it has two headers for its animation")
    if len(head.get(b"IHDR", b"")) != 13:
        raise ValueError("its header is damaged")
    width, height, depth, color_type, is_interlaced = struct.unpack(">IIBB2x?", head[b"IHDR"])
    size = checked_size(width, height)
    encoding = Encoding(depth, color_type, is_interlaced, head.get(b"PLTE"), head.get(b"tRNS"))
    if count := int.from_bytes(head.get(b"acTL", b"")[:4]):
        orientation = _orientation(head.get(b"eXIf"))
        for frame in composed(size, _patches(file, size, encoding, count)):
            yield frame._replace(orientation=orientation)
        return
    packed, exif = bytearray(), None
    for kind, data in _chunks(file):
        if kind == b"IDAT":
            packed += data
        elif kind == b"eXIf":
            exif = data
    yield Frame(decoded(packed, size, encoding), 0.0, _orientation(exif))


def _patches(
    file: BinaryIO, size: tuple[int, int], encoding: Encoding, count: int
) -> Iterator[Patch]:
    control, packed, expected, found = None, bytearray(), 0, 0
    for kind, data in _chunks(file):
        if kind in (b"fcTL", b"fdAT"):
            if data[:4] != expected.to_bytes(4):
                raise ValueError("its frames are out of order, or one is missing")
            data, expected = data[4:], expected + 1
        if kind == b"fcTL":
            if control:
                yield _patch(control, packed, size, encoding)
            if len(data) != 22:
                raise ValueError("a frame's header is damaged")
            control, packed = _Control._make(struct.unpack(">4I2H2B", data)), bytearray()
            found += 1
        # Data that no fcTL precedes is a stand-in for viewers that cannot animate.
        elif kind in (b"IDAT", b"fdAT") and control:
            packed += data
    if found != count:
        raise ValueError(f"it has {counted(found, 'frame')}, but its header says {count}")
    if control:
        yield _patch(control, packed, size, encoding)


def _patch(
    control: _Control, packed: bytearray, size: tuple[int, int], encoding: Encoding
) -> Patch:
    if control.x + control.width > size[0] or control.y + control.height > size[1]:
        raise ValueError("a frame lies outside the picture")
    if control.disposal >= len(_DISPOSALS) or control.blend > 1:
        raise ValueError("a frame's header is damaged")
    image = decoded(packed, checked_size(control.width, control.height), encoding)
    delay_s = control.delay_numerator / (control.delay_denominator or 100) or _SOONEST_S
    corner, disposal = (control.x, control.y), _DISPOSALS[control.disposal]
    return Patch(image, corner, bool(control.blend), disposal, max(delay_s, _SHORTEST_S))


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Yield the chunks that bear on the picture, from the file's start. No other can spoil it."""
    end = file.seek(0, os.SEEK_END)
    file.seek(len(SIGNATURE))
    while len(head := file.read(8)) == 8 and (kind := head[4:]) != b"IEND":
        length = int.from_bytes(head[:4])
        if kind not in _NEEDED:
            file.seek(length + 4, os.SEEK_CUR)
            continue
        if file.tell() + length + 4 > end:
            raise ValueError("it is cut short")
        data = file.read(length)
        if zlib.crc32(data, zlib.crc32(kind)) == int.from_bytes(file.read(4)):
            yield kind, data
        elif kind != b"eXIf":
            raise ValueError(f"it is damaged: the checksum of its {kind.decode()} chunk is wrong")


def _orientation(exif: bytes | None) -> int:
    if exif is None:
        return 1
    holder = Image.new("1", (1, 1))
    holder.info["exif"] = exif
    return orientation_of(holder)
