"""The protocols' rules, with the time under control. The `sacn` package makes the packets."""

import struct
from collections import Counter
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

from lvsvc.protocols.ddp import DdpReceiver, parse_ddp
from lvsvc.protocols.receiver import MalformedError
from lvsvc.protocols.sacn import Patch, SacnReceiver, parse_sacn


def data(universe, level, sequence, source=1, **fields):
    levels = level if isinstance(level, tuple) else (level,) * 512
    packet = DataPacket((source,) * 16, "test", universe, levels, sequence=sequence, **fields)
    return bytes(packet.getBytes())


def sync(sequence):
    return bytes(SyncPacket((1,) * 16, 999, sequence).getBytes())


def ddp(offset, levels, flags=0x41, destination=1, timecode=b""):
    return (
        struct.pack(">BBBBIH", flags, 0, 0x0B, destination, offset, len(levels))
        + timecode
        + bytes(levels)
    )


class Stage:
    """Two universes from 7 on. Each frame is noted by its first and last level."""

    def __init__(self, kind="sacn", channels=510, holds=False):
        self.frames, self.counts, self.now_s = [], Counter(), 100.0
        arguments = 600, self.frames.append, self.counts
        is_sacn = kind == "sacn"
        self.receiver = (
            SacnReceiver(*arguments, Patch(7, channels, holds))
            if is_sacn
            else DdpReceiver(*arguments)
        )

    def send(self, *packets, after_s=0.0):
        self.now_s += after_s
        self.receiver.tick(self.now_s)
        for packet in packets:
            self.receiver.receive(packet, self.now_s)
        shown, self.last = (
            [frame and (frame[0], frame[-1]) for frame in self.frames],
            self.frames[-1:],
        )
        self.frames.clear()
        return shown

    def frame(self, level, sequence, **fields):
        return self.send(*(data(universe, level, sequence, **fields) for universe in (7, 8)))


@pytest.mark.parametrize("channels", [510, 512])
def test_universes_join_without_a_shift(channels):
    stage, frame = Stage(channels=channels), tuple(n % 251 for n in range(600))
    stage.send(data(7, frame[:512], 0), data(8, frame[channels:], 0), data(9, 1, 0))
    assert stage.last == [bytes(frame)]


def test_only_whole_frames_in_either_order():
    stage = Stage()
    assert stage.send(data(7, 1, 1)) == []
    assert stage.send(data(8, 1, 1), after_s=0.05) == [(1, 1)]
    assert stage.send(data(8, 2, 2), data(7, 2, 2), after_s=0.02) == [(2, 2)]
    assert stage.send(data(7, 3, 3)) + stage.send(after_s=0.11) == [(3, 2)]


def test_joining_in_mid_frame_does_not_tear_for_ever():
    stage = Stage()
    stage.send(data(8, 1, 1))
    for level in 2, 3:
        shown = stage.send(data(7, level, level), data(8, level, level), after_s=0.025)
    assert shown == [(3, 3)]


def test_a_sequence_for_each_source_and_universe():
    stage = Stage()
    assert stage.send(data(7, 1, 254), data(8, 1, 10)) == [(1, 1)]
    assert stage.send(data(7, 2, 1), data(8, 2, 11)) == [(2, 2)]
    assert stage.send(data(7, 9, 255), data(8, 9, 11)) == []
    assert stage.counts["out of order"] == 2
    assert stage.frame(3, 0, source=2, priority=101) == [(3, 3)]
    assert stage.frame(4, 0, source=2, priority=101) == [(4, 4)]  # a sender that never counts
    assert stage.frame(5, 200, source=2, priority=101) == [(5, 5)]  # or that has restarted


def test_priority_termination_and_data_loss():
    stage = Stage()
    stage.frame(1, 1)
    assert stage.frame(2, 1, source=2) == []
    assert stage.frame(3, 1, source=3, priority=150) == [(3, 3)]
    assert stage.frame(4, 2) == []
    assert stage.frame(9, 2, source=3, priority=150, streamTerminated=True) == [(4, 4)]
    assert stage.send(after_s=2) + stage.frame(5, 2, source=2) == []
    assert stage.send(after_s=0.6) == [(5, 5)]
    assert stage.send(after_s=2) == [None]


@pytest.mark.parametrize("fields", [{"previewData": True}, {"dmxStartCode": 0xDD}])
def test_previews_and_other_start_codes_light_nothing(fields):
    stage = Stage()
    stage.frame(1, 1)
    assert stage.frame(9, 2, **fields) + stage.frame(9, 1, source=2, priority=200, **fields) == []
    assert stage.frame(2, 3) == [(2, 2)]


@pytest.mark.parametrize(("holds", "expected"), [(False, (2, 0)), (True, (2, 1))])
def test_a_universe_that_loses_its_source(holds, expected):
    stage = Stage(holds=holds)
    stage.frame(1, 1)
    assert stage.send(data(8, 0, 2, streamTerminated=True), data(7, 2, 2)) == [expected]


def test_synchronisation_and_its_time_out():
    stage = Stage()
    assert stage.frame(1, 1, sync_universe=999) == [(1, 1)]
    assert "239.255.3.231" in stage.receiver.groups
    stage.send(sync(5))
    assert stage.frame(2, 2, sync_universe=999) + stage.send(sync(4), after_s=1) == []
    assert stage.send(sync(6)) == [(2, 2)]
    assert stage.send(after_s=1.3) + stage.frame(3, 3, sync_universe=999) == []
    assert stage.send(after_s=1.3) == [(3, 3)]
    assert stage.frame(4, 4, sync_universe=999) == [(4, 4)]


def test_synchronisation_of_data_that_does_not_name_it():
    stage = Stage()
    stage.receiver = SacnReceiver(600, stage.frames.append, stage.counts, Patch(7, 510, False, 999))
    stage.frame(1, 1)
    assert stage.send(sync(1)) + stage.frame(2, 2) == []
    assert stage.send(sync(2)) == [(2, 2)]


def test_ddp_for_other_channels_lights_nothing():
    stage = Stage("ddp")
    stage.receiver = DdpReceiver(600, stage.frames.append, stage.counts, offset=1000)
    assert stage.send(ddp(0, [9] * 1000), ddp(1600, [9])) == []
    assert stage.counts["outside the frame"] == 2
    assert stage.send(ddp(999, [9, 1, *[2] * 700])) == [(1, 2)]


def test_ddp_shows_on_push():
    stage = Stage("ddp")
    assert stage.send(ddp(0, [1] * 300, 0x40), ddp(300, [1] * 900)) == [(1, 1)]
    assert stage.send(ddp(0, [2] * 600, 0x50, timecode=b"time")) + stage.send(after_s=1) == []
    assert stage.send(ddp(0, [], destination=255)) == [(2, 2)]
    assert stage.send(ddp(0, [9], 0x43), ddp(0, [9], destination=250)) == []
    assert stage.send(after_s=2.6) == [None]


def test_ddp_from_a_sender_that_never_pushes():
    stage = Stage("ddp")
    assert stage.send(ddp(0, [1] * 300, 0x40), ddp(300, [1] * 300, 0x40)) == [(1, 1)]
    assert stage.send(ddp(0, [2], 0x40), ddp(0, [3], 0x40)) + stage.send(after_s=0.11) == [
        (2, 1),
        (3, 1),
    ]


@given(
    st.integers(1, 63999),
    st.integers(0, 200),
    st.integers(0, 255),
    st.binary(min_size=512, max_size=512),
)
def test_we_read_what_another_implementation_writes(universe, priority, sequence, levels):
    parsed = parse_sacn(data(universe, tuple(levels), sequence, priority=priority))
    assert parsed == (b"\1" * 16, universe, sequence, priority, 0, False, levels)


@pytest.mark.parametrize(
    ("parse", "packet"),
    [(parse_sacn, data(7, 1, 1)), (parse_ddp, ddp(0, [1, 2]))],
    ids=["sacn", "ddp"],
)
def test_a_packet_that_is_cut_short_is_malformed(parse, packet):
    for length in range(len(packet)):
        with pytest.raises(MalformedError):
            parse(packet[:length])


GOOD = {
    "sacn": [data(7, 1, 1, sync_universe=999), data(8, 2, 9), sync(3)],
    "ddp": [ddp(590, [1] * 20)],
}


@pytest.mark.parametrize("kind", GOOD)
@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.integers(0, 2), st.integers(0, 130), st.binary(max_size=4), st.floats(0, 2))
    )
)
def test_no_damage_gives_anything_but_whole_frames(kind, damages):
    stage = Stage(kind)
    for which, position, bytes_there, after_s in damages:
        good = GOOD[kind][which % len(GOOD[kind])]
        stage.now_s += after_s
        with suppress(MalformedError):
            stage.receiver.receive(
                good[:position] + bytes_there + good[position + len(bytes_there) :], stage.now_s
            )
        stage.receiver.tick(stage.now_s)
    assert all(frame is None or len(frame) == 600 for frame in stage.frames)
