import os
import pty
import signal
import subprocess
import zlib

import pytest
from PIL import Image

from lvsvc.apps import player
from lvsvc.apps.private_bus import running
from lvsvc.content.pictures import Picture
from support.boards import bus, led, lv
from support.daemon import LVSVC
from support.restarts import restart_broker
from support.sequences import fseq
from support.waiting import wait_for

# Four by two; each pixel's red is its number.
PICTURE = bytes(level for number in range(1, 9) for level in (number, 0, 100))


@pytest.fixture
def sign(serve):
    return serve(bus() + lv())


def play(sign, *flags, frames=PICTURE):
    return sign.cli("play", "-", "--keep", "--fps", "1000", *flags, input=frames.decode())


@pytest.mark.parametrize(
    ("flags", "reds"),
    [
        (["--width", "4"], [1, 2, 3, 4, 5, 6, 7, 8]),
        (["--height", "2", "--serpentine"], [1, 2, 3, 4, 8, 7, 6, 5]),
        (["--width", "4", "--columns"], [1, 5, 2, 6, 3, 7, 4, 8]),
        (["--width", "4", "--columns", "--serpentine"], [1, 5, 6, 2, 3, 7, 8, 4]),
    ],
)
def test_grids(sign, flags, reds):
    assert play(sign, *flags, frames=bytes(24) + PICTURE).stderr == ""
    assert sign.duties("tile") == [level for red in reds for level in (red, 0, 100)]


@pytest.mark.parametrize(
    "content",
    [
        b"3,1\n0,0\n",
        b"# two LEDs\r\nX;Y\r\n3.0; 1\r\n;\r\n0;0;\r\n",
        'name\tx\ty\n"white lamp"\t0\t0\nrgb\t3\t1'.encode("utf-16"),
    ],
)
def test_a_file_of_coordinates_for_play_and_watch(serve, tmp_path, content):
    sign = serve(bus() + lv() + led("rgb") + led("white lamp", outputs={"white": "R2"}))
    (tmp_path / "leds.csv").write_bytes(content)
    play(sign, "--layout", tmp_path / "leds.csv")
    assert sign.duties("tile")[:4] == [8, 0, 100, 100]
    drawn = sign.cli("watch", "--layout", tmp_path / "leds.csv", "--seconds", "0").stdout
    assert drawn.splitlines()[:2] == ["*", "      *"]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("4,1\n3,1\n2,1\n1,1\n1,2\n2,2\n3,2\n4,2\n", "it counts from 1"),
        ("4,3,2,1\n5,6,7,8\n", ""),
        ('<custommodel CustomModel="4,3,2,1;5,6,7,8"/>', ""),
        ('{"width": 4, "height": 2, "map": [3, 2, 1, 0]}', ""),
    ],
)
def test_each_kind_of_layout_file(sign, tmp_path, content, note):
    (tmp_path / "layout").write_text(content)
    said = play(sign, "--layout", tmp_path / "layout").stderr
    assert note in said if note else said == ""
    assert sign.duties("tile")[::3] == [4, 3, 2, 1, 5, 6, 7, 8]


def test_bad_input_names_its_cause(sign, tmp_path):
    (tmp_path / "leds.csv").write_text("0,0\none,2\n")
    assert "leds.csv, line 2" in play(sign, "--layout", tmp_path / "leds.csv").stderr
    (tmp_path / "leds.csv").write_text("#N/A,0\n1,1\n")
    assert "leds.csv, line 1" in play(sign, "--layout", tmp_path / "leds.csv").stderr
    assert "24 bytes to a frame" in play(sign, "--width", "4", frames=PICTURE[:-1]).stderr
    assert "give --width" in play(sign).stderr
    assert "is no image" in sign.cli("play", tmp_path / "leds.csv").stderr
    assert "No such file" in sign.cli("play", tmp_path / "none.png").stderr


def test_a_still_is_scaled_and_laid_over_black(sign, tmp_path):
    image = Image.new("RGBA", (40, 20), (200, 100, 0, 255))
    image.paste((255, 255, 255, 0), (0, 10, 40, 20))
    image.save(tmp_path / "still.png")
    assert sign.cli("play", tmp_path / "still.png", "--width", "4", "--keep").returncode == 0
    assert sign.duties("tile") == [200, 100, 0] * 4 + [0] * 12


def test_a_gif_loops_with_progress_and_leaves_nothing(sign, tmp_path, stack):
    first, second = (Image.new("RGB", (8, 1), (level, 0, 0)) for level in (50, 60))
    first.save(tmp_path / "two.gif", save_all=True, append_images=[second], duration=150)
    ours, theirs = pty.openpty()
    for fd in ours, theirs:
        stack.callback(os.close, fd)
    command = [*LVSVC, "play", "--session", "--loop", tmp_path / "two.gif"]
    with running(command, env=sign.env, stderr=theirs, stdin=subprocess.DEVNULL):
        for level in 60, 50, 60:
            wait_for(lambda level=level: sign.duties("tile")[0] == level)
        assert b"frames shown" in os.read(ours, 4096)
    wait_for(lambda: sign.duties("tile")[0] == 0)


@pytest.mark.parametrize(("waits", "expected"), [(False, [0, 1, 4, 5]), (True, [0, 1, 2, 3, 4, 5])])
def test_it_keeps_time_by_dropping_unless_the_source_is_live(monkeypatch, waits, expected):
    clock, shown = [0.0], []
    monkeypatch.setattr(player, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))

    def pause(seconds):
        clock[0] += seconds

    def pictures():
        for number in range(6):
            pause(stall_s := 2.5 * (number == 2))
            yield Picture(number, 1.0, stall_s * waits)

    player.Player(shown.append, pause).play(pictures())
    assert (shown, clock[0]) == (expected, 8.5 if waits else 6)


def test_a_source_that_is_too_slow_is_still_seen(monkeypatch):
    clock, shown = [0.0], []
    monkeypatch.setattr(player, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))

    def pictures():
        for number in range(40):
            clock[0] += 0.06
            yield Picture(number, 0.0)

    player.Player(shown.append, None).play(pictures())
    assert len(shown) >= 13


def test_seconds_end_a_stalled_pipe(sign):
    command = [*LVSVC, "play", "-", "--session", "--width", "4", "--seconds", "0.1"]
    with running(command, env=sign.env, stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 0


def test_it_outlives_restarts_but_not_a_release(sign, tmp_path, stack):
    Image.new("RGB", (8, 1), (50, 0, 0)).save(tmp_path / "still.png")
    command = [*LVSVC, "play", "--session", "--loop", "--layer", "logo", tmp_path / "still.png"]
    with running(command, env=sign.env, stderr=subprocess.PIPE) as process:
        wait_for(lambda: sign.duties("tile")[0] == 50)
        sign.stop(signal.SIGUSR1)
        sign.start()
        wait_for(lambda: sign.duties("tile")[0] == 50)
        restart_broker(sign, stack)
        wait_for(lambda: sign.duties("tile")[0] == 50)
        sign.client.release("logo")
        assert process.wait(60) == 1
        assert "has closed the stream" in process.stderr.read()


def test_the_only_shaped_group_is_the_default_and_a_fit_keeps_proportions(serve, tmp_path):
    sign = serve(bus() + lv() + '[group.front]\nleds = ["tile"]\nwidth = 4\n')
    Image.new("RGB", (10, 10), (50, 0, 0)).save(tmp_path / "square.png")
    assert sign.cli("play", tmp_path / "square.png", "--keep", "--fit", "contain").stderr == ""
    assert sign.duties("tile")[::3] == [0, 50, 50, 0] * 2
    sign.cli("play", tmp_path / "square.png", "--keep")
    assert sign.duties("tile")[::3] == [50] * 8


def test_a_sequence_plays_from_its_start_channel(sign, tmp_path):
    show = tmp_path / "show.fseq"
    show.write_bytes(fseq([bytes(30), bytes(range(30))], compression=2, pack=zlib.compress))
    assert sign.cli("play", show, "--keep", "--start-channel", "11").stderr == ""
    assert sign.duties("tile") == [*range(10, 30), 0, 0, 0, 0]
    refusal = sign.cli("play", show, "--start-channel", "31").stderr
    assert "show.fseq: it holds channels 1 to 30" in refusal


def test_detached_content_plays_on_without_the_player(sign, tmp_path):
    frames = (bytes([1] * 24) + bytes([2] * 24)).decode()
    flags = "--detach", "--loop", "--width", "8", "--fps", "5", "--layer", "show"
    assert sign.cli("play", "-", *flags, input=frames).stderr == ""
    for level in 2, 1, 2:
        wait_for(lambda level=level: sign.duties("tile") == [level] * 24)
    Image.new("RGB", (8, 1), (50, 50, 50)).save(tmp_path / "still.png")
    assert sign.cli("play", tmp_path / "still.png", "--detach", "--layer", "show").stderr == ""
    wait_for(lambda: sign.duties("tile") == [50] * 24)
    sign.client.release("show")
    wait_for(lambda: sign.duties("tile") == [0] * 24)
    assert "--detach" in sign.cli("play", tmp_path / "still.png", "--detach", "--keep").stderr
    assert "no frames" in sign.cli("play", "-", *flags, input="").stderr


@pytest.mark.parametrize("flags", [[], ["--loop"]])
def test_seconds_end_a_detached_pipe_that_is_endless(sign, flags):
    with running(["yes"], stdout=subprocess.PIPE) as source:
        flags = "--detach", "--width", "8", "--seconds", "2", *flags
        assert sign.cli("play", "-", *flags, stdin=source.stdout).stderr == ""
    wait_for(lambda: sign.duties("tile")[0] == ord("y"))
    wait_for(lambda: sign.duties("tile")[0] == 0)
