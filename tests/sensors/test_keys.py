import json

import pytest

from lvsvc.board import daylight as table
from lvsvc.board.load import load_board
from lvsvc.chips import ambient_sensor_of, families
from support.boards import bus, load, lv, problems
from support.daemon import lvsvc
from support.sensors import daylight, hot_chip
from support.trees import chip, compile_tree, pi_like, spi_bus, unpack

SIGN = bus() + lv()
CURVE = "daylight.brightness-by-lux"
BAD = {
    "no sensor": ("[daylight]\nbrightness-by-lux = [[1, 1], [2, 2]]", "daylight.sensor", "missing"),
    "no curve": ('[daylight]\nsensor = "a"', CURVE, "[[1, 20]"),
    "one point": (daylight("a", [[1, 2]]), CURVE, "two or more"),
    "flat list": (daylight("a", [1, 2]), CURVE, "two or more"),
    "percent": (daylight("a", '[[1, "10%"], [2, "20%"]]'), CURVE, "without quotes"),
    "falling": (daylight("a", [[9, 2], [1, 2]]), CURVE, "from dark to bright"),
    "twice": (daylight("a", [[1, 2], [1, 3]]), CURVE, "from dark to bright"),
    "swapped": (daylight("a", [[20, 1], [255, 1000]]), CURVE, "[255, 1000]: its brightness"),
    "factor": (daylight("a", [[1, 0.1], [9, 1]]), CURVE, "whole number"),
    "whole factor": (daylight("a", [[1, 0.0], [9, 1.0]]), CURVE, "255 for full"),
    "nan": (daylight("a", "[[nan, 1], [9, 1]]"), CURVE, "0 to 200000"),
    "unknown": (daylight("a") + "sensors = 1", "daylight.sensors", "sensor"),
    "misplaced": (daylight("a") + 'ambient-sensor = "b"', "daylight.ambient-sensor", "the chip"),
    "no header": ("brightness-by-lux = []", "chip.tile.brightness-by-lux", "to [daylight]"),
    "no prefix": ('sensor = "lm75"', "chip.tile.sensor", "ambient-sensor"),
    "named": (daylight("a") + '[daylight.roof]\nsensor = "b"', "daylight.roof", "without a name"),
    "array": ("[[daylight]]", "daylight", "single brackets"),
    "no fallback": (hot_chip("a", ambient_c=None), "chip.hot.ambient-c", "gives no reading"),
    "no drop": (hot_chip("a", output_drop_v=None), "chip.hot.output-drop-v", "ambient-sensor"),
    "number": (hot_chip(0x48), "chip.hot.ambient-sensor", "in quotes"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_key(case):
    text, key, words = BAD[case]
    [problem] = problems(SIGN + text)
    assert problem[1] == key
    assert words in str(problem)


@pytest.mark.parametrize(
    "curve", ["[(1, 20), (9, 255)]", "[[1, 20%], [9, 100%]]", "[[1, 20], [10,000, 255]]"]
)
def test_a_curve_that_is_no_toml_gets_an_example(curve):
    [problem] = problems(SIGN + daylight("a", curve))
    assert "[[1, 20], [10000, 255]]" in str(problem)


def test_a_drop_in_changes_one_key_and_its_paths_start_beside_it(tmp_path):
    (tmp_path / "board.d").mkdir()
    (tmp_path / "board.toml").write_text(SIGN + daylight("a", [[1, 2], [3, 4]]))
    (tmp_path / "board.d/site.toml").write_text('[Daylight]\nSensor = "./light/"')
    board = load_board(families(), tmp_path / "board.toml", tmp_path)
    assert board.daylight == (f"{tmp_path}/board.d/light", ((1, 2), (3, 4)))


def test_an_optional_curve_needs_no_sensor():
    text = "[daylight]\noptional = true\nbrightness-by-lux = [[1, 1], [2, 2]]"
    assert load(SIGN + text).daylight is None


def test_the_device_tree_names_a_sensor(tmp_path):
    body = """onnn,output-drop-microvolt = <1500000>; onnn,ambient-millicelsius = <60000>;
        onnn,ambient-sensor = "lm75";"""
    tree = unpack(
        compile_tree(pi_like(f"&spi0 {{ {spi_bus(chip(body=body))} }};")), tmp_path / "tree"
    )
    (tmp_path / "empty.toml").touch()
    [found] = load_board(families(), tmp_path / "empty.toml", tree).buses[0].chips
    assert ambient_sensor_of(found)[:2] == ("lm75", 60)


def test_check_names_the_sensors_and_needs_none(tmp_path):
    (file := tmp_path / "board.toml").write_text(bus() + hot_chip("lm75") + daylight("veml7700"))
    command = "check", "--config", file, "--device-tree", tmp_path
    text, report = lvsvc(*command).stdout, json.loads(lvsvc(*command, "--json").stdout)
    assert "follows lm75" in text
    assert "follows veml7700: 20 at 1 lux, 120 at 100 lux, 255 at 10000 lux" in text
    assert report["daylight"]["brightness_by_lux"][0] == [1, 20]
    assert report["buses"][0]["chips"][0]["ambient_sensor"] == "lm75"


def test_every_key_is_in_the_manual(project):
    page = (project / "docs/board-file.md").read_text()
    assert [key for key in table.KEYS if f"`{key}" not in page] == []
