"""sACN's rules, with the time under control. Art-Net builds its frames in the same way."""

from contextlib import closing
from ipaddress import IPv4Address
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvsvc.core.receiver import Conflict, Patch, SacnReceiver
from support.packets import sacn as data
from support.packets import sacn_sync as sync
from support.receiving import GONE, Stage


@pytest.fixture
def sign(staged):
    """Two universes, from 7 on."""

    def make(channels=510, holds=False, size=600, **patch):
        return staged(SacnReceiver(Patch(7, channels, **patch), holds), size=size)

    return make


def frame(stage, level, sequence, sender="192.0.2.5", **fields):
    packets = (data(universe, level, sequence, **fields) for universe in (7, 8))
    return stage.send(*packets, sender=sender)


@pytest.mark.parametrize("channels", [510, 512])
def test_universes_join_without_a_shift(sign, channels):
    stage, levels = sign(channels=channels), tuple(n % 251 for n in range(600))
    stage.send(data(7, levels[:512], 0), data(8, levels[channels:], 0), data(9, 1, 0))
    assert stage.last == bytes(levels)


def test_only_whole_frames_in_either_order(sign):
    stage = sign()
    assert stage.send(data(7, 1, 1)) == []
    assert stage.send(data(8, 1, 1), after_s=0.05) == [(1, 1)]
    assert stage.send(data(8, 2, 2), data(7, 2, 2), after_s=0.02) == [(2, 2)]
    assert stage.send(data(7, 3, 3)) + stage.send(after_s=0.11) == [(3, 2)]


def test_joining_in_mid_frame_does_not_tear_for_ever(sign):
    stage = sign()
    stage.send(data(8, 1, 1))
    for level in 2, 3:
        shown = stage.send(data(7, level, level), data(8, level, level), after_s=0.025)
    assert shown == [(3, 3)]


def test_a_sequence_for_each_source_and_universe(sign):
    stage = sign()
    assert stage.send(data(7, 1, 254), data(8, 1, 10)) == [(1, 1)]
    assert stage.send(data(7, 2, 1), data(8, 2, 11)) == [(2, 2)]
    assert stage.send(data(7, 9, 255), data(8, 9, 11)) == []
    assert stage.receiver.dropped["out of order"] == 2
    assert frame(stage, 3, 0, source=2, priority=101) == [(3, 3)]
    assert frame(stage, 4, 0, source=2, priority=101) == [(4, 4)]  # a sender that never counts
    assert frame(stage, 5, 200, source=2, priority=101) == [(5, 5)]  # or that has restarted


def test_priority_termination_and_data_loss(sign):
    stage = sign()
    frame(stage, 1, 1)
    assert frame(stage, 2, 1, source=2) == []
    assert frame(stage, 3, 1, source=3, priority=150) == [(3, 3)]
    assert frame(stage, 4, 2) == []
    assert frame(stage, 9, 2, source=3, priority=150, streamTerminated=True) == [(4, 4)]
    assert stage.send(after_s=2) + frame(stage, 5, 2, source=2) == []
    assert stage.send(after_s=0.6) == [(5, 5)]
    assert stage.send(after_s=2) == [GONE]


@pytest.mark.parametrize("fields", [{"previewData": True}, {"dmxStartCode": 0xDD}])
def test_previews_and_other_start_codes_light_nothing(sign, fields):
    stage = sign()
    frame(stage, 1, 1)
    assert frame(stage, 9, 2, **fields) + frame(stage, 9, 1, source=2, priority=200, **fields) == []
    assert frame(stage, 2, 3) == [(2, 2)]


@pytest.mark.parametrize(("holds", "expected"), [(False, (2, 0)), (True, (2, 1))])
def test_a_universe_that_loses_its_source(sign, holds, expected):
    stage = sign(holds=holds)
    frame(stage, 1, 1)
    assert stage.send(data(8, 0, 2, streamTerminated=True), data(7, 2, 2)) == [expected]


def test_synchronisation_and_its_time_out(sign):
    stage = sign()
    assert frame(stage, 1, 1, sync_universe=999) == [(1, 1)]
    assert stage.receiver.sync_addresses == {999}
    stage.send(sync(5))
    assert frame(stage, 2, 2, sync_universe=999) + stage.send(sync(4), after_s=1) == []
    assert stage.send(sync(6)) == [(2, 2)]
    assert stage.send(after_s=1.3) + frame(stage, 3, 3, sync_universe=999) == []
    assert stage.send(after_s=1.3) == [(3, 3)]
    assert frame(stage, 4, 4, sync_universe=999) == [(4, 4)]


def test_synchronisation_of_data_that_does_not_name_it(sign):
    stage = sign(sync_address=999)
    frame(stage, 1, 1)
    assert stage.send(sync(1)) + frame(stage, 2, 2) == []
    assert stage.send(sync(2)) == [(2, 2)]


@pytest.mark.parametrize(("start", "universes"), [(1, 2), (421, 2), (422, 3), (510, 3)])
def test_a_start_channel(sign, start, universes):
    stage, levels = sign(start_channel=start), bytes(n % 251 for n in range(3 * 510))
    stage.send(*(data(7 + n, levels[n * 510 :][:510]) for n in range(3)))
    assert stage.last == levels[start - 1 :][:600]
    assert len(stage.receiver.universes) == universes


def test_one_cid_on_two_addresses_is_two_sources(sign):
    stage = sign()
    assert frame(stage, 1, 1, "192.0.2.9", priority=150) == [(1, 1)]
    assert frame(stage, 2, 100, "192.0.2.8", priority=50) == []
    assert frame(stage, 3, 2, "192.0.2.9", priority=150) == [(3, 3)]
    assert not any(news.conflict for news in stage.news)


def test_equal_priorities_are_decided_alike_in_any_order(sign):
    senders = [(1, "192.0.2.9", 7), (2, "192.0.2.9", 8), (3, "192.0.2.10", 1)]
    for order in permutations(senders):
        stage = sign()
        for level, address, source in order:
            frame(stage, level, 1, address, source=source)
        assert set(stage.last) == {1}


def test_a_conflict_is_reported_once_in_each_universe(sign):
    stage = sign()
    for sequence in 1, 2, 3:
        frame(stage, 1, sequence, "192.0.2.9")
        frame(stage, 2, sequence, "192.0.2.8")
    winner, loser = IPv4Address("192.0.2.8"), IPv4Address("192.0.2.9")
    conflicts = [news.conflict for news in stage.news if news.conflict]
    assert conflicts == [Conflict(universe, 100, winner, loser) for universe in (7, 8)]


def test_a_stronger_source_gets_in_when_there_are_too_many(sign):
    stage = sign()
    for source in range(1, 18):
        frame(stage, source, 1, source=source)
    assert stage.receiver.dropped["from too many sources"] == 2
    assert frame(stage, 99, 1, source=99, priority=101) == [(99, 99)]


def test_a_sender_that_skips_unchanged_universes_is_not_shown_late(sign):
    stage, levels = sign(), {7: 0, 8: 0}
    frame(stage, 0, 0)
    changes = [[7], [7], [8], [7, 8], [8], [8], [7], [8], [7], [8], [7, 8], [7]] * 3
    for level, universes in enumerate(changes, 1):
        levels |= dict.fromkeys(universes, level)
        shown = stage.send(*(data(n, level) for n in universes), after_s=0.0127)
        assert shown + stage.send(after_s=0.004) == [(levels[7], levels[8])]


@pytest.mark.parametrize(("pause_s", "whole_from"), [(0.005, 1), (0.012, 10)])
def test_a_sender_that_spreads_out_its_frames_is_waited_for(sign, pause_s, whole_from):
    stage = sign()
    for level in range(1, 40):
        shown = stage.send(data(7, level), after_s=0.025 - pause_s)
        shown += stage.send(data(8, level), after_s=pause_s)
        assert shown == [(level, level)] or level < whole_from


def test_universes_that_fall_silent_together_do_not_blink(sign):
    stage = sign()
    frame(stage, 1, 1)
    stage.send(data(7, 2, 2), after_s=0.025)
    stage.send(data(8, 2, 2), after_s=0.02)
    assert stage.send(after_s=0.1) + stage.send(after_s=3) == [(2, 2), GONE]


def test_it_is_news_when_frames_stop_for_a_second(sign):
    """The bridge then looks whether its port has been taken, before the source counts as gone."""
    stage = sign()
    frame(stage, 1, 1)
    stage.news.clear()
    for sequence in range(2, 9):
        stage.send(after_s=0.9)
        frame(stage, 1, sequence)
    assert (stage.receiver.is_flowing, len(stage.news)) == (True, 0)
    stage.send(after_s=1.1)
    assert (stage.receiver.is_flowing, len(stage.news)) == (False, 1)


def test_a_stream_that_was_full_gets_the_newest_frame(sign):
    stage = sign()
    for packet in [data(7, 1), data(8, 1)] * 2000 + [data(7, 2), data(8, 2)]:
        stage.receiver.take(packet, IPv4Address("192.0.2.5"), 1, stage.now_ns)
    assert (2, 2) not in stage.send(b"")
    assert stage.send(after_s=0.1) == [(2, 2)]


@given(st.integers(1, 63999), st.integers(0, 200), st.binary(min_size=512, max_size=512))
def test_we_read_what_another_implementation_writes(universe, priority, levels):
    with closing(Stage(SacnReceiver(Patch(universe, 512), False), size=512)) as stage:
        stage.send(data(universe, levels, priority=priority))
        assert stage.last == levels


def test_a_packet_that_is_cut_short_is_malformed(sign):
    stage, packet = sign(size=24), data(7, 1)
    assert stage.send(*(packet[:length] for length in range(len(packet)))) == []
    assert stage.receiver.dropped["malformed"] == len(packet)
    assert [drop.ordinal for news in stage.news for drop in news.drops] == [1, 10, 100]
