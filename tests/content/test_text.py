import gzip
import sys
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import pytest

from lvsvc.content.fonts.builtin import glyphs
from lvsvc.content.layout import grid
from lvsvc.content.text import text_frames
from lvsvc.errors import Error

MISAKI = Path("/usr/share/fonts/truetype/misaki/misaki_gothic.ttf")
X11 = Path("/usr/share/fonts/X11/misc")
needs_fonts = pytest.mark.skipif(
    not (MISAKI.exists() and X11.exists()), reason="needs fonts-misaki and xfonts-base"
)
LATIN_1 = [chr(code) for code in (*range(0x21, 0x7F), *range(0xA1, 0x100)) if code != 0xAD]
BDF = b"""STARTFONT 2.1
FONT test
SIZE 5 75 75
FONTBOUNDINGBOX 3 5 0 0
STARTPROPERTIES 5
PIXEL_SIZE 5
FONT_ASCENT 5
FONT_DESCENT 0
CHARSET_REGISTRY "ISO10646"
CHARSET_ENCODING "1"
ENDPROPERTIES
CHARS 1
STARTCHAR ghe
ENCODING 1043
SWIDTH 800 0
DWIDTH 4 0
BBX 3 5 0 0
BITMAP
E0
80
80
80
80
ENDCHAR
ENDFONT
"""


def pictures(text, width, height, font=None, speed=None, warn=pytest.fail):
    leds = [SimpleNamespace(name=str(n), colors=("white",)) for n in range(width * height)]
    layout = grid(leds, width, height, False, False)
    return list(text_frames(text, leds, layout, None, font, speed, warn))


def rows(picture, width):
    dots = "".join({0: ".", 255: "#"}[level] for level in picture.pixels)
    return [dots[start : start + width] for start in range(0, len(dots), width)]


def still(text, width, height, **options):
    [picture] = pictures(text, width, height, **options)
    assert picture.duration_s is None
    return rows(picture, width)


def test_text_that_fits_is_still_and_centred():
    assert still(" Hp ", 12, 8) == [
        ".#...#......",
        ".#...#......",
        ".#...#.###..",
        ".#####.#..#.",
        ".#...#.#..#.",
        ".#...#.###..",
        ".#...#.#....",
        ".......#....",
    ]
    assert still("p", 4, 7) == ["....", "....", "###.", "#..#", "###.", "#...", "#..."]


def test_text_that_does_not_fit_scrolls_by_whole_columns_without_a_seam():
    loop = pictures("Hp", 9, 8, speed=10)
    assert [each.duration_s for each in loop] == [0.1] * (9 + 10)
    for before, after in pairwise(rows(each, 9) for each in [*loop, loop[0]]):
        assert [row[1:] for row in before] == [row[:-1] for row in after]


def test_a_high_speed_skips_columns_and_keeps_its_time():
    loop = pictures("Hp", 8, 8, speed=100)
    assert [each.duration_s for each in loop] == [0.02] * 9


@pytest.mark.parametrize("height", [7, 8])
def test_latin_1_is_complete_and_its_letters_differ(height):
    looks = {each: tuple(still(each, 12, height)) for each in [*LATIN_1, *"€“”„\u2019\u2013—…"]}
    letters = [look for each, look in looks.items() if each.isalnum()]
    assert len(set(letters)) == len(letters)


@pytest.mark.parametrize(("font", "height"), [("regular", 8), ("small", 5)])
def test_every_glyph_is_a_rectangle(font, height):
    for character, glyph in glyphs(font).items():
        assert (len(glyph), len(set(map(len, glyph)))) == (height, 1), character
        assert set("".join(glyph)) <= set("#."), character


def test_other_heights():
    assert still("é", 3, 6) == ["###", "#..", "##.", "#..", "###", "..."]
    assert pictures("".join(LATIN_1[:94]), 8, 5)
    doubled = ["".join(dot * 2 for dot in row) for row in still("Hp", 12, 8) for _ in range(2)]
    assert still("Hp", 24, 18) == ["." * 24, *doubled, "." * 24]


def test_text_is_normalised():
    assert still("e\u0301\xad\r\na\xa0b", 30, 8) == still("é a b", 30, 8)
    assert still("", 2, 5) == [".."] * 5


def test_a_missing_glyph_is_a_box_and_is_named_once():
    warnings = []
    assert still("日", 5, 7, warn=warnings.append) == ["#####", *["#...#"] * 5, "#####"]
    pictures("日\x1b日", 5, 7, warn=warnings.append)
    assert "the built-in font lacks 日 (U+65E5), \\x1b (U+001B), so" in warnings[1]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_bdf_font(tmp_path, pack):
    font, warnings = tmp_path / "font", []
    font.write_bytes(pack(BDF))
    assert still("Г", 3, 5, font=font) == ["###", *["#.."] * 4]
    assert still("Г Г", 9, 5, font=font)[0] == "###...###"
    assert still("x", 3, 5, font=font, warn=warnings.append)[1:] == ["###", "#.#", "#.#", "###"]
    assert "lacks x (U+0078)" in warnings[0]


@needs_fonts
def test_misaki_keeps_its_dots_at_any_height():
    glyph = still("中", 7, 7, font=MISAKI)
    assert glyph == ["...#...", "#######", "#..#..#", "#..#..#", "#######", "...#...", "...#..."]
    for height in 8, 10:
        assert [row for row in still("中", 7, height, font=MISAKI) if "#" in row] == glyph
    warnings = []
    pictures("営業中😀", 8, 8, font=MISAKI, warn=warnings.append)
    assert "lacks 😀 (U+1F600), so" in warnings[0]


@needs_fonts
def test_pcf_fonts():
    warnings = []
    for name in "5x7", "5x7-ISO8859-1":
        assert "#" in "".join(
            still("é日", 12, 7, font=X11 / f"{name}.pcf.gz", warn=warnings.append)
        )
        assert "lacks 日 (U+65E5), so" in warnings.pop()
    assert "#" in "".join(still("営業中", 40, 13, font=X11 / "12x13ja.pcf.gz"))
    with pytest.raises(Error, match="rows high, and the shape has 8"):
        pictures("営業中", 40, 8, font=X11 / "12x13ja.pcf.gz")
    with pytest.raises(Error, match="not Unicode"):
        pictures("営業中", 40, 16, font=X11 / "k14.pcf.gz")


@pytest.mark.parametrize("data", [b"", b"words", BDF[:200], gzip.compress(BDF, mtime=0)[:50]])
def test_a_damaged_font(tmp_path, data):
    (tmp_path / "font").write_bytes(data)
    with pytest.raises(Error, match="cannot use the font"):
        pictures("Г", 8, 8, font=tmp_path / "font")


def test_only_a_font_file_needs_pillow(monkeypatch):
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert pictures("Hp", 8, 8)
    with pytest.raises(Error, match="the images extra"):
        pictures("Hp", 8, 8, font=MISAKI)


@pytest.mark.parametrize(
    ("text", "height", "speed", "message"),
    [
        ("a", 4, None, "at least 5 rows, and the shape has 4 rows"),
        ("a" * 1001, 8, None, "at most 1,000 characters"),
        ("a", 8, float("nan"), "a speed is from"),
    ],
)
def test_mistakes(text, height, speed, message):
    with pytest.raises(Error, match=message):
        pictures(text, 8, height, speed=speed)
