"""The commands do what a new user would guess."""

import subprocess
import time

import pytest

from lvsvc.apps.private_bus import running
from support.boards import bus, led, lv, table
from support.daemon import LVSVC, lvsvc
from support.waiting import PATIENCE_S, wait_for

BOARD = bus() + lv(count=2) + table("scene", "open", target="tile1", color="008000")


@pytest.fixture
def sign(serve):
    return serve(BOARD)


def start_once_asked_for(sign, arguments, wait_s):
    """Start the service only after the command has found it absent. Returns the exit status."""
    watch = ["dbus-monitor", "--address", sign.address, "member=NameLost", "member=GetNameOwner"]
    env = sign.env | {"LVSVC_WAIT_S": wait_s}
    with running(watch, stdout=subprocess.PIPE) as monitor:
        assert any("NameLost" in line for line in monitor.stdout)
        with running([*LVSVC, *arguments, "--session"], env=env) as command:
            assert any("GetNameOwner" in line for line in monitor.stdout)
            sign.start()
            return command.wait(PATIENCE_S)


def test_a_command_waits_for_a_service_that_is_starting(sign):
    sign.stop()
    assert start_once_asked_for(sign, ["set", "tile0", "7"], str(PATIENCE_S)) == 0
    assert sign.duties("tile0") == [7] * 24


def test_it_waits_by_default_and_then_gives_up(sign):
    sign.stop()
    env = {name: value for name, value in sign.env.items() if name != "LVSVC_WAIT_S"}
    start_s = time.monotonic()
    result = lvsvc("get", "--session", env=env)
    assert time.monotonic() - start_s >= 5
    assert (result.returncode, result.stderr) == (1, "lvsvc: lvsvc is not running on this bus\n")
    result = lvsvc("get", "--session", env=env | {"LVSVC_WAIT_S": "soon"})
    assert result.stderr == 'lvsvc: LVSVC_WAIT_S: "soon" is not from 0 to 3600\n'


def test_set_and_off_name_the_layers_that_hide_them(sign):
    sign.client.set("tile0", 9, layer="my alarm", priority=5)
    result = sign.cli("set", "tile0", "red")
    assert (result.returncode, sign.duties("tile0")) == (0, [9] * 24)
    assert result.stderr == (
        'lvsvc: note: the layer "my alarm" hides this; '
        "`lvsvc release 'my alarm'` ends that layer\n"
    )
    sign.client.start_scene("open")
    first, second = sign.cli("off").stderr.splitlines()
    assert '"my alarm" hides this on 8 of 16 LEDs' in first
    assert '"open" hides this on 8 of 16 LEDs' in second
    sign.cli("release", "open")
    assert sign.duties("tile1") == [0] * 24


def test_so_do_the_commands_that_leave_a_clip(sign):
    sign.client.start_scene("open")
    for command in (
        ("effect", "all", "blink"),
        ("text", "all", "I", "--height", "8"),
        ("play", "-", "--width", "16", "--loop", "--detach"),
    ):
        result = sign.cli(*command, input="a" * 48)
        assert (result.returncode, '"open" hides this on 8 of 16' in result.stderr) == (0, True)


def test_they_are_silent_if_nothing_above_hides_them(sign):
    sign.client.set("tile0", 9, layer="alarm", priority=5)
    assert sign.cli("set", "tile1", "1").stderr == ""
    assert sign.cli("off", "--layer", "equal", "--priority", "5").stderr == ""
    assert sign.duties("tile0") == [0] * 24
    brief = "--layer", "brief", "--priority", "9", "--timeout-ms", "1"
    assert sign.cli("set", "all", "2", *brief).stderr == ""


def test_six_digits_are_a_colour_wherever_one_is_taken(sign):
    sign.cli("set", "tile0", "008000")
    sign.client.start_scene("open")
    assert sign.duties("tile0") == sign.duties("tile1") == [0, 128, 0] * 8
    sign.cli("effect", "tile0", "blink", "--color", "000040", "--period-ms", "200")
    wait_for(lambda: sign.duties("tile0") == [0, 0, 64] * 8)


def test_check_takes_the_board_as_an_argument(tmp_path):
    (tmp_path / "board.toml").write_text(BOARD)
    result = lvsvc("check", "board.toml", cwd=tmp_path)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, "The board is valid.")
    assert "tile1" in result.stdout
    assert "bored.toml" in lvsvc("check", "bored.toml", cwd=tmp_path).stderr
    result = lvsvc("check", "board.toml", "--config", "other.toml", cwd=tmp_path)
    assert (result.returncode, "not allowed with" in result.stderr) == (2, True)


def test_a_trigger_of_the_kernel_points_to_kernel_led(sign, tmp_path):
    (board := tmp_path / "board.toml").write_text(bus() + lv() + led("a", default_trigger="netdev"))
    assert "give the LED kernel-led = true" in lvsvc("check", board).stderr
    assert "give the LED kernel-led = true" in sign.cli("trigger", "tile0", "mmc0").stderr
    assert 'did you mean "heartbeat"?' in sign.cli("trigger", "tile0", "hartbeat").stderr


def test_list_counts_many_leds_and_names_them_on_request(serve):
    sign = serve(bus() + lv(count=9))
    sign.client.set("tile8", 5, layer="top")
    assert sign.cli("list").stdout.endswith("72 LEDs; --leds lists them.\n")
    last = sign.cli("list", "--leds").stdout.splitlines()[-1].split()
    assert (last[0], *last[-2:]) == ("tile8:rgb:indicator-8", "5,5,5", "top")
