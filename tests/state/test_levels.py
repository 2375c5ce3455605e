"""The file of levels: whole at every moment, and up to date when a call is answered."""

import itertools
import os
import shutil
import signal
import threading
from contextlib import suppress

import pytest

from lvsvc.client import Error
from lvsvc.core.export import LevelsFile
from lvsvc.mixer.layers import Options
from lvsvc.state.files import StateFile
from support.boards import bus, lv
from support.harness import Harness
from support.waiting import wait_for

BOARD = bus() + lv(count=2)
LED = "tile0:rgb:indicator-1"
HOUR_MS = 3_600_000


def picture(sign):
    layers = [(each.name, each.priority) for each in sign.engine.layers()]
    return sign.duties("tile0"), sign.duties("tile1"), sign.engine.leds[LED].trigger, layers


def picture_from(folder, caplog):
    with Harness(BOARD, runtime_dir=folder) as sign:
        assert not caplog.messages
        return picture(sign)


def calls(sign):
    """One of each kind that changes a layer, and enough layers to outgrow the file."""
    engine, tile0, tile1 = sign.engine, sign.target("tile0"), sign.target("tile1")
    with open(os.memfd_create("clip"), "w+b", buffering=0) as file:
        file.write(bytes([40] * 24))
        clip = sign.run(engine.load_clip, file.fileno(), 24, [1000])
    yield engine.set_frame, tile0, bytes(range(24))
    yield engine.set_led_brightness, engine.leds[LED], 200
    yield engine.set_led_intensities, engine.leds[LED], [1, 128, 255]
    yield engine.set_trigger, [LED], "timer", {"delay_on": HOUR_MS}
    yield engine.set_led_brightness, engine.leds[LED], 0
    for level, name in enumerate("abcde", 1):
        yield engine.set_frame, tile1, bytes([level] * 24), Options(name)
    yield engine.release, tile1, "e"
    yield engine.set_leds, {}, Options("a", priority=1)
    yield engine.play_clip, tile0, clip, Options("f")
    yield engine.play_clip, tile1, clip, Options("f", priority=2)
    yield engine.set_brightness, 100
    yield engine.release, tile1, "f"


def test_a_crash_at_any_step_leaves_the_state_before_or_after_the_call(
    tmp_path, monkeypatch, caplog
):
    folder, numbers, copies = tmp_path / "run", itertools.count(), []

    def copy():
        return shutil.copytree(folder, tmp_path / str(next(numbers)))

    def copying(step):
        def run(*arguments):
            copies.append(copy())
            step(*arguments)
            copies.append(copy())

        return run

    expectations = []
    with Harness(BOARD, runtime_dir=folder) as sign, monkeypatch.context() as patch:
        patch.setattr(LevelsFile, "commit", copying(LevelsFile.commit))
        patch.setattr(StateFile, "write", copying(StateFile.write))
        for call in calls(sign):
            before = picture(sign)
            sign.run(*call)
            assert copies
            expectations += [(each, [before, picture(sign)]) for each in copies]
            expectations.append((copy(), [picture(sign)]))
            copies.clear()
    for left, allowed in expectations:
        assert picture_from(left, caplog) in allowed


def test_a_plain_write_leaves_the_json_alone(tmp_path):
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        before = (tmp_path / "buses/sign.json").read_bytes()
        for number in range(20):
            sign.run(sign.engine.set_leds, {LED: b"\1\2\3"}, Options("a", priority=number))
            sign.fill("sign", number)
        assert (tmp_path / "buses/sign.json").read_bytes() == before


def test_the_file_shrinks_again_and_no_old_one_stays(tmp_path):
    def size():
        [path] = tmp_path.glob("buses/*.levels")
        return path.stat().st_size

    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        first = size()
        for number in range(127):
            sign.run(sign.engine.set_leds, {LED: b"\1\2\3"}, Options(str(number)))
        assert size() > 20 * first
        for number in range(127):
            sign.run(sign.engine.release, sign.target("sign"), str(number))
        assert len(sign.engine.layers()) == 1
        sign.run(sign.engine.set_brightness, 9)
        assert size() == first
    with Harness(BOARD, runtime_dir=tmp_path):
        assert size() == first


@pytest.mark.parametrize("kept_bytes", [None, 0, 200, 300, 850])
def test_missing_levels_give_a_warning_and_a_sign(tmp_path, caplog, kept_bytes):
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        sign.fill("sign", 9)
    [path] = tmp_path.glob("buses/*.levels")
    if kept_bytes is None:
        path.unlink()
    else:
        os.truncate(path, kept_bytes)
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        assert ["is now sign.damaged" in message for message in caplog.messages] == [True]
        sign.fill("tile1", 7)
        assert (sign.duties("tile0"), sign.duties("tile1")) == ([0] * 24, [7] * 24)


def test_levels_that_have_no_room_are_forgotten_and_saved_again_later(
    tmp_path, monkeypatch, caplog
):
    def refuse(*arguments):
        raise OSError(28, "No space left on device")

    with Harness(BOARD, runtime_dir=tmp_path / "run") as sign:
        sign.fill("tile0", 9)
        with monkeypatch.context() as patch:
            patch.setattr(os, "posix_fallocate", refuse)
            for name in "abcd":
                sign.run(sign.engine.set_leds, {LED: b"\1\2\3"}, Options(name))
        assert ["No space left" in message for message in caplog.messages] == [True]
        caplog.clear()
        full = shutil.copytree(tmp_path / "run", tmp_path / "full")
        sign.fill("tile1", 8)
        assert picture_from(full, caplog)[0] == [0] * 24
        later = shutil.copytree(tmp_path / "run", tmp_path / "later")
        assert picture_from(later, caplog) == picture(sign)


def test_a_kill_in_a_run_of_frames_loses_none_that_was_answered(wired):
    sign = wired(bus(device="NODE") + lv(count=20), "--runtime-dir", "{}", "--nodes=off")

    def frame(number):
        return number.to_bytes(3) * 160

    def send(answered):
        with suppress(Error):
            while True:
                sign.client.set_frame("sign", frame(len(answered) + 1))
                answered.append(True)

    for _ in range(3):
        sender = threading.Thread(target=send, args=[answered := []])
        sender.start()
        wait_for(lambda: len(answered) > 20)
        sign.daemon.stop(signal.SIGKILL)
        sender.join()
        sign.daemon.start()
        assert sign.client.get_frame("sign") in (frame(len(answered)), frame(len(answered) + 1))
    assert "damaged" not in sign.daemon.log
