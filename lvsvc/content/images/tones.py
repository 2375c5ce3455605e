"""Brings an image of any depth and colour model to 8-bit RGB, over black."""

import io
from contextlib import suppress
from typing import cast

from PIL import Image

_TIFF_BITS, _TIFF_PHOTOMETRIC, _TIFF_SAMPLE_FORMAT = 258, 262, 339
_WHITE_IS_ZERO, _SIGNED = 0, (2,)


def flattened(image: Image.Image) -> Image.Image:
    """Each step replaces the copy before it, since a copy can take 256 MB."""
    if image.mode.startswith(("I", "F")):
        image = _eight_bit_grey(image)
    elif image.mode == "CMYK":
        image = _printed(image)
    if image.mode in ("RGBA", "RGBa", "LA", "PA", "P") or "transparency" in image.info:
        image = image if image.mode == "RGBA" else image.convert("RGBA")
        flat = Image.new("RGB", image.size)
        flat.paste(image, mask=image)
        return flat
    return image if image.mode == "RGB" else image.convert("RGB")


def _eight_bit_grey(image: Image.Image) -> Image.Image:
    """Scale the levels, which Pillow's own conversion would cut off at 255."""
    tags = getattr(image, "tag_v2", {})
    is_integer, bits = image.mode != "F", tags.get(_TIFF_BITS, (16,))[0]
    image = image.convert("I").convert("F") if is_integer else image
    if is_integer and bits <= 16:
        white = (1 << (bits - (tags.get(_TIFF_SAMPLE_FORMAT) == _SIGNED))) - 1
    else:
        # Such files do not say what white is, so take the least usual value that holds them.
        # Floating point may overshoot a little.
        brightest = cast(float, image.getextrema()[1])
        usual = (255, 65535) if is_integer else (1, 255, 65535)
        slack = 1 if is_integer else 2
        white = next((each for each in usual if brightest <= each * slack), 2**31 - 1)
    is_inverted = tags.get(_TIFF_PHOTOMETRIC) == _WHITE_IS_ZERO
    scale, offset = (-255 / white, 255.5) if is_inverted else (255 / white, 0.5)
    return image.point(lambda level: level * scale + offset).convert("L")


def _printed(image: Image.Image) -> Image.Image:
    """Inks have no fixed colours, so follow the file's profile if it has a usable one."""
    if profile := image.info.get("icc_profile"):
        with suppress(ImportError):
            from PIL import ImageCms

            with suppress(ImageCms.PyCMSError):
                screen = ImageCms.createProfile("sRGB")
                inks = ImageCms.getOpenProfile(io.BytesIO(profile))
                return ImageCms.profileToProfile(image, inks, screen, outputMode="RGB") or image
    return image
