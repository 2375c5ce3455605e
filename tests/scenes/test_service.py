"""Scenes in the real service: calls, signals, reloads, hotplug and restarts."""

import json
import signal
import time
from pathlib import Path

import pytest

from lvsvc.client import BusyError, Client, Error, InvalidArgsError
from support import boards
from support.daemon import lvsvc
from support.monitor import monitoring
from support.scenes import (
    BLUE,
    DARK,
    GREEN,
    RED,
    TILES,
    save_picture,
    scene,
    schedule,
    states,
    wait_until_made,
)
from support.waiting import wait_for

KEEPING = "--runtime-dir", "{}", "--nodes", "off"
PLAIN = TILES + scene("red", color="red") + scene("blue", color="blue", priority=5)


def test_calls_commands_and_signals(serve):
    daemon = serve(PLAIN + scene("mixed", colors={"sign": "green", "tile1": "off"}, layer="red"))
    with monitoring(daemon) as monitor:
        daemon.call("", "Manager.StartScene", "sa{sv}", "blue", 0)
        assert daemon.cli("scene", "red").returncode == 0
        assert daemon.duties("tile0") == BLUE
        daemon.client.start_scene("mixed", priority=6)
        assert (daemon.duties("tile0"), daemon.duties("tile1")) == (GREEN, DARK)
        assert daemon.cli("scene", "mixed", "--stop").returncode == 0
        assert daemon.duties("tile0") == BLUE
        daemon.client.start_scene("blue", timeout_ms=50)
        wait_for(lambda: states(daemon)["blue"] == "ready" and daemon.duties("tile0") == DARK)
        monitor.catch_up()
        told = [f"{s['member'][5:]} {s['payload']['data'][0]}" for s in monitor.signals()]
    assert ", ".join(told) == (
        "Started blue, Started red, Ended red, Started mixed, Ended mixed, Started blue, Ended blue"
    )
    assert json.loads(daemon.cli("scene", "--json").stdout)[2]["kind"] == "colors"


def test_refusals_change_nothing(serve):
    daemon = serve(PLAIN)
    daemon.client.start_scene("red")
    with pytest.raises(InvalidArgsError, match='did you mean "blue"'):
        daemon.client.start_scene("bleu")
    with pytest.raises(InvalidArgsError, match="unknown option"):
        daemon.client.start_scene("red", colour="blue")
    with daemon.client.stream("tile1", layer="video"), pytest.raises(BusyError):
        daemon.client.start_scene("red", layer="video")
    assert (daemon.duties("tile0"), states(daemon)["red"]) == (RED, "running")


def test_a_release_or_a_caller_that_leaves_ends_a_scene(serve):
    daemon = serve(PLAIN + scene("all", playlist=["red", "blue"], autostart=True))
    daemon.client.release("all")
    with Client(address=daemon.address) as caller:
        caller.start_scene("all", transient=True)
        assert daemon.duties("tile0") == RED
    wait_for(lambda: daemon.duties("tile0") == DARK)
    daemon.client.start_scene("all")
    daemon.client.release("all")
    assert set(states(daemon).values()) == {"ready"}


def test_a_missing_file_is_skipped_and_a_reload_follows_the_file(serve):
    daemon = serve(PLAIN + scene("logo", file="logo.png", autostart=True))
    assert 'skipping the scene "logo": there is no file' in daemon.log
    assert "logo.png" in lvsvc("check", "--config", daemon.config).stderr
    with pytest.raises(Error, match="cannot be made: there is no file"):
        daemon.client.start_scene("logo")
    for color, duties in ("lime", GREEN), ("blue", BLUE):
        save_picture(daemon.folder / "logo.png", color)
        daemon.client.reload()
        wait_for(lambda duties=duties: daemon.duties("tile0") == duties)
    assert "PIL" not in Path(f"/proc/{daemon.process.pid}/maps").read_text()


def test_a_reload_changes_adds_and_removes_scenes_and_leds(serve):
    daemon = serve(PLAIN)
    daemon.client.start_scene("red")
    daemon.client.start_scene("blue")
    more = boards.bus() + boards.lv(count=3)
    daemon.config.write_text(more + scene("red", color="green", layer="other"))
    daemon.client.reload()
    wait_for(lambda: daemon.duties("tile0") == daemon.duties("tile2") == GREEN)
    assert [layer.name for layer in daemon.client.layers()] == ["other", "default"]
    daemon.config.write_text(more)
    daemon.client.reload()
    wait_for(lambda: daemon.duties("tile2") == DARK)


def test_a_scene_waits_for_its_target(serve):
    waiting = scene("new", target="tile2", effect="blink", color="red", autostart=True)
    daemon = serve(TILES + waiting)
    assert states(daemon) == {"new": "failed"}
    daemon.config.write_text(boards.bus() + boards.lv(count=3) + waiting)
    daemon.client.reload()
    wait_for(lambda: daemon.duties("tile2") == RED)


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGKILL, signal.SIGTERM])
def test_a_restart_keeps_what_was_done_by_hand(serve, number):
    day = scene("day", target="tile0", color="green", brightness=40)
    auto = scene("auto", color="white", priority=9, autostart=True)
    noon = time.strftime("%H:%M", time.localtime(time.time() + 43_200))
    daemon = serve(PLAIN + day + auto + schedule({noon: "day"}), *KEEPING)
    assert daemon.client.get_brightness() == 40
    daemon.client.set_brightness(255)
    daemon.client.stop_scene("auto")
    daemon.client.start_scene("red", priority=-1)
    daemon.stop(number)
    daemon.start()
    wait_for(lambda: (daemon.duties("tile0"), daemon.duties("tile1")) == (GREEN, RED))
    assert states(daemon) == {"red": "running", "blue": "ready", "day": "running", "auto": "ready"}
    daemon.client.stop_scene("day")
    assert daemon.duties("tile0") == RED


def test_a_playlist_keeps_its_place_through_a_reload_and_a_restart(serve, tmp_path):
    save_picture(tmp_path / "two.gif", "red", "lime", duration_ms=[20, 600_000])
    members = scene("a", color="blue", duration_ms=20) + scene("b", file=str(tmp_path / "two.gif"))
    board = TILES + members + scene("all", playlist=["a", "b"])
    daemon = serve(board, *KEEPING, "--trace")
    wait_until_made(daemon)
    daemon.client.start_scene("all")
    wait_for(lambda: daemon.duties("tile0") == GREEN)
    before = json.loads((daemon.folder / "scenes.json").read_text())["runs"]
    daemon.config.write_text(board + scene("other", color="red"))
    daemon.client.reload()
    daemon.stop(signal.SIGKILL)
    daemon.start()
    assert daemon.duties("tile0") == GREEN
    assert states(daemon) == {"a": "ready", "b": "ready", "all": "running", "other": "ready"}
    assert json.loads((daemon.folder / "scenes.json").read_text())["runs"] == before


def test_a_damaged_file_of_running_scenes_is_put_aside(serve):
    daemon = serve(TILES + scene("red", color="red", autostart=True), *KEEPING)
    daemon.stop()
    path = daemon.folder / "scenes.json"
    path.write_text(path.read_text().replace('"start_ns":', '"start_ns":"x","was":'))
    daemon.start()
    assert "scenes.damaged" in daemon.log
    wait_for(lambda: daemon.duties("tile0") == RED)


def test_a_board_without_scenes_has_no_timer_and_no_file(serve):
    daemon = serve(TILES, *KEEPING)
    descriptors = Path(f"/proc/{daemon.process.pid}/fdinfo").iterdir()
    assert not any("clockid: 0" in path.read_text() for path in descriptors)
    assert not (daemon.folder / "scenes.json").exists()
    assert daemon.cli("scene").stdout == "The board has no scenes.\n"
