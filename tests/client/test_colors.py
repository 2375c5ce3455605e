import array

import pytest

from lvsvc.client import InvalidArgsError, LedInfo
from lvsvc.client._colors import levels_for, to_bytes

RGB = ("red", "green", "blue")


def led(colors):
    return LedInfo("led", "bus", "chip", colors, ())


@pytest.mark.parametrize(
    ("colors", "color", "expected"),
    [
        (RGB, "orange", [255, 165, 0]),
        (RGB, " #FF8000", [255, 128, 0]),
        (RGB, "ff8000", [255, 128, 0]),
        (RGB, "008000", [0, 128, 0]),
        (RGB, "#f80", [255, 136, 0]),
        (RGB, "40%", [102] * 3),
        (RGB, "0.1%", [1] * 3),
        (RGB, "255, 50%, off", [255, 128, 0]),
        (RGB, 7, [7] * 3),
        (RGB, (1, 2, 3), [1, 2, 3]),
        (("white",), "purple", [128]),
        (("green",), "orange", [165]),
        ((*RGB, "white"), "red", [255, 0, 0, 0]),
        ((*RGB, "white"), "on", [255] * 4),
    ],
)
def test_colours(colors, color, expected):
    assert list(levels_for(led(colors), color)) == expected


@pytest.mark.parametrize(
    "color", ["ornage", "256", "-1", "101%", "#ff80", "1,2", "", "nan%", "12345", 256, 0.5, (1, 2)]
)
def test_what_is_no_colour(color):
    with pytest.raises(InvalidArgsError):
        levels_for(led(RGB), color)


def test_wide_items_are_not_taken_for_bytes():
    with pytest.raises(InvalidArgsError, match="one byte each"):
        to_bytes(array.array("H", [1, 2]))
