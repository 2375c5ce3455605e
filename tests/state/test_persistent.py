import json
import os
import shutil
import signal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvsvc.state import persistent
from support.boards import bus, full_buses, led, load, lv, ncp
from support.daemon import CAPPED
from support.harness import Harness
from support.waiting import wait_for

BOARD = (
    bus()
    + lv(default_state="keep")
    + led("a")
    + led("b", outputs={"red": "R2"}, default_state="off")
)
STATE = ("--state-dir", "{}/state")


def test_only_what_asks_for_it_is_kept(serve):
    daemon = serve(BOARD + bus("front", "i2c") + ncp(default_state="keep"), *STATE)
    daemon.client.set("all", 100)
    daemon.client.set_trigger("a", "timer", delay_on=3_600_000)
    daemon.client.set_currents("tile", [1000])
    daemon.client.set_brightness(51)
    daemon.stop()
    daemon.start()
    assert (daemon.duties("tile")[:4], daemon.currents("tile")[0]) == ([20, 20, 20, 0], 806)
    assert daemon.client.triggers()["a"].settings["delay_on"] == 3_600_000
    assert daemon.currents("panel")[3:5] == [2000, 0]


def test_it_is_written_once_a_period_and_only_if_it_changed(harness, tmp_path, monkeypatch):
    sign, path = harness(BOARD), tmp_path / "state.json"
    state = persistent.PersistentState(sign.runner, tmp_path)
    sign.engine.events.on_write = state.on_change
    sign.fill("tile", 5)
    assert not path.exists()
    sign.run(state.stop)
    monkeypatch.setattr(persistent, "SAVE_PERIOD_S", 0.01)
    state = persistent.PersistentState(sign.runner, tmp_path)
    sign.engine.events.on_write = state.on_change
    sign.fill("tile", 6)
    sign.wait_for(lambda: json.loads(path.read_text())["leds"]["a"]["brightness"] == 6)
    inode = path.stat().st_ino
    sign.run(sign.engine.set_leds, {"b": b"\1"})
    sign.run(state.stop)
    assert path.stat().st_ino == inode


def test_a_value_that_a_crash_left_unsaved_survives_a_later_power_cut(serve):
    daemon = serve(BOARD, *STATE, "--runtime-dir", "{}", "--nodes=off")
    path = daemon.folder / "state/state.json"
    daemon.client.set("a", 5)
    daemon.stop()
    daemon.start().client.set("a", 9)
    daemon.stop(signal.SIGKILL)
    daemon.start()
    wait_for(lambda: json.loads(path.read_text())["leds"]["a"]["brightness"] == 9)
    daemon.stop(signal.SIGKILL)
    shutil.rmtree(daemon.folder / "buses")
    assert daemon.start().duties("tile")[:3] == [9] * 3


def test_an_led_that_a_reload_makes_one_to_keep_is_saved(harness, tmp_path, monkeypatch):
    monkeypatch.setattr(persistent, "SAVE_PERIOD_S", 0.01)
    sign, path = harness(BOARD.replace('"keep"', '"off"')), tmp_path / "state.json"
    sign.run(persistent.PersistentState(sign.runner, tmp_path).restore)
    sign.fill("tile", 5)
    sign.run(sign.runner.apply, load(BOARD))
    sign.wait_for(path.exists)
    assert json.loads(path.read_text())["leds"]["a"]["brightness"] == 5


def test_the_longest_pattern_is_kept_on_ten_buses(serve):
    daemon = serve(full_buses(10, default_state="keep"), *STATE, prefix=CAPPED)
    daemon.client.set_trigger("all", "pattern", pattern=[255, 3_600_000] * 1024)
    daemon.client.set_trigger("b3t3", "heartbeat")
    before = daemon.client.triggers()
    assert daemon.stop() == 0
    assert (daemon.folder / "state/state.json").stat().st_size < 1 << 20
    assert daemon.start().client.triggers() == before
    assert daemon.duties("b9t55") == [256] * 24


def test_a_state_file_of_version_2_still_opens(serve, project, tmp_path):
    released = project / "tests/state/released/2"
    shutil.copy(released / "state.json", tmp_path)
    daemon = serve((released / "board.toml").read_text(), "--state-dir", tmp_path)
    assert (daemon.duties("tile0")[:3], daemon.currents("tile0")[0]) == ([160, 0, 80], 4833)
    assert daemon.duties("tile1") == [80] * 24
    assert daemon.client.triggers()["tile1:rgb:indicator-8"].settings["pattern"] == [100, 9] * 2


def test_an_led_that_a_reload_brings_gets_its_state(serve):
    daemon = serve(BOARD, *STATE)
    daemon.client.set("a", 8)
    daemon.client.set_currents("tile", [1000])
    daemon.config.write_text(bus())
    daemon.client.reload()
    daemon.stop()
    daemon.start()
    assert "no place for 1 saved LED" in daemon.log
    daemon.config.write_text(BOARD)
    daemon.client.reload()
    assert (daemon.duties("tile")[:3], daemon.currents("tile")[0]) == ([8] * 3, 806)


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_a_full_disk_gives_a_warning_and_a_sign(serve, tmp_path):
    fill = f"""mount -t tmpfs -o size=4k x {tmp_path}
        head -c 4096 /dev/zero >{tmp_path}/full; exec "$@" """
    folders = ("--state-dir", tmp_path, "--runtime-dir", tmp_path)
    board = BOARD.replace("refresh-ms", "budget-ma = 900\nrefresh-ms")
    daemon = serve(board, *folders, prefix=["unshare", "-m", "sh", "-ec", fill, "-"])
    for level in 7, 8:
        daemon.client.set("a", level)
    assert daemon.duties("tile")[0] == 8
    assert daemon.stop() == 0
    assert (
        daemon.log.count("sign.json: No space left")
        == daemon.log.count("state.json: No space")
        == 1
    )


def test_the_files_of_the_first_release_still_open(serve, project, tmp_path):
    released = project / "tests/state/released/1"
    shutil.copytree(released, tmp_path, dirs_exist_ok=True)
    daemon = serve((released / "board.toml").read_text(), "--state-dir", tmp_path)
    assert (daemon.duties("tile0")[:3], daemon.currents("tile0")[0]) == ([160, 0, 80], 4833)
    daemon.stop()
    boot_id = open("/proc/sys/kernel/random/boot_id").read().strip()  # noqa: SIM115
    for path in tmp_path.glob("buses/*.json"):
        path.write_text(path.read_text().replace("BOOT_ID", boot_id))
    daemon.command += ["--runtime-dir", str(tmp_path)]
    daemon.start()
    assert daemon.duties("tile1")[:3] == [0, 0, 204]
    assert daemon.client.layers()[0].priority == 4
    assert "damaged" not in daemon.log


anything = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


def places(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    return [place for key in keys for place in ((value, key), *places(value[key]))]


@settings(max_examples=150)
@given(data=st.data())
def test_no_damage_stops_the_sign(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("state")
    with Harness(BOARD, runtime_dir=folder) as sign:
        sign.run(sign.engine.set_trigger, ["a"], "pattern", {"pattern": [1, 2, 3, 4]})
        sign.on_chip("set_currents", "tile", [5000])
        sign.run(persistent.PersistentState(sign.runner, folder).stop)
    for path in folder / "state.json", folder / "buses/sign.json":
        document = json.loads(path.read_text())
        holder, key = places(document)[data.draw(st.integers(0, 999)) % len(places(document))]
        holder[key] = data.draw(anything)
        path.write_text(json.dumps(document))
    with Harness(BOARD, runtime_dir=folder) as sign:
        sign.run(persistent.PersistentState(sign.runner, folder).restore)
        sign.run(sign.engine.set_brightness, 255)
        sign.run(sign.engine.set_leds, {"b": b"\7"})
        assert sign.duties("tile")[3] == 7
        assert sign.currents("tile")[0] <= 30_000
