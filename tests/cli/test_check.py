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
    [("2-wire", 5_000_000, 56, 366), ("3-wire", 5_000_000, 56, 340), ("i2c", 1_000_000, 48, 88)],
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


def test_what_the_tolerance_adds(check):
    mixed = lv(
        "old", address=1, model="lv5239", iref_ohms=30_000, output_mode="mixed", open_drain_ma=20
    )
    text = bus(budget_ma=1000) + lv() + mixed
    assert "tolerance can add 80 mA to that, and 74 mA to the budget" in check(text).stdout
    [report] = json.loads(check(text, "--json").stdout)["buses"]
    added_ua = [round(24 * 25_778 * 0.06), round(18 * 32_400 * 0.074)]
    assert [chip["tolerance_microamp"] for chip in report["chips"]] == added_ua
    assert report["budget_tolerance_microamp"] == 74_000


def test_a_board_that_is_limited_for_a_rating_is_valid_with_a_warning(check):
    text = bus() + lv(model="lv5239", output_mode="open-drain", open_drain_ma=100)
    result = check(text)
    assert result.returncode == 0
    assert "4.80 of 1.25 W*, dimmed" in result.stdout
    assert "warning: chip tile: open-drain-ma: " in result.stdout
    report = json.loads(check(text, "--json").stdout)
    [warning] = report["warnings"]
    assert (report["valid"], warning["chips"], warning["key"]) == (True, ["tile"], "open-drain-ma")
