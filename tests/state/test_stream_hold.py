"""A stream's last frame across a restart and a reload, with a client that does not reconnect."""

import signal

import pytest

from lvsvc.mixer import streams
from lvsvc.mixer.layers import Options
from support.boards import bus, led, load, lv
from support.harness import Harness
from support.waiting import wait_for

BOARD = bus() + lv(count=2)


def stream_one_frame(sign, level, options):
    sender = sign.run(sign.engine.open_stream, sign.target("tile0"), options)
    sender.send(bytes([level] * 24))
    sign.wait_for(lambda: sign.duties("tile0") == [level] * 24)
    return sender


@pytest.mark.parametrize("options", [Options(), Options("show", 3, timeout_ms=3_600_000)])
def test_the_frame_stays_until_its_client_takes_the_layer_again(
    tmp_path, stack, options, monkeypatch
):
    monkeypatch.setattr(streams, "HOLD_NS", 10**12)
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        sign.fill("tile0", 1)
        stack.enter_context(stream_one_frame(sign, 7, options))
        sign.for_restart = True
    seen = set()
    sign.on_store(lambda chip: seen.add(sign.duties("tile0")[0]))
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        with stream_one_frame(sign, 8, options):
            assert (seen, len(sign.engine.layers())) == ({7, 8}, 2)
        sign.wait_for(lambda: sign.duties("tile0") == [1] * 24)
    assert list((tmp_path / "streams").iterdir()) == []


@pytest.mark.parametrize("for_restart", [True, False])
def test_with_no_client_the_hold_ends(tmp_path, stack, monkeypatch, for_restart):
    monkeypatch.setattr(streams, "HOLD_NS", 50_000_000 if for_restart else 10**12)
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        sign.fill("tile0", 1)
        stack.enter_context(stream_one_frame(sign, 7, Options()))
        sign.for_restart = for_restart
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        sign.wait_for(lambda: sign.duties("tile0") == [1] * 24)
        sign.wait_for(lambda: not list((tmp_path / "streams").iterdir()))


def test_a_frame_that_had_timed_out_does_not_come_back(tmp_path, stack):
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        seen = set()
        sign.on_store(lambda chip: seen.add(sign.duties("tile0")[0]))
        sender = sign.run(sign.engine.open_stream, sign.target("tile0"), Options(timeout_ms=200))
        stack.enter_context(sender).send(bytes([7] * 24))
        sign.wait_for(lambda: 7 in seen and sign.duties("tile0") == [0] * 24)
        sign.for_restart = True
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        assert sign.duties("tile0") == [0] * 24


def test_a_reload_that_renames_the_leds_keeps_the_stream_and_its_frame(harness):
    sign = harness(bus() + lv() + led("a"))
    with sign.run(sign.engine.open_stream, sign.target("sign"), Options()) as sender:
        sender.send(b"\1\2\3")
        sign.wait_for(lambda: sign.duties("tile")[:3] == [1, 2, 3])
        sign.run(sign.runner.apply, load(bus() + lv() + led("b")))
        assert sign.duties("tile")[:3] == [1, 2, 3]
        sender.send(b"\4\5\6")
        sign.wait_for(lambda: sign.duties("tile")[:3] == [4, 5, 6])


def test_a_second_crash_before_the_clients_next_frame(wired):
    sign = wired(bus(device="NODE") + lv(), "--runtime-dir", "{}")
    for levels in [9] * 24, None:
        with sign.client.stream(reconnect=False) as stream:
            if levels:
                stream.send(levels)
                wait_for(lambda: sign.duties("tile") == [9] * 24)
            sign.daemon.stop(signal.SIGKILL)
        sign.daemon.start()
        assert sign.duties("tile") == [9] * 24


def test_a_held_frame_that_was_released_does_not_come_back(tmp_path, stack, monkeypatch):
    monkeypatch.setattr(streams, "HOLD_NS", 10**12)
    with Harness(BOARD, runtime_dir=tmp_path) as sign:
        stack.enter_context(stream_one_frame(sign, 7, Options("show")))
        sign.for_restart = True
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        sign.run(sign.engine.release, sign.target("all"), "show")
        sign.for_restart = True
    with Harness(BOARD, sign.sim, tmp_path) as sign:
        assert sign.duties("tile0") == [0] * 24
