"""The schedule against a clock that the test sets."""

import time
from datetime import datetime

import pytest

from lvsvc.scenes.run import Overrides
from support.scenes import BLUE, DARK, GREEN, RED, TILES, scene, schedule

SCENES = (
    TILES
    + scene("day", color="red", brightness=255)
    + scene("night", color="blue")
    + scene("sale", color="green")
)
DAILY = SCENES + schedule({"07:00": "day", "22:00": "night"})


def moment(text):
    return datetime.fromisoformat(text).timestamp()


class FakeClock:
    def __init__(self, text):
        self._now_s = moment(text)

    def now_s(self):
        return self._now_s

    def ring_at(self, moment_s, ring):
        self.alarm_s, self._ring = moment_s, ring

    def step(self, sign, text):
        self._now_s = moment(text)
        sign.run(self._ring)
        sign.run(sign.runner.ping)

    def close(self):
        pass


@pytest.fixture(autouse=True)
def _in_berlin(monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.fixture
def boot(direct):
    def start(board, text):
        sign = direct(board, clock := FakeClock(text))
        sign.run(sign.runner.ping)
        return sign, clock

    return start


@pytest.mark.parametrize(
    ("now", "shown", "alarm"),
    [
        ("2026-01-05 00:00", BLUE, "2026-01-05 07:00"),
        ("2026-01-05 06:59:59.9", BLUE, "2026-01-05 07:00"),
        ("2026-01-05 07:00", RED, "2026-01-05 22:00"),
        ("2026-01-11 23:59", BLUE, "2026-01-12 07:00"),
        ("2026-03-28 23:00", BLUE, "2026-03-29 07:00+02:00"),
        ("1970-01-01 00:00:05+00:00", BLUE, "1970-01-01 07:00"),
    ],
)
def test_a_boot_at_any_hour(boot, now, shown, alarm):
    sign, clock = boot(DAILY, now)
    assert (sign.duties("tile0"), clock.alarm_s) == (shown, moment(alarm))


def test_a_clock_that_steps_either_way_without_a_dark_frame(boot):
    sign, clock = boot(DAILY, "1970-01-01 01:00:05")
    seen = set()
    sign.on_store(lambda chip: seen.add(sum(output.duty for output in chip.outputs()) > 0))
    clock.step(sign, "2026-06-01 12:00")
    assert sign.duties("tile0") == RED
    clock.step(sign, "2026-06-01 05:00")
    assert (sign.duties("tile0"), seen) == (BLUE, {True})
    assert [layer.name for layer in sign.engine.layers()] == ["night", "default"]


def test_an_entry_in_the_hour_that_spring_skips_begins_at_the_jump(boot):
    board = SCENES + schedule({"02:10": "sale", "02:30": "day", "22:00": "night"})
    sign, clock = boot(board, "2026-03-29 01:59+01:00")
    assert (sign.duties("tile0"), clock.alarm_s) == (BLUE, moment("2026-03-29 03:00+02:00"))
    clock.step(sign, "2026-03-29 03:00+02:00")
    assert sign.duties("tile0") == RED


def test_the_hour_that_autumn_repeats_brings_no_entry_back(boot):
    board = SCENES + schedule({"02:30": "day", "22:00": "night"})
    sign, clock = boot(board, "2026-10-25 02:10+02:00")
    assert (sign.duties("tile0"), clock.alarm_s) == (BLUE, moment("2026-10-25 02:30+02:00"))
    clock.step(sign, "2026-10-25 02:10+01:00")
    assert (sign.duties("tile0"), clock.alarm_s) == (RED, moment("2026-10-25 22:00+01:00"))


def test_days_of_the_week(boot):
    board = SCENES + schedule({"mon-fri 07:00": "day", "fri 22:00": "off"})
    sign, clock = boot(board, "2026-01-09 21:00")
    assert sign.duties("tile0") == RED
    clock.step(sign, "2026-01-11 12:00")
    assert (sign.duties("tile0"), clock.alarm_s) == (DARK, moment("2026-01-12 07:00"))


def test_what_is_done_by_hand_stands_until_the_next_entry(boot):
    sign, clock = boot(DAILY, "2026-01-05 12:00")
    sign.run(sign.director.stop, "day")
    clock.step(sign, "2026-01-05 13:00")
    sign.run(sign.director.follow_board, True)
    assert sign.duties("tile0") == DARK
    clock.step(sign, "2026-01-06 07:00")
    assert sign.duties("tile0") == RED


def test_the_next_entry_stays_below_a_scene_that_was_started_since(boot):
    sign, clock = boot(DAILY, "2026-01-05 12:00")
    sign.run(sign.director.start, "sale", Overrides())
    clock.step(sign, "2026-01-05 22:00")
    assert sign.duties("tile0") == GREEN
    sign.run(sign.director.stop, "sale")
    assert sign.duties("tile0") == BLUE


def test_the_real_timer_rings(direct):
    soon = time.strftime("%H:%M:%S", time.localtime(time.time() + 2))
    before = time.strftime("%H:%M:%S", time.localtime(time.time() - 7200))
    sign = direct(SCENES + schedule({before: "night", soon: "day"}))
    sign.wait_for(lambda: sign.duties("tile0") == RED)
