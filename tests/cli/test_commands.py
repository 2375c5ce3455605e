import json
import subprocess

import pytest

from lvsvc.apps.private_bus import running
from support.boards import bus, ncp
from support.daemon import LVSVC, lvsvc
from support.waiting import wait_for


def test_set_get_and_off(cabinet):
    assert cabinet.cli("set", "sign", "orange").returncode == 0
    cabinet.cli("set", "tile1", "40%")
    cabinet.cli("set", "rgb:status", "#ff8000")
    assert cabinet.duties("tile0") == [256, 165, 0] * 8
    assert cabinet.duties("tile1") == [102] * 24
    assert cabinet.duties("lamp")[:3] == [256, 0, 128]
    assert cabinet.cli("get", "rgb:status").stdout.split() == ["rgb:status", "255,128,0"]
    assert json.loads(cabinet.cli("get", "--json").stdout)["tile1:rgb:indicator-8"] == [102] * 3
    cabinet.cli("off", "tile0")
    assert (cabinet.duties("tile0"), cabinet.duties("tile1")) == ([0] * 24, [102] * 24)
    cabinet.cli("off")
    assert not any(out.duty for chip in cabinet.client.simulated_outputs().values() for out in chip)


def test_list(cabinet):
    lines = [" ".join(line.split()) for line in cabinet.cli("list").stdout.splitlines()]
    assert "sign 2-wire /dev/spidev0.0 5 MHz online 1 0 0" in lines
    assert "tile1 lv52511 sign 0x41 25.78 mA online" in lines
    assert any(line.startswith("rgb:status lamp red=R1 green=B1 blue=G1 0,0,0") for line in lines)
    listing = json.loads(cabinet.cli("list", "--json").stdout)
    assert [len(listing[kind]) for kind in ("buses", "chips", "leds")] == [3, 5, 28]


def test_reset_repairs_a_brown_out(cabinet):
    cabinet.client.set("all", 8)
    cabinet.call("", "Simulator.BrownOut", "s", "bulbs")
    assert cabinet.duties("bulbs") == [0] * 24
    cabinet.cli("reset", "marquee")
    assert cabinet.duties("bulbs") == [8] * 24


def test_flash(serve):
    daemon = serve(bus("front", "i2c") + ncp(flash_max_ms=10_000))
    assert daemon.cli("flash", "--ma", "33").returncode == 0
    assert daemon.currents("panel")[4:] == [33_000] * 4
    daemon.cli("flash", "panel", "--stop")
    assert daemon.currents("panel") == [0] * 8


def test_watch(cabinet):
    command = [*LVSVC, "watch", "--session", "--json", "lamp"]
    with running(command, env=cabinet.env, stdout=subprocess.PIPE) as watch:
        assert json.loads(watch.stdout.readline())["amber:fault"] == [0]
        cabinet.client.set("amber:fault", 255)
        assert json.loads(watch.stdout.readline())["amber:fault"] == [255]
    assert cabinet.cli("watch", "lamp", "--seconds", "0").stdout.split() == ["lamp", ".", "@"]


def test_errors_are_short_and_name_the_cause(cabinet):
    for arguments, words in [
        (("set", "tlie0", "red"), 'did you mean "tile0"?'),
        (("set", "tile0", "ornage"), 'did you mean "orange"?'),
        (("set", "tile0"), "required: color"),
        (("get", "\x1b[31m"), r"\x1b[31m"),
        (("flash", "tile0"), 'name "panel"'),
        (("flash", "--ms", "900"), "200000 µs"),
        (("flash", "--ma", "nan"), "is not from"),
        (("serve", "--simulate", "--config", cabinet.config), "already serves"),
    ]:
        result = cabinet.cli(*arguments)
        assert result.returncode != 0
        assert words in result.stderr
        assert len(result.stderr.splitlines()) <= 2


@pytest.mark.parametrize("address", ["unix:path=/nonexistent/bus", "nonsense"])
def test_no_bus(monkeypatch, address):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
    result = lvsvc("list")
    assert result.returncode == 1
    assert result.stderr.startswith(f"lvsvc: cannot connect to D-Bus at {address}")


def test_layers_and_brightness(cabinet):
    cabinet.cli("set", "rgb:status", "red", "--layer", "alarm", "--priority", "9")
    cabinet.cli("brightness", "50%")
    assert (cabinet.duties("lamp")[0], cabinet.cli("brightness").stdout) == (128, "128\n")
    lines = [line.split() for line in cabinet.cli("list").stdout.splitlines()]
    assert [line[-2:] for line in lines if line[:1] == ["rgb:status"]] == [["255,0,0", "alarm"]]
    assert 'did you mean "alarm"?' in cabinet.cli("release", "alram").stderr
    cabinet.cli("release", "alarm", "--fade-ms", "10")
    wait_for(lambda: cabinet.duties("lamp")[0] == 0)


def test_trigger(cabinet):
    cabinet.cli(
        "trigger", "amber:fault", "pattern", "--pattern", "77 9000000 77 0", "--repeat", "3"
    )
    assert cabinet.duties("lamp")[23] == 77
    listing = json.loads(cabinet.cli("trigger", "lamp", "--json").stdout)
    assert listing["amber:fault"]["settings"] == {"pattern": [77, 9_000_000, 77, 0], "repeat": 3}
    assert cabinet.cli("trigger", "rgb:status").stdout.split() == ["rgb:status", "none"]
    assert "has no setting" in cabinet.cli("trigger", "lamp", "timer", "--shot").stderr
    assert "whole numbers" in cabinet.cli("trigger", "lamp", "pattern", "--pattern", "a").stderr
