"""`lvsvc watch`: the light that it draws, and how that fits a terminal."""

import json
import os
import pty
import re
import select
import subprocess
import termios

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvsvc.apps.private_bus import running
from lvsvc.terminal.fitting import Grid, by_chip, in_shape
from lvsvc.terminal.screen import Screen, width_of
from support.boards import bus, lv, table
from support.daemon import LVSVC
from support.waiting import wait_for

SIGN = bus() + lv(count=56) + table("group", "front", leds=["sign"], height=8, columns=True)
RED = b"\xff\0\0"


def test_it_draws_the_light_and_json_has_the_levels(cabinet):
    cabinet.client.set("amber:fault", "on")
    for master, shades in (255, ". @"), (55, ". +"), (0, ". ."):
        cabinet.client.set_brightness(master)
        assert cabinet.cli("watch", "lamp", "--seconds", 0).stdout.strip() == f"lamp {shades}"
    printed = cabinet.cli("watch", "lamp", "--json", "--seconds", 0).stdout
    assert json.loads(printed)["amber:fault"] == [255]


def test_it_follows_a_shape_that_a_reload_has_changed(serve, stack):
    sign = serve(bus() + lv() + table("group", "front", leds=["tile"], width=8))
    command = [*LVSVC, "watch", "--session", "--seconds", "60"]
    watch = stack.enter_context(running(command, env=sign.env, stdout=subprocess.PIPE))
    assert [watch.stdout.readline().count(".") for _ in range(2)] == [8, 0]
    sign.config.write_text(bus() + lv() + table("group", "front", leds=["tile"], width=4))
    sign.client.reload()
    assert [watch.stdout.readline().count(".") for _ in range(2)] == [4, 4]


def test_the_last_column_shows_at_every_size(serve, stack):
    sign = serve(SIGN)
    sign.client.set("tile55", "red")
    ours, theirs = pty.openpty()
    stack.callback(os.close, ours)
    stack.callback(os.close, theirs)
    termios.tcsetwinsize(theirs, (24, 120))
    env = {**sign.env, "TERM": "xterm", "NO_COLOR": "", "COLUMNS": "200"}
    command = [*LVSVC, "watch", "--session"]
    stack.enter_context(running(command, env=env, stdout=theirs, stderr=subprocess.STDOUT))

    def drawn():
        seen = bytearray()

        def is_whole():
            while select.select([ours], [], [], 0)[0]:
                seen.extend(os.read(ours, 1 << 16))
            return seen.endswith(b"\n\x1b[J")

        wait_for(is_whole)
        return re.sub(r"\x1b\[[\d?]*[HJl]", "", seen.decode()).splitlines()

    lines = drawn()
    assert [line.count("●") for line in lines] == [56] * 8
    assert "255;0;0m●" in lines[0]
    termios.tcsetwinsize(theirs, (24, 56))
    lines = drawn()
    assert [line.count("▀") for line in lines] == [56] * 4
    assert lines[0].endswith("255;0;0;48;2;255;0;0m▀\x1b[0m")
    termios.tcsetwinsize(theirs, (24, 40))
    *lines, note = drawn()
    assert [line.count("▀") for line in lines] == [28] * 2
    assert "188;0;0m▀" in lines[0]
    assert note.startswith("scaled 1:2")


rooms = st.tuples(st.integers(20, 130), st.integers(3, 40)).map(os.terminal_size)


def fits(lines, room):
    return len(lines) <= room.lines and max(map(width_of, lines)) <= room.columns


@given(st.integers(1, 300), st.integers(1, 120), rooms, st.booleans())
def test_any_shape_fits_with_its_far_corner(width, height, room, in_color):
    lines = in_shape(Grid(width, height, {(width - 1, height - 1): RED}), room, in_color)
    assert fits(lines, room)
    assert ("255;0;0" if in_color else "@") in "".join(lines)


@given(st.integers(1, 224), st.sampled_from(["c", "看板", "c" * 40]), rooms, st.booleans())
def test_any_list_of_chips_fits_or_says_what_is_lost(count, name, room, in_color):
    lines = by_chip({f"{name}{n}": [RED] * 8 for n in range(count)}, room, in_color)
    text = "".join(lines)
    assert fits(lines, room)
    assert "scaled" in text or text.count("255;0;0" if in_color else "@") == 8 * count
    assert "no room for names" in text or f"{name}{count - 1}" in text


@pytest.mark.parametrize(
    ("lines", "needs"), [(["x" * 41], "41 by 2"), (["x"] * 5, "1 by 6")], ids=["wide", "tall"]
)
def test_a_screen_never_crops_silently(monkeypatch, capsys, lines, needs):
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setenv("LINES", "5")
    screen = Screen()
    screen.is_terminal = True
    screen.show(lines)
    assert f"cropped: this needs {needs}" in capsys.readouterr().out
