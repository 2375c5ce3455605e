import json

import pytest

from support.boards import CABINET, bus, lv
from support.daemon import lvsvc


@pytest.fixture
def check(tmp_path):
    def run(text, *flags):
        (tmp_path / "board.toml").write_text(text)
        return lvsvc("check", "--config", tmp_path / "board.toml", *flags)

    return run


def test_a_good_board_shows_its_real_currents(check):
    result = check(CABINET)
    assert result.returncode == 0
    assert "25.78 mA" in result.stdout
    assert "backlight 30 mA, torch 20 mA, flash 50 mA" in result.stdout


@pytest.mark.parametrize(
    ("wiring", "speed_hz", "count", "expected"),
    [("2-wire", 5_000_000, 56, 366), ("3-wire", 5_000_000, 56, 416), ("i2c", 1_000_000, 48, 88)],
)
def test_the_highest_frame_rate(check, wiring, speed_hz, count, expected):
    text = bus(wiring=wiring, speed_hz=speed_hz) + lv(count=count)
    assert f"allows {expected} full frames/s" in check(text).stdout
    assert (
        round(json.loads(check(text, "--json").stdout)["buses"][0]["max_frames_per_s"]) == expected
    )


def test_a_bad_board_shows_every_problem(check):
    text = bus(speed_hz=9_000_000) + lv(iref=1)
    result = check(text)
    assert result.returncode == 1
    assert "board.toml: bus.sign.speed-hz: 9000000 is not valid; use" in result.stderr
    assert result.stderr.endswith("2 problems\n")
    report = json.loads(check(text, "--json").stdout)
    assert not report["valid"]
    assert set(report["problems"][1]) == {"file", "key", "message", "remedy"}


def test_worst_cases_stand_against_their_limits(check):
    hot = lv("hot", address=1, model="lv5239", iref_ohms=48_600, output_drop_v=4, ambient_c=85)
    report = check(bus(budget_ma=1000) + lv() + hot).stdout
    assert "1.92 of 0.65 W, dimmed" in report
    assert "with all LEDs on, 1099 mA; the budget is 1000 mA, so bright frames are dimmed" in report
    assert "lacks output-drop-v and ambient-c" in report
    assert "off, for lack of budget-ma" in check(bus() + lv()).stdout
