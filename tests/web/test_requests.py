"""What `lvsvc web` reports and changes, through the requests that its page makes."""

import json
import os
import re
import signal
import subprocess
import time
from http.client import HTTPConnection
from pathlib import Path

import pytest

from lvsvc.apps.private_bus import running
from lvsvc.client import Client
from support.boards import full_buses
from support.daemon import LVSVC
from support.waiting import PATIENCE_S, wait_for
from support.web import BOARD, Viewer, Web


@pytest.fixture
def sign(serve):
    return serve(BOARD)


@pytest.fixture
def web(sign, stack):
    return stack.enter_context(Web(sign))


def shows(viewer, colors):
    viewer.wait_for("light", lambda light: light["colors"] == colors)


def test_it_shows_the_light_the_load_the_faults_and_the_layers(sign, web):
    viewer = Viewer(web)
    sign.client.set("tile0", "red", layer="mine", priority=5)
    shows(viewer, "ff0000" * 8 + "000000" * 56)
    face, chips = viewer["board"]["pictures"]
    assert (face["size"], face["places"][9], chips["target"]) == ([8, 8], [1, 1], "all")
    red_ua = pytest.approx(8 * sign.currents("tile0")[0], rel=0.001)
    assert viewer["loads"] == [["front", 0], ["sign", red_ua]]
    assert [bus["budgetMicroamp"] for bus in viewer["buses"]] == [0, 2_000_000]
    mine = viewer["layers"][0]
    assert (mine["name"], mine["priority"], mine["shown"]) == ("mine", 5, 8)
    assert mine["holder"].endswith(f"(process {os.getpid()})")

    # Half of the light is 0xbc in sRGB.
    sign.client.set_brightness(128)
    shows(viewer, "bc0000" * 8 + "000000" * 56)
    with Client(address=sign.address) as other:
        other.set("lamp", "on", layer="left", priority=6)
    viewer.wait_for("layers", lambda layers: layers[0]["holder"] == "a program that has left")

    sign.call("", "Simulator.SetChipFault", "ss", "lamp", "failing")
    sign.cli("set", "lamp", "blue", "--layer=left")
    viewer.wait_for("buses", lambda buses: buses[0]["chips"][0]["state"] == "failed")
    assert viewer["buses"][0]["chips"][0]["error"] == sign.chip("lamp").last_error != ""


def test_its_actions_reach_the_chips(sign, web):
    web.post("start", scene="open")
    assert sign.duties("tile3") == [0, 0, 64] * 8
    assert web.post("color", target="group/face", color="#102030") == {"note": ""}
    assert sign.duties("tile3") == [16, 32, 48] * 8

    web.post("text", target="group/face", color="#100000", text="H")
    lettered = [sign.duties(f"tile{n}") for n in range(8)]
    assert sign.cli("text", "face", "H", "--color=#100000", "--layer=command").returncode == 0
    assert lettered == [sign.duties(f"tile{n}") for n in range(8)] != [[0] * 24] * 8
    sign.client.release("command")
    assert "U+4E2D" in web.post("text", target="group/face", color="red", text="中")["note"]

    web.post("start", scene="alarm")
    note = web.post("color", target="group/face", color="#000010")["note"]
    assert note == 'the layer "alarm" hides 8 LEDs of this'
    web.post("release", layer="web:face")
    web.post("stop", scene="alarm")
    web.post("brightness", level=128)
    assert sign.duties("tile0") == [0, 0, 32] * 8
    web.post("brightness", level=0)
    assert "brightness is 0" in web.post("blink", led="rgb:status")["note"]


def test_a_blink_lies_over_everything_and_ends_by_itself(sign, web):
    sign.client.set("lamp", "#050000", layer="high", priority=1000)
    shown = set()

    def has_blinked():
        shown.add(duties := tuple(sign.duties("lamp")[:3]))
        if duties == (5, 0, 0):
            web.post("blink", led="rgb:status")
        return shown == {(5, 0, 0), (128, 128, 128), (0, 0, 0)}

    wait_for(has_blinked)
    web.process.terminate()
    wait_for(lambda: sign.duties("lamp")[:3] == [5, 0, 0])
    assert web.process.wait(PATIENCE_S) == 0


def test_a_slow_viewer_gets_only_the_newest_frame_and_delays_nobody(sign, web, stack):
    slow, quick = Viewer(web), Viewer(web)
    shows(slow, "000000" * 64)
    stuck = stack.enter_context(web.connect())
    body = json.dumps({"seen": {}, "target": ""})
    stuck.request("POST", "/api/news", body, {"Content-Type": "application/json"})
    for color in "ff0000", "00ff00", "0000ff":
        sign.client.set("face", f"#{color}")
        shows(quick, color * 64)
    news = slow.look()
    assert news["light"][1]["colors"] == "0000ff" * 64
    assert "board" not in news


def test_it_sleeps_while_nobody_looks(sign, web):
    def wakings():
        files = Path(f"/proc/{web.process.pid}/task").glob("*/status")
        return [re.findall(r"ctxt_switches:\s*(\d+)", path.read_text()) for path in files]

    def sleeps_through_changes():
        """The span is longer than the periods of the light, the loads and the layers."""
        before, end_s = wakings(), time.monotonic() + 1.2
        while time.monotonic() < end_s:
            sign.client.start_scene("open")
            sign.client.stop_scene("open")
            time.sleep(0.05)
            if wakings() != before:
                return False
        return True

    viewer = Viewer(web)
    viewer.wait_for("running", bool)
    wait_for(sleeps_through_changes)
    sign.client.set_brightness(9)
    viewer.wait_for("brightness", lambda level: level == 9)


def test_it_follows_the_service_away_and_back_and_through_a_reload(sign, stack):
    sign.stop()
    viewer = Viewer(web := stack.enter_context(Web(sign)))
    assert [*viewer.look()] == ["running"]
    assert viewer["running"] is False
    assert web.request("/api/brightness", {"level": 1}).status == 503
    sign.start()
    shows(viewer, "000000" * 64)
    sign.stop(signal.SIGKILL)
    viewer.wait_for("running", lambda is_running: not is_running)
    sign.start()
    web.post("color", target="all", color="blue")
    shows(viewer, "0000ff" * 64)

    sign.config.write_text(BOARD.replace("count = 8", "count = 2"))
    sign.client.reload()
    shows(viewer, "0000ff" * 16)
    assert viewer["board"]["pictures"][0]["size"] == [2, 8]

    sign.config.write_text(full_buses(2))
    sign.client.reload()
    viewer.target = "bus/b1"
    viewer.wait_for("light", lambda light: light == {"target": "bus/b1", "colors": "000000" * 448})


def test_the_demo_opens_the_page_and_cleans_up(stack, tmp_path):
    (opener := tmp_path / "xdg-open").write_text(f'#!/bin/sh\necho "$1" >{tmp_path}/opened\n')
    opener.chmod(0o755)
    env = {**os.environ, "DISPLAY": ":99", "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    demo = stack.enter_context(running([*LVSVC, "demo", "--web"], env=env, stdout=subprocess.PIPE))
    printed = demo.stdout.readline() + demo.stdout.readline()
    url, port = re.search(r"(http://127.0.0.1:(\d+)/)", printed).groups()
    wait_for(lambda: (path := tmp_path / "opened").exists() and path.read_text() == f"{url}\n")
    connection = HTTPConnection("127.0.0.1", int(port), timeout=PATIENCE_S)
    stack.callback(connection.close)
    body = json.dumps({"scene": "alarm"})
    connection.request("POST", "/api/start", body, {"Content-Type": "application/json"})
    assert connection.getresponse().status == 200
    children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
    demo.send_signal(signal.SIGINT)
    assert demo.wait(PATIENCE_S) == 0
    wait_for(lambda: not any(Path(f"/proc/{pid}/exe").exists() for pid in children))
