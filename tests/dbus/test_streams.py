import array
import errno
import os
import select
import socket

import pytest

from lvsvc.client import BusyError, Client, InvalidArgsError, UnavailableError
from support.boards import CABINET, bus, lv
from support.waiting import wait_for


def statistics(client):
    return client.buses()[-1].statistics


@pytest.mark.parametrize(("target", "size"), [("tile1", 24), ("sign", 48), ("all", 78)])
def test_a_stream_covers_its_target_until_it_closes(cabinet, target, size):
    cabinet.client.set("all", 1)
    with cabinet.client.stream(target) as stream:
        assert (stream.frame_size, cabinet.duties("tile1")) == (size, [1] * 24)
        for frame in bytes([2] * size), array.array("B", [3] * size), range(size):
            stream.send(frame)
            wait_for(lambda frame=frame: cabinet.duties("tile1") == list(frame)[-24:])
        assert cabinet.client.get_frame(target) == bytes(range(size))
        with pytest.raises(InvalidArgsError, match=f"takes {size} levels"):
            stream.send(b"\0")
        assert cabinet.client.layers()[0].is_stream
    wait_for(lambda: cabinet.duties("tile1") == [1] * 24)


@pytest.mark.parametrize("speed_hz", [5_000_000, 20_000])
def test_the_newest_frame_wins_and_the_rest_are_counted(wired, speed_hz):
    sign = wired(bus(device="NODE", speed_hz=speed_hz) + lv(count=8), paced=True)
    before = statistics(sign.client)
    with sign.client.stream("sign") as stream, socket.socket(fileno=os.dup(stream.fileno())) as raw:
        for number in range(1, 2001):
            stream.send([number % 250 + 1, number // 250] * 96)
        for bad in b"", b"\1", bytes(193):
            raw.send(bad)
        wait_for(lambda: sign.duties("tile7") == [1, 8] * 12)

        def counted():
            now = statistics(sign.client)
            return sum(now[name] - before[name] for name in ("frames", "dropped_frames"))

        wait_for(lambda: counted() == 2003)


def test_a_stream_outlives_a_failing_bus(wired):
    sign = wired(bus(device="NODE") + lv())
    with sign.client.stream("sign") as stream:
        sign.node.configure(fail=errno.EIO)
        stream.send([5] * 24)
        wait_for(lambda: sign.daemon.states()["sign"] == "failed")
        stream.send([6] * 24)
        sign.node.configure()
        wait_for(lambda: sign.duties("tile") == [6] * 24)
    assert statistics(sign.client)["errors"] >= 1


def test_fades_run_in_the_core_on_a_real_port(wired):
    sign = wired(bus(device="NODE") + lv())
    sign.client.set("tile", 200, layer="brief", fade_ms=100, timeout_ms=300)
    seen = []
    sign.wire.on_store = lambda chip: seen.append(chip.outputs()[0].duty)
    wait_for(lambda: sign.duties("tile") == [0] * 24 and any(seen))
    peak = seen.index(max(seen))
    assert seen == sorted(seen[:peak]) + sorted(seen[peak:], reverse=True)


def test_a_stream_has_its_layer_to_itself(cabinet):
    client = cabinet.client
    with client.stream("sign", layer="video", priority=5) as stream:
        with pytest.raises(BusyError, match="belongs to a stream"):
            client.set("tile0", 1, layer="video")
        with pytest.raises(BusyError, match="in use"):
            client.stream("bulbs", layer="video")
        with pytest.raises(InvalidArgsError, match="of its own"):
            client.stream("bulbs", layer="default")
        stream.send([7] * 48)
        wait_for(lambda: cabinet.duties("tile0") == [7] * 24)
        client.release("video")
        assert cabinet.duties("tile0") == [0] * 24
        with pytest.raises(UnavailableError, match="closed"):
            stream.send([8] * 48)


def test_a_silent_stream_times_out_and_returns(cabinet):
    with cabinet.client.stream("tile0", timeout_ms=20) as stream:
        for frames in 2, 4:
            start = statistics(cabinet.client)["frames"]
            wait_for(
                lambda start=start: (
                    stream.send([7] * 24) or statistics(cabinet.client)["frames"] > start
                )
            )
            wait_for(lambda: cabinet.duties("tile0") == [0] * 24)
            assert statistics(cabinet.client)["frames"] >= frames


def test_a_transient_stream_ends_with_its_caller(cabinet):
    with Client(address=cabinet.address) as other:
        lasting, brief = other.stream("tile0"), other.stream("tile1", transient=True)
    with lasting, brief:
        wait_for(lambda: select.select([brief], [], [], 0)[0])
        lasting.send([3] * 24)
        wait_for(lambda: cabinet.duties("tile0") == [3] * 24)


def test_a_reload_keeps_the_streams_whose_frames_mean_the_same(cabinet):
    client = cabinet.client
    client.set("tile0", 9, layer="notice", priority=1)
    with client.stream("tile1") as kept, client.stream("sign", priority=-1) as lost:
        kept.send([1] * 24)
        wait_for(lambda: cabinet.duties("tile1") == [1] * 24)
        cabinet.config.write_text(CABINET + lv("more", address=9))
        client.reload()
        assert (cabinet.duties("tile0"), cabinet.duties("tile1")) == ([9] * 24, [1] * 24)
        kept.send([2] * 24)
        wait_for(lambda: cabinet.duties("tile1") == [2] * 24)
        with pytest.raises(UnavailableError):
            lost.send([3] * 48)
