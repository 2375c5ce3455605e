"""A family that lvsvc has never heard of works once it is registered, as far as Python goes."""

import json
import subprocess
import sys

import pytest
from chips.made_up import XyFamily

from lvsvc import chips
from lvsvc.apps import cleanup
from lvsvc.chips.describe import describe_write
from lvsvc.cli.main import main
from lvsvc.errors import NotSupportedError
from lvsvc.sim.simulator import Simulator
from lvsvc.state import duties
from lvsvc.state.files import StateFile
from lvsvc.state.runtime import RuntimeState
from support.boards import bus, led, load, lv, ncp, problems, table
from support.trees import CELLS, source_of

FRONT = bus("front", "i2c")


def xy(**keys):
    defaults = {"bus": "front", "model": "XY100-TR", "address": 0x21, "sink_ma": 12}
    return table("chip", "spot", **defaults | keys)


@pytest.fixture
def family():
    family = XyFamily()
    chips.register(family)
    yield family
    chips.unregister(family)


def test_an_unregistered_model_is_not_taken_for_another():
    assert "chip.spot.model" in {problem.key for problem in problems(FRONT + xy())}
    assert describe_write(0x21, 0x10, b"\5") == "0x21: undocumented-10h=05"
    with pytest.raises(NotSupportedError, match="xy100"):
        chips.family_of("xy100")


def test_a_model_belongs_to_one_family(family):
    with pytest.raises(ValueError, match="xy100"):
        chips.register(XyFamily())


def test_a_board_file_declares_it_beside_other_chips(family):
    [front] = load(FRONT + xy(default_state="on") + ncp() + lv(bus="front")).buses
    assert [chip.setup.model for chip in front.chips] == ["xy100", "ncp5608", "lv52511"]
    assert [(each.name, each.default_state) for each in front.chips[0].leds] == [
        ("spot:white:LED1", "on"),
        ("spot:white:XENON", "off"),
    ]
    [front] = load(FRONT + xy() + led("lamp", "spot", {"amber": "led1"})).buses
    assert [(each.name, each.outputs) for each in front.leds] == [("lamp", (0,))]


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (FRONT + xy(sink_ma=None), "chip.spot.sink-ma", "missing"),
        (FRONT + xy(iref_ohms=27_000), "chip.spot.iref-ohms", "does not apply to an xy100"),
        (FRONT + ncp(sink_ma=5), "chip.panel.sink-ma", "does not apply to an ncp5608"),
        (FRONT + ncp(model="xy101"), "chip.panel.model", '"ncp5608" or "xy100"'),
        (bus("front") + xy(), "chip.spot.bus", "does not speak 2-wire"),
        (bus("front", "i2c", speed_hz=2_000_000) + xy(), "chip.spot.bus", "1000000 or less"),
        (FRONT + xy() + led("a", "spot", {"red": "R1"}), "led.a.outputs", '"LED1" or "XENON"'),
    ],
    ids=range(7),
)
def test_its_rules_are_checked(family, text, key, words):
    [problem] = problems(text)
    assert problem.key == key
    assert words in str(problem)


def test_the_device_tree_declares_it(family, tmp_path):
    tree = f"""&i2c1 {{ led-controller@21 {{
        compatible = "acme,xy100"; reg = <0x21>; label = "spot"; {CELLS}
        acme,sink-microamp = <12000>;
        led@1 {{ reg = <1>; label = "xenon"; led-max-microamp = <9000>; }};
    }}; }};"""
    source = source_of(tmp_path, tree)
    [chip] = source.load().buses[0].chips
    assert source.skipped == []
    assert (chip.name, chip.address, chip.setup.sink_ua) == ("spot", 0x21, 9000)
    assert [(each.name, each.outputs) for each in chip.leds] == [("xenon", (1,))]
    source = source_of(tmp_path, tree.replace("reg = <0x21>;", "reg = <0x21>; acme,snk = <1>;"))
    source.load()
    assert [problem.key for problem in source.skipped] == ["acme,snk"]


def test_check_describes_it(family, tmp_path, capsys):
    (tmp_path / "board.toml").write_text(FRONT + xy())
    check = ["check", "--config", str(tmp_path / "board.toml"), "--device-tree", str(tmp_path)]
    assert main(check) == 0
    assert "spot xy100 0x21 (strap 1) 2 - - sink 12 mA" in " ".join(capsys.readouterr().out.split())
    assert main([*check, "--json"]) == 0
    [front] = json.loads(capsys.readouterr().out)["buses"]
    assert front["worst_case_microamp"] == 24_000
    assert front["max_frames_per_s"] == round(400_000 / (20 + 2 * 9), 1)


def test_the_simulator_keeps_it_until_its_hardware_changes(family):
    sim = Simulator()
    sim.wire_up(load(FRONT + xy()))
    assert sim.buses["front"].i2c_write(0x21, [0x10, 5, 200])
    sim.wire_up(load(FRONT + xy(gamma=2)))
    assert sim.chips["spot"].outputs() == [(5, 12_000), (200, 12_000)]
    sim.wire_up(load(FRONT + xy(sink_ma=3)))
    assert sim.chips["spot"].outputs() == [(0, 3000), (0, 3000)]


def test_decode_and_the_trace_describe_its_writes(family):
    [chip] = load(FRONT + xy()).buses[0].chips
    assert describe_write(0x21, 0x10, b"\5\6", chip) == "spot (strap 1): lamp=5 xenon=6"
    assert describe_write(0x22, 0x11, b"\7") == "strap 2: xenon=7"


@pytest.mark.parametrize("known_from", ["board", "record", "both"])
def test_cleanup_ends_its_flash(family, tmp_path, monkeypatch, known_from):
    sim, devices = Simulator(), []
    sim.wire_up(load(FRONT + xy()))
    sim.buses["front"].i2c_write(0x21, [0x10, 5, 200])

    def send_once(wiring, writes):
        devices.append(wiring.device)
        for address, register, data in writes:
            sim.buses["front"].i2c_write(address, [register, *data])
        return {}

    monkeypatch.setattr(cleanup, "send_once", send_once)
    if known_from != "board":
        # A model that no family has must not keep the others from being made safe.
        record = {"device": "/dev/i2c-1", "chips": {"old": [5, "xy99"], "spot": [0x21, "xy100"]}}
        record = duties.migrate(record | {"version": 1, "wiring": "", "initialised": True})
        file = StateFile(tmp_path / "front.json", durable=False)
        monkeypatch.setattr(RuntimeState, "documents", lambda self: iter([(file, record)]))
    (tmp_path / "board.toml").write_text("nonsense" if known_from == "record" else FRONT + xy())
    assert cleanup.clean_up(tmp_path / "board.toml", tmp_path, tmp_path, dark=False) == []
    assert [output.duty for output in sim.chips["spot"].outputs()] == [5, 0]
    assert devices == ["/dev/i2c-1"]


def test_a_board_loads_without_the_c_module(project, tmp_path):
    program = f"""
import pathlib, sys
from lvsvc.board.load import load_board
from lvsvc.chips import families
for path in pathlib.Path({str(project)!r}).glob("examples/*.toml"):
    load_board(families(), path, pathlib.Path({str(tmp_path)!r}))
assert "lvsvc._core" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
