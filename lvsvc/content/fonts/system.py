"""Sets text in a BDF, PCF, TrueType or OpenType file, through Pillow and with no anti-aliasing."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from lvsvc.content.files import MIB, within
from lvsvc.content.fonts.lettering import DARK, Lettering, box
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.text import counted

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

MAX_FONT_MIB = 64

_MAX_SIZE = 128
_MAX_COLUMNS = 200_000
_LEAST_BOX = 3
# No font has this character, so it shows what a font draws for any that it lacks.
_NO_CHARACTER = "\U0010ffff"


def letter(text: str, height: int, path: Path) -> Lettering:
    try:
        from PIL import ImageFont, features
    except ImportError:
        raise Error(
            "a font file needs the Python package Pillow, which the images extra installs"
        ) from None
    if not features.check_module("freetype2"):
        raise Error("a font file needs FreeType, and this Pillow was built without it")
    try:
        data = _read(path)
        # A bitmap font opens only at its own size, so the largest that fits is tried first.
        fitting = range(min(height, _MAX_SIZE), 0, -1)
        for size in (*fitting, *range(height + 1, _MAX_SIZE + 1)):
            try:
                font = ImageFont.truetype(io.BytesIO(data), size)
            except OSError as error:
                if "pixel size" not in str(error):
                    raise OSError("it is no BDF, PCF or TrueType font, or it is damaged") from None
                continue
            columns, _ = lettering = _set(text, font, height)
            if not columns or len(columns[0]) <= height:
                return lettering.enlarged(max(1, min(height // size, _MAX_SIZE // size)))
            if not _opens(data, size - 1):
                break
        else:
            raise OSError(f"it has no size up to {_MAX_SIZE} rows")
    except InvalidArgsError:
        raise
    except Exception as error:  # a damaged file makes Pillow and gzip raise many kinds
        reason = getattr(error, "strerror", None) or str(error) or "it is damaged"
        raise Error(f"cannot read the font {path}: {reason}") from None
    raise InvalidArgsError(
        f"in {path} this text is {counted(len(columns[0]), 'row')} high, and the shape has "
        f"{height}; choose a smaller font"
    )


def _opens(data: bytes, size: int) -> bool:
    from PIL import ImageFont

    try:
        ImageFont.truetype(io.BytesIO(data), size)
    except (OSError, ValueError):
        return False
    return True


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        data = within(file, MAX_FONT_MIB, "choose a smaller font").read()
    if data.startswith(b"\x1f\x8b"):
        import gzip

        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FONT_MIB * MIB + 1)
        if len(data) > MAX_FONT_MIB * MIB:
            raise LimitExceededError(f"it unpacks to more than {MAX_FONT_MIB} MiB")
    return data


def _set(text: str, font: "FreeTypeFont", height: int) -> Lettering:
    """Return the text's dots. They take more than `height` rows only if the ink does."""
    from PIL import Image, ImageDraw

    missing = _missing(text, font)
    runs = "".join("\n" if each in missing else each for each in text).split("\n")
    bounds = [[int(side) for side in font.getbbox(run, "1", anchor="ls")] for run in runs]
    ascent, descent = font.getmetrics()
    top = min(-ascent, *(each[1] for each in bounds))
    rows = max(descent, *(each[3] for each in bounds)) - top
    if sum(right - left for left, _, right, _ in bounds) > _MAX_COLUMNS or rows > 4 * _MAX_SIZE:
        raise InvalidArgsError("the text is too large in this font; shorten it")
    side = max(min(ascent, int(font.size) * 7 // 8, height, -top), _LEAST_BOX)
    above = DARK * max(-top - side, 0)
    gap, rows = DARK * max(rows, side), max(rows, side)
    frame = [(above + each).ljust(rows, DARK) for each in box(max(side * 3 // 4, _LEAST_BOX), side)]
    columns: list[bytes] = []
    for index, (run, (left, _, right, _)) in enumerate(zip(runs, bounds, strict=True)):
        if index:
            columns += [gap, *frame, gap]
        # An image with one bit to a pixel makes FreeType draw without greys.
        image = Image.new("1", (right - left, rows))
        ImageDraw.Draw(image).text((-left, -top), run, fill=1, font=font, anchor="ls")
        dots = image.convert("L").tobytes()
        columns += [dots[x :: image.width] for x in range(image.width)]
    return Lettering(_cropped(columns, height), missing)


def _missing(text: str, font: "FreeTypeFont") -> list[str]:
    def look(character: str) -> tuple[object, ...]:
        mask = font.getmask(character, "1")
        return mask.size, bytes(mask)

    absent = look(_NO_CHARACTER)
    return [each for each in dict.fromkeys(text) if each != " " and look(each) == absent]


def _cropped(columns: list[bytes], height: int) -> list[bytes]:
    """Drop empty rows until the rest fit, evenly from above and below as far as that can be."""
    if not columns or (rows := len(columns[0])) <= height:
        return columns
    inked = [column for column in set(columns) if any(column)]
    first = min((rows - len(column.lstrip(DARK)) for column in inked), default=0)
    end = max((len(column.rstrip(DARK)) for column in inked), default=0)
    start = min(max((rows - height) // 2, end - height), first)
    return [column[start : max(start + height, end)] for column in columns]
