"""Sets text in a BDF, PCF, TrueType or OpenType file, through Pillow and with no anti-aliasing."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from lvsvc.content.files import MIB, within
from lvsvc.content.fonts.coverage import bitmap_codes
from lvsvc.content.fonts.lettering import DARK, Lettering, box
from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.text import counted

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

MAX_FONT_MIB = 64

_MIN_SIZE, _MAX_SIZE = 5, 128
_MAX_GRID = 24
_MAX_COLUMNS = 200_000
_LEAST_BOX = 3
# FreeType reads only these encodings of a bitmap font. The font's name or its properties tell it.
_UNICODE = re.compile(
    rb'ISO10646|ISO646|ISO8859(-|\0CHARSET_ENCODING\0|"\s+CHARSET_ENCODING\s+")1\b', re.IGNORECASE
)
# No font has this character, so it shows what a font draws for any that it lacks.
_NO_CHARACTER = "\U0010ffff"


def letter(text: str, height: int, path: Path) -> Lettering:
    try:
        from PIL import features
    except ImportError:
        raise Error(
            "a font file needs the Python package Pillow, which the images extra installs"
        ) from None
    if not features.check_module("freetype2"):
        raise Error("a font file needs FreeType, and this Pillow was built without it")
    try:
        data = _read(path)
        for font in _candidates(data, text, height):
            lettering = _set(text, font, height, _missing(text, font, bitmap_codes(data)))
            if (rows := len(lettering.columns[0]) if lettering.columns else 0) <= height:
                return lettering.enlarged(
                    max(1, min(height, _MAX_SIZE) // max(rows, int(font.size)))
                )
    except Exception as error:  # a damaged file makes Pillow and gzip raise many kinds
        reason = getattr(error, "strerror", None) or str(error) or "it is damaged"
        raise Error(f"cannot use the font {path}: {reason}") from None
    raise InvalidArgsError(
        f"in {path} this text is {counted(rows, 'row')} high, and the shape has {height}; "
        "choose a smaller font"
    )


def _candidates(data: bytes, text: str, height: int) -> Iterable["FreeTypeFont"]:
    """Return the font in each size that is worth a try, the best first."""
    smallest = next(_opened(data, range(_MIN_SIZE, _MAX_SIZE + 1)), None)
    if smallest is None:
        raise Error(f"it has no size from {_MIN_SIZE} to {_MAX_SIZE} rows")
    if not any(_opened(data, [int(smallest.size) + 1])):
        if not _UNICODE.search(data):
            raise Error("its encoding is not Unicode; choose an ISO10646 font")
        return [smallest]
    # Some TrueType fonts are made of square dots, which only their own size keeps intact.
    # Round letters are in the sample because straight ones are sharp at many sizes.
    sample = "S8a" + text[:8]
    for font in _opened(data, range(_MIN_SIZE, _MAX_GRID + 1)):
        if set(bytes(font.getmask(sample, "L"))) == {0, 255}:
            return [font]
    return chain(_opened(data, range(min(height, _MAX_SIZE), _MIN_SIZE, -1)), [smallest])


def _opened(data: bytes, sizes: Iterable[int]) -> Iterator["FreeTypeFont"]:
    """Open one size at a time, since each takes a copy of the file."""
    from PIL import ImageFont

    for size in sizes:
        try:
            yield ImageFont.truetype(io.BytesIO(data), size)
        except OSError as error:
            # A bitmap font opens only at its own size.
            if "pixel size" not in str(error):
                raise Error("it is no BDF, PCF or TrueType font, or it is damaged") from None


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        data = within(file, MAX_FONT_MIB, "choose a smaller font").read()
    if data.startswith(b"\x1f\x8b"):
        import gzip

        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FONT_MIB * MIB + 1)
        if len(data) > MAX_FONT_MIB * MIB:
            raise LimitExceededError(f"it unpacks to more than {MAX_FONT_MIB} MiB")
    return data


def _set(text: str, font: "FreeTypeFont", height: int, missing: list[str]) -> Lettering:
    """Return the text's dots. They take more than `height` rows only if the ink does."""
    from PIL import Image, ImageDraw

    absent = [each for each in text if each in missing]
    runs = "".join("\n" if each in missing else each for each in text).split("\n")
    bounds = [[int(side) for side in font.getbbox(run, "1", anchor="ls")] for run in runs]
    ascent, descent = font.getmetrics()
    top = min(-ascent, *(each[1] for each in bounds))
    rows = max(descent, *(each[3] for each in bounds)) - top
    if sum(right - left for left, _, right, _ in bounds) > _MAX_COLUMNS or rows > 4 * _MAX_SIZE:
        raise LimitExceededError("the text is too large in it; shorten the text")
    side = max(min(ascent, int(font.size) * 7 // 8, height, -top), _LEAST_BOX)
    above = DARK * max(-top - side, 0)
    gap, rows = DARK * max(rows, side), max(rows, side)
    frame = [(above + each).ljust(rows, DARK) for each in box(max(side * 3 // 4, _LEAST_BOX), side)]
    columns: list[bytes] = []
    for index, (run, (left, _, right, _)) in enumerate(zip(runs, bounds, strict=True)):
        if index:
            columns += [gap] * (side // 2) if absent[index - 1] == " " else [gap, *frame, gap]
        # An image with one bit to a pixel makes FreeType draw without greys.
        image = Image.new("1", (right - left, rows))
        ImageDraw.Draw(image).text((-left, -top), run, fill=1, font=font, anchor="ls")
        dots = image.convert("L").tobytes()
        columns += [dots[x :: image.width] for x in range(image.width)]
    return Lettering(_cropped(columns, height), [each for each in missing if each != " "])


def _missing(text: str, font: "FreeTypeFont", codes: set[int] | None) -> list[str]:
    if codes is not None:
        return [each for each in dict.fromkeys(text) if ord(each) not in codes]

    def look(character: str) -> tuple[object, ...]:
        mask = font.getmask(character, "1")
        return mask.size, bytes(mask), font.getlength(character, "1")

    absent = look(_NO_CHARACTER)
    return [each for each in dict.fromkeys(text) if look(each) == absent]


def _cropped(columns: list[bytes], height: int) -> list[bytes]:
    """Drop empty rows until the rest fit, evenly from above and below as far as that can be."""
    if not columns or (rows := len(columns[0])) <= height:
        return columns
    inked = [column for column in set(columns) if any(column)]
    first = min((rows - len(column.lstrip(DARK)) for column in inked), default=0)
    end = max((len(column.rstrip(DARK)) for column in inked), default=0)
    start = min(max((rows - height) // 2, end - height), first)
    return [column[start : max(start + height, end)] for column in columns]
