"""Huge and endless input, in 2 GB: within a limit it works, and past one gets a line."""

import io
import itertools
import resource
import subprocess

import pytest
from PIL import Image

from lvsvc.apps.private_bus import running
from lvsvc.cli import decode, main
from lvsvc.content import looping
from lvsvc.content.pictures import Picture, from_image
from lvsvc.errors import Error
from support.boards import bus, lv
from support.daemon import LVSVC, lvsvc
from support.waiting import wait_for

HEADER = b'$var wire 1 ! SCLK $end $var wire 1 " SDATA $end $enddefinitions $end\n'


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)


def refusal(result):
    assert result.returncode > 0
    [line] = result.stderr.splitlines()
    return line


@pytest.fixture
def sign(serve):
    return serve(bus() + lv())


@pytest.fixture
def endless(stack):
    return stack.enter_context(running(["cat", "/dev/zero"], stdout=subprocess.PIPE)).stdout


@pytest.fixture
def huge(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(3 * 10**9)
    return tmp_path / "huge"


@pytest.mark.parametrize(
    ("command", "limit"),
    [
        (["decode"], "16 MiB"),
        (["play", "--session"], "256 MiB"),
        (["play", "--session", "-", "--layout"], "4 MiB"),
        (["watch", "--session", "--layout"], "4 MiB"),
        (["serve", "--session", "--simulate", "--config"], "1 MiB"),
    ],
)
def test_a_huge_file_a_device_and_an_endless_pipe(sign, huge, endless, command, limit):
    for path in huge, "/dev/zero", "/dev/stdin":
        line = refusal(lvsvc(*command, path, env=sign.env, stdin=endless, preexec_fn=capped))
        assert str(path) in line
        assert f"larger than {limit}" in line


def test_a_capture_at_its_limit():
    capture = (HEADER + b'#0 0! 1"\n#1000 1!').decode().ljust(16 << 20)
    assert "0 violations" in lvsvc("decode", "-", input=capture, preexec_fn=capped).stdout
    assert "16 MiB" in refusal(lvsvc("decode", "-", input=capture + " "))
    assert "256 KiB" in refusal(lvsvc("decode", "-", input="$comment" + " " * (1 << 20)))


@pytest.mark.parametrize("side", [8001, 13_000, 14_000])
def test_an_image_with_too_many_pixels(sign, tmp_path, side):
    Image.new("1", (side, side)).save(tmp_path / "big.png", compress_level=1)
    line = refusal(sign.cli("play", tmp_path / "big.png", preexec_fn=capped))
    assert "more than 64,000,000 pixels" in line


def test_the_largest_image(sign, tmp_path):
    Image.new("1", (8000, 8000), 1).save(tmp_path / "big.png", compress_level=1)
    assert sign.cli("play", tmp_path / "big.png", "--keep", preexec_fn=capped).stderr == ""
    assert sign.duties("tile") == [256] * 24


def test_a_gif_with_a_million_frames_plays_at_once(sign, tmp_path):
    first, second = (Image.new("L", (1, 1), level) for level in (1, 200))
    first.save(file := io.BytesIO(), "GIF", save_all=True, append_images=[second])
    start = file.getvalue()[:-1]
    (tmp_path / "long.gif").write_bytes(start + start[start.rindex(b",\0\0\0\0") :] * 10**6 + b";")
    command = [*LVSVC, "play", "--session", "--loop", tmp_path / "long.gif"]
    with running(command, env=sign.env, preexec_fn=capped):
        wait_for(lambda: sign.duties("tile") == [200] * 24)


@pytest.mark.parametrize(("size", "most"), [(3, 100_000), (1 << 20, 64)])
def test_a_loop_stores_only_so_much(size, most):
    picture, reads = Picture(bytes(size), 1.0), []

    def play(length, can_reread):
        def read():
            reads.append(length)
            return itertools.repeat(picture, length)

        pictures = itertools.islice(looping.looped(read, can_reread), 3 * length)
        assert sum(1 for _ in pictures) == 3 * length

    play(most, can_reread=False)
    play(most + 1, can_reread=True)
    assert reads == [most] + [most + 1] * 3
    with pytest.raises(Error, match="at most 100,000 frames or 64 MiB of a pipe"):
        play(most + 1, can_reread=False)


def test_a_long_loop_rereads_a_file_and_refuses_a_pipe(sign, tmp_path, endless):
    script = (
        "import sys, lvsvc.content.looping as l; l.MAX_STORED_FRAMES = 1; import lvsvc.__main__"
    )
    command = [LVSVC[0], "-c", script, "play", "-", "--session", "--loop", "--width", "8"]
    result = subprocess.run(command, env=sign.env, stdin=endless, capture_output=True, text=True)
    assert "--loop keeps at most" in refusal(result)
    (tmp_path / "raw").write_bytes(bytes([1] * 24 + [2] * 24))
    with (tmp_path / "raw").open() as file, running(command, env=sign.env, stdin=file):
        for level in 2, 1, 2, 1:
            wait_for(lambda level=level: sign.duties("tile")[0] == level)


def test_a_lack_of_memory_is_named(monkeypatch, capsys, tmp_path):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr(decode, "run", exhaust)
    assert main.main(["decode", "-"]) == 1
    assert capsys.readouterr().err == "lvsvc: there is not enough memory for this\n"
    monkeypatch.setattr(Image, "open", exhaust)
    (tmp_path / "a.png").touch()
    with pytest.raises(Error, match="not enough memory"):
        next(from_image(tmp_path / "a.png", 1, 1))
