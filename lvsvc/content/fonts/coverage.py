"""Tells which characters a bitmap font has, which Pillow cannot.

Drawing them would not tell either, since such a font may show a real glyph for any that it lacks.
"""

import re
import struct

_PCF_ENCODINGS, _PCF_BIG_ENDIAN, _PCF_NO_GLYPH = 1 << 5, 1 << 2, 0xFFFF


def bitmap_codes(data: bytes) -> set[int] | None:
    """Return the codes in a BDF or PCF font that FreeType has opened, or None for other kinds."""
    if data.startswith(b"\x01fcp"):
        return _pcf_codes(data)
    if data.startswith((b"STARTFONT", b"COMMENT")):
        return {int(code) for code in re.findall(rb"[\r\n]ENCODING[ \t]+(\d{1,7})", data)}
    return None


def _pcf_codes(data: bytes) -> set[int]:
    (count,) = struct.unpack_from("<I", data, 4)
    tables = struct.iter_unpack("<4I", data[8 : 8 + 16 * count])
    start = next(offset for kind, _, _, offset in tables if kind == _PCF_ENCODINGS)
    order = ">" if data[start] & _PCF_BIG_ENDIAN else "<"
    # The table is a rectangle: a row for each high byte of a code, and a column for each low one.
    left, right, top, bottom = struct.unpack_from(f"{order}4H", data, start + 4)
    codes = [high << 8 | low for high in range(top, bottom + 1) for low in range(left, right + 1)]
    glyphs = struct.unpack_from(f"{order}{len(codes)}H", data, start + 14)
    return {code for code, glyph in zip(codes, glyphs, strict=True) if glyph != _PCF_NO_GLYPH}
