"""Clips, judged by the chips' outputs."""

import gc
import os
import threading
import time

import pytest

from lvsvc.errors import Error, InvalidArgsError, LimitExceededError
from lvsvc.mixer import clips
from lvsvc.mixer.layers import Options
from support.boards import bus, load, lv
from support.harness import Harness

HOUR_US, HOUR_NS = 3_600_000_000, 3_600 * 10**9
BOARD = bus() + lv(count=2) + bus("other", "3-wire") + lv("far", bus="other")


def load_clip(sign, target, levels, durations_us):
    size = sign.target(target).size
    with open(os.memfd_create("clip"), "w+b", buffering=0) as file:
        file.write(b"".join(bytes([level] * size) for level in levels))
        return sign.run(sign.engine.load_clip, file.fileno(), size, durations_us)


def play(sign, target, levels, durations_us, options=None, loop=True, ago_ns=0):
    clip, start_ns = load_clip(sign, target, levels, durations_us), time.monotonic_ns() - ago_ns
    sign.run(sign.engine.play_clip, sign.target(target), clip, options or Options(), loop, start_ns)


def firsts(sign):
    return [sign.duties(chip)[0] for chip in ("tile0", "tile1", "far")]


@pytest.mark.parametrize("layer", [None, "show"])
@pytest.mark.parametrize(
    ("durations_us", "hours", "level"),
    [([HOUR_US], 0, 1), ([HOUR_US], 3001, 2), ([HOUR_US, 7, HOUR_US - 7], 2001.5, 3)],
)
def test_the_clock_alone_picks_the_frame_on_every_bus(harness, layer, durations_us, hours, level):
    sign = harness(BOARD)
    play(sign, "all", [1, 2, 3], durations_us, Options(layer), ago_ns=int(hours * HOUR_NS))
    assert firsts(sign) == [level] * 3


def test_it_loops_and_one_that_does_not_releases_its_leds(harness):
    sign, seen = harness(BOARD), []
    sign.fill("tile0", 9)
    sign.on_store(lambda chip: seen.append(sign.duties("tile0")[0]))
    play(sign, "tile0", [1, 2], [30_000], Options("show"))
    sign.wait_for(lambda: 2 in seen and 1 in seen[seen.index(2) :])
    play(sign, "tile0", [3, 4], [30_000], Options("show"), loop=False)
    sign.wait_for(lambda: sign.duties("tile0") == [9] * 24)
    assert [layer.name for layer in sign.engine.layers()] == ["default"]


def test_what_a_clip_replaces_and_what_ends_one(harness):
    sign = harness(BOARD)
    play(sign, "all", [1, 0], [HOUR_US])
    play(sign, "tile1", [2, 0], [HOUR_US])
    assert firsts(sign) == [1, 2, 1]
    play(sign, "all", [3, 0], [HOUR_US], Options("show"))
    play(sign, "tile0", [4, 0], [HOUR_US], Options("show"))
    assert firsts(sign) == [4, 2, 1]
    sign.run(sign.engine.release, sign.target("all"), "show")
    sign.fill("far", 5)
    sign.run(sign.engine.release, sign.target("tile1"), "default")
    assert firsts(sign) == [1, 0, 5]


def test_a_hidden_clip_keeps_time(harness):
    sign = harness(BOARD)
    sign.run(sign.engine.set_frame, sign.target("tile0"), bytes([9] * 24), Options("top", 5))
    play(sign, "tile0", [1, 2], [HOUR_US], Options("show"), ago_ns=HOUR_NS)
    sign.run(sign.engine.set_leds, {"tile0:rgb:indicator-8": bytes(3)}, Options("top", -5))
    assert sign.duties("tile0")[0] == 2


def test_a_clip_stays_within_the_budget(harness):
    sign, peaks = harness(bus(budget_ma=300) + lv(count=2)), []
    sign.on_store(lambda chip: peaks.append(sum(c.load_ua for c in sign.sim.chips.values())))
    play(sign, "sign", [255, 0], [5000])
    sign.wait_for(lambda: sign.engine.buses["sign"].statistics["frames"] > 6)
    assert 290_000 < max(peaks) <= 300_000


@pytest.mark.parametrize("layer", [None, "show"])
def test_it_goes_on_through_a_reload_and_a_restart(tmp_path, layer):
    seen = set()
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        play(sign, "all", [1, 2], [HOUR_US, HOUR_US], Options(layer), ago_ns=HOUR_NS)
        sign.on_store(lambda chip: seen.update(firsts(sign)))
        sign.run(sign.runner.apply, load(BOARD.replace("refresh-ms = 0", "refresh-ms = 99")))
        sign.for_restart = True
    (tmp_path / "clips/stray").write_text("")
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        gc.collect()
        assert (seen, len(list((tmp_path / "clips").iterdir()))) == ({2}, 1)
        sign.run(sign.engine.release, sign.target("all"), layer or "default")
        assert list((tmp_path / "clips").iterdir()) == []


def test_a_lost_file_loses_only_its_clip(tmp_path, caplog):
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        sign.fill("all", 9)
        play(sign, "tile0", [1, 2], [HOUR_US], Options("show"))
        sign.for_restart = True
    [path] = (tmp_path / "clips").iterdir()
    path.unlink()
    path.write_bytes(b"short")
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        assert (firsts(sign), "is lost" in caplog.text) == ([9] * 3, True)


def test_ten_minutes_of_a_full_bus_fit_twice_and_an_ended_clip_makes_room(harness):
    sign = harness(bus() + lv(count=56))

    def play_ten_minutes(layer):
        with open(os.memfd_create("clip"), "w+b") as file:
            file.truncate(1344 * 24_000)
            clip = sign.run(sign.engine.load_clip, file.fileno(), 1344, [25_000] * 24_000)
        sign.run(sign.engine.play_clip, sign.target("sign"), clip, Options(layer))

    for layer in "a", "a", "a", "b":
        play_ten_minutes(layer)
    with pytest.raises(LimitExceededError, match="64 MiB"):
        play_ten_minutes("c")
    sign.run(sign.engine.release, sign.target("sign"), "a")
    play_ten_minutes("c")


@pytest.mark.parametrize(
    ("levels", "durations_us", "words"),
    [
        ([], [1], "whole frames"),
        ([1, 2], [1, 1, 1], "one for each"),
        ([1], [], "not 0"),
        ([1], [0], "1 µs"),
    ],
)
def test_bad_clips(harness, levels, durations_us, words):
    with pytest.raises(InvalidArgsError, match=words):
        load_clip(harness(BOARD), "tile0", levels, durations_us)


def test_a_file_that_never_answers_holds_up_nothing(harness, monkeypatch, stack):
    sign, free = harness(BOARD), threading.Event()
    stack.callback(free.set)
    with monkeypatch.context() as patch:
        patch.setattr(clips, "PATIENCE_S", 0.2)
        patch.setattr(os, "pread", lambda *arguments: free.wait() and b"")
        with pytest.raises(Error, match="could not be read"):
            load_clip(sign, "tile0", [1], [1])
    play(sign, "tile0", [7], [1])
    assert sign.duties("tile0") == [7] * 24


@pytest.mark.parametrize("stays", ["tile0", "far"])
def test_a_restart_without_one_of_its_buses_keeps_it_on_the_other(tmp_path, stays):
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        play(sign, "all", [1, 2], [HOUR_US], Options("show"))
        sign.for_restart = True
    rest = {"tile0": bus() + lv(count=2), "far": bus("other", "3-wire") + lv("far", bus="other")}
    with Harness(rest[stays], sign.sim, tmp_path) as sign:
        assert sign.duties(stays) == [1] * 24
