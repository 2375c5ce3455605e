"""PlayClip through the real service."""

import asyncio
import io
import os
import signal
from functools import partial

import pytest

from lvsvc.client import Error, InvalidArgsError
from lvsvc.content.clips import LONGEST_FRAME_US, write_clip
from lvsvc.content.pictures import Picture
from lvsvc.ipc import library
from support.boards import bus, lv
from support.waiting import wait_for

HOUR_US = 3_600_000_000


def test_the_service_has_its_own_copy_which_outlives_a_crash(wired, tmp_path):
    sign, seen = wired(bus(device="NODE") + lv(), "--runtime-dir", "{}"), set()
    with (tmp_path / "clip").open("w+b") as file:
        file.write(bytes([1] * 24 + [2] * 24))
        sign.client.play_clip("tile", file, 20_000, loop=True, layer="show")
        file.truncate(0)
    sign.listen()
    sign.wire.on_store = lambda chip: seen.add(chip.outputs()[0].duty)
    sign.daemon.stop(signal.SIGKILL)
    sign.daemon.start()
    assert sign.listen()
    assert seen <= {1, 2}
    for level in 1, 2, 1:
        wait_for(lambda level=level: sign.duties("tile") == [level] * 24)


@pytest.mark.parametrize(
    "frames", [bytes([5] * 48), [[5] * 24, bytes(24)], [5] * 24, io.BytesIO(bytes([5] * 24))]
)
def test_the_client_takes_frames_in_any_form(cabinet, frames):
    cabinet.client.play_clip("tile0", frames, HOUR_US)
    assert cabinet.duties("tile0") == [5] * 24


def test_no_descriptor_blocks_the_service_or_leaks(serve, tmp_path, stack):
    daemon = serve(bus() + lv())
    daemon.client.play_clip("tile", bytes(24), 1)
    descriptors = f"/proc/{daemon.process.pid}/fd"
    before = len(os.listdir(descriptors))
    (tmp_path / "clip").write_bytes(bytes(24))
    (tmp_path / "huge").touch()
    os.truncate(tmp_path / "huge", 24 << 30)
    reader, writer = os.pipe()
    stack.callback(os.close, writer)
    for file, words in (
        (open(reader, "rb"), "regular file"),  # noqa: SIM115
        (open("/dev/zero", "rb"), "regular file"),  # noqa: SIM115
        ((tmp_path / "clip").open("ab"), "Bad file descriptor"),
        ((tmp_path / "huge").open("rb"), "64 MiB"),
    ):
        with file, pytest.raises(Error, match=words):
            daemon.client.play_clip("tile", file, 1000)
    with pytest.raises(InvalidArgsError, match="whole frames"):
        daemon.client.play_clip("tile", bytes(25), 1000)
    wait_for(lambda: len(os.listdir(descriptors)) <= before)


def test_a_later_call_does_not_overtake_a_clip(serve):
    daemon = serve(bus() + lv())

    async def send_both(fd):
        connection = await library.connect(daemon.address)
        path, output = "/io/lvsvc1/chips/tile", "io.lvsvc1.Output"
        call = partial(library.call, connection, "io.lvsvc1", path)
        await asyncio.gather(
            *(call(f"{output}.GetFrame", "", []) for _ in range(20)),
            call(f"{output}.PlayClip", "haua{sv}", [0, [1000] * 100_000, {}], [fd]),
            call(f"{output}.PlayClip", "haua{sv}", [0, [1000], {}], [fd]),
            call(f"{output}.SetFrame", "aya{sv}", [bytes([9] * 24), {}]),
        )
        await library.disconnect(connection)

    with open(os.memfd_create("clip"), "wb") as file:
        file.truncate(24 * 100_000)
        asyncio.run(send_both(file.fileno()))
    assert daemon.duties("tile") == [9] * 24


def test_repeats_are_merged_and_durations_do_not_drift():
    file = io.BytesIO()
    durations_us = write_clip([Picture(bytes([n // 2]), 1 / 30) for n in range(30)], file)
    assert (file.getvalue(), sum(durations_us)) == (bytes(range(15)), 1_000_000)
    assert write_clip([Picture(b"a", 7200)], file) == [
        LONGEST_FRAME_US,
        2 * HOUR_US - LONGEST_FRAME_US,
    ]


def test_a_clip_on_any_leds(cabinet):
    leds = ["tile1:rgb:indicator-1", "amber:fault", "tile0:rgb:indicator-2"]
    cabinet.client.play_clip(leds, [range(1, 8), bytes(7)], HOUR_US)
    assert cabinet.duties("tile1")[:3] + cabinet.duties("lamp")[23:] == [1, 2, 3, 4]
    assert cabinet.duties("tile0")[:7] == [0, 0, 0, 5, 6, 7, 0]
