from itertools import pairwise
from types import SimpleNamespace

import pytest

from lvsvc.colors import RGB
from lvsvc.content.effects import MAX_FRAMES, NAMES, effect_frames
from lvsvc.content.layout import Layout, grid
from lvsvc.errors import InvalidArgsError


def strip(count, colors=("white",)):
    return [SimpleNamespace(name=str(index), colors=colors) for index in range(count)]


def frames(name, leds, layout=None, color=None, period_ms=None):
    return [each.pixels for each in effect_frames(name, leds, layout, color, period_ms)]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("period_ms", [20, 333, 1001, 600_000])
def test_the_durations_add_up_to_the_period(name, period_ms):
    pictures = list(effect_frames(name, strip(7), None, None, period_ms))
    assert sum(round(each.duration_s * 1e6) for each in pictures) == 1000 * period_ms
    assert len(pictures) <= MAX_FRAMES


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("count", [1, 2, 5, 56])
@pytest.mark.parametrize("colors", [RGB, ("amber",), ("green",)])
def test_every_channel_goes_from_dark_to_full(name, count, colors):
    channels = list(zip(*frames(name, strip(count, colors)), strict=True))
    assert len(channels) == count * len(colors)
    assert all(min(levels) == 0 and max(levels) >= 240 for levels in channels)


@pytest.mark.parametrize("name", NAMES)
def test_the_loop_has_no_seam(name):
    loop = frames(name, strip(9, RGB))
    *within, seam = [
        max(abs(a - b) for a, b in zip(*pair, strict=True)) for pair in pairwise([*loop, loop[0]])
    ]
    assert seam <= max(within)


def test_a_blink_is_two_equal_frames_in_each_leds_own_colours():
    leds = [*strip(1, RGB), SimpleNamespace(name="lamp", colors=("amber",))]
    pictures = effect_frames("blink", leds, None, bytes([10, 200, 0]), 450)
    assert [each[:2] for each in pictures] == [(bytes([10, 200, 0, 200]), 0.225), (bytes(4), 0.225)]


@pytest.mark.parametrize("name", ["chase", "wipe", "rainbow"])
def test_a_shape_is_crossed_along_its_longer_side(name):
    leds, line = strip(8), frames(name, strip(4))
    assert frames(name, leds, grid(leds, 4, 2, True, False)) == [row + row[::-1] for row in line]
    assert frames(name, leds, grid(leds, 2, 4, False, True)) == [column * 2 for column in line]


def test_a_chase_visits_the_leds_in_order():
    peaks = [levels.index(max(levels)) for levels in zip(*frames("chase", strip(6)), strict=True)]
    assert peaks == sorted(set(peaks))


@pytest.mark.parametrize("name", NAMES)
def test_an_led_without_a_place_stays_dark(name):
    loop = frames(name, strip(2), Layout(9, 1, {"1": (8, 0)}))
    assert [any(levels) for levels in zip(*loop, strict=True)] == [False, True]


@pytest.mark.parametrize(
    ("name", "count", "period_ms", "message"),
    [
        ("breath", 1, None, 'did you mean "breathe"'),
        ("blink", 1, 0, "from 20 to 600,000 ms, not 0"),
        ("blink", 0, None, "no LEDs"),
    ],
)
def test_mistakes(name, count, period_ms, message):
    with pytest.raises(InvalidArgsError, match=message):
        effect_frames(name, strip(count), None, None, period_ms)
