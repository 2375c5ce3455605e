"""Has Pillow unpack a PNG's pixels, and applies the palette or the transparent colour."""

from functools import reduce
from typing import NamedTuple

from PIL import Image, ImageChops

_GREY, _RGB, _INDEXED, _GREY_ALPHA, _RGBA = 0, 2, 3, 4, 6
# Pillow's mode and its name for the packing, by colour type and depth. Of 16 bits, it keeps the
# high byte.
_MODES = {
    (_GREY, 1): ("1", "1"),
    (_GREY, 2): ("L", "L;2"),
    (_GREY, 4): ("L", "L;4"),
    (_GREY, 8): ("L", "L"),
    (_GREY, 16): ("L", "L;16B"),
    (_RGB, 8): ("RGB", "RGB"),
    (_RGB, 16): ("RGB", "RGB;16B"),
    (_INDEXED, 1): ("P", "P;1"),
    (_INDEXED, 2): ("P", "P;2"),
    (_INDEXED, 4): ("P", "P;4"),
    (_INDEXED, 8): ("P", "P"),
    (_GREY_ALPHA, 8): ("LA", "LA"),
    (_GREY_ALPHA, 16): ("RGBA", "LA;16B"),
    (_RGBA, 8): ("RGBA", "RGBA"),
    (_RGBA, 16): ("RGBA", "RGBA;16B"),
}
# Reading the same samples in the other byte order gives their low bytes.
_LOW_BYTES = {"L": "L;16", "RGB": "RGB;16L"}


class Encoding(NamedTuple):
    depth: int
    color_type: int
    is_interlaced: bool
    palette: bytes | None
    transparency: bytes | None  # the tRNS chunk


def decoded(packed: bytearray, size: tuple[int, int], encoding: Encoding) -> Image.Image:
    depth, color_type, is_interlaced, palette, transparency = encoding
    if (color_type, depth) not in _MODES:
        raise ValueError(f"PNG has no colour type {color_type} with {depth} bits")
    mode, packing = _MODES[color_type, depth]

    def unpacked(packing: str) -> Image.Image:
        try:
            return Image.frombytes(mode, size, bytes(packed), "zip", packing, is_interlaced)
        except ValueError:
            raise ValueError("its pixels are damaged or cut short") from None

    image = unpacked(packing)
    if color_type == _INDEXED:
        if not palette:
            raise ValueError("it lacks its palette")
        image.putpalette(palette[:768].ljust(768, b"\0"))
        if transparency:
            image.info["transparency"] = transparency[:256]
    elif color_type in (_GREY, _RGB) and transparency and len(transparency) == 2 * len(mode):
        # The colour is given at the file's depth, and must match in every bit.
        high, low, most = transparency[::2], transparency[1::2], (1 << depth) - 1
        image = image.convert("L") if mode == "1" else image
        if depth == 16:
            low_bytes = unpacked(_LOW_BYTES[mode])
            alpha = ImageChops.lighter(_unlike(image, high), _unlike(low_bytes, low))
        else:
            alpha = _unlike(image, bytes((level & most) * 255 // most for level in low))
        image.putalpha(alpha)
    return image


def _unlike(image: Image.Image, color: bytes) -> Image.Image:
    """Return a mask that is 0 where the image has this colour, and 255 elsewhere."""
    masks = (
        image.getchannel(band).point([255 * (level != wanted) for level in range(256)])
        for band, wanted in enumerate(color)
    )
    return reduce(ImageChops.lighter, masks)
