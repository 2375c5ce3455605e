"""Takes a GIF apart into patches, by the rules that browsers follow. Pillow unpacks the pixels."""

import struct
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from PIL import Image

from lvsvc.content.images.frames import (
    Disposal,
    Frame,
    Patch,
    browser_delay_s,
    checked_size,
    composed,
)

SIGNATURES = (b"GIF87a", b"GIF89a")

_HAS_PALETTE, _IS_INTERLACED = 0x80, 0x40
_CONTROL, _PLAIN_TEXT = b"\xf9", b"\x01"
_NO_CONTROL = (0, 0, 0)
# Some encoders write 4 for 3.
_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE, 4: Disposal.RESTORE}
_GREYS = bytes(level for level in range(256) for _ in range(3))


def frames(file: BinaryIO) -> Iterator[Frame]:
    width, height, flags = struct.unpack("<6xHHB2x", _read(file, 13))
    patches = _patches(file, _palette(file, flags) or _GREYS)
    if first := next(patches, None):
        # The canvas grows to hold the first patch. Later ones are cut off at its edge.
        right, bottom = first.corner[0] + first.image.width, first.corner[1] + first.image.height
        size = checked_size(max(width, right), max(height, bottom))
        yield from composed(size, chain([first], patches))


def _patches(file: BinaryIO, shared_palette: bytes) -> Iterator[Patch]:
    control: tuple[int, ...] = _NO_CONTROL
    # Files that lack the closing semicolon, or have stray bytes between blocks, are common.
    while (kind := file.read(1)) not in (b";", b""):
        if kind == b"!":
            label, blocks = _read(file, 1), _blocks(file)
            if label == _CONTROL and blocks[0] >= 4:
                control = struct.unpack_from("<BHB", blocks, 1)
            elif label == _PLAIN_TEXT:
                control = _NO_CONTROL
        elif kind == b",":
            yield _patch(file, shared_palette, *control)
            control = _NO_CONTROL


def _patch(file: BinaryIO, shared_palette: bytes, control: int, delay_cs: int, clear: int) -> Patch:
    x, y, width, height, flags = struct.unpack("<4HB", _read(file, 9))
    palette = _palette(file, flags) or shared_palette
    code_bits, data = _read(file, 1)[0], _blocks(file)
    if width and height:
        is_interlaced = bool(flags & _IS_INTERLACED)
        size = checked_size(width, height)
        image = Image.frombytes("P", size, data, "gif", code_bits, is_interlaced, -1)
        image.putpalette(palette.ljust(len(_GREYS), b"\0"))
        if control & 1:
            image.info["transparency"] = clear
    else:
        # An empty patch only adds its delay.
        image, control = Image.new("RGBA", (1, 1)), 0
    disposal = _DISPOSALS.get(control >> 2 & 7, Disposal.KEEP)
    return Patch(image, (x, y), True, disposal, browser_delay_s(10 * delay_cs))


def _palette(file: BinaryIO, flags: int) -> bytes:
    return _read(file, 6 << (flags & 7)) if flags & _HAS_PALETTE else b""


def _blocks(file: BinaryIO) -> bytes:
    """Read a run of blocks, each with its length, as Pillow's decoder takes them."""
    data = bytearray()
    while (length := file.read(1)) not in (b"\0", b""):
        data += length + _read(file, length[0])
    return bytes(data + b"\0")


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise ValueError("it is cut short")
    return data
