"""Art-Net's rules, with the time under control."""

import pytest

from lvsvc.core.receiver import ArtnetReceiver, Patch
from support.packets import ART_POLL, ART_SYNC, artnet, targeted_poll
from support.receiving import GONE


@pytest.fixture
def stage(staged):
    """Two universes, on both sides of a change of net."""
    return staged(ArtnetReceiver(Patch(255, 510), holds=False))


def frame(stage, level, sequence=0, physical=0, **when):
    return stage.send(*(artnet(n, level, sequence, physical) for n in (255, 256)), **when)


def test_odd_and_short_universes(stage):
    frame(stage, 9)
    stage.send(artnet(255, [1, 2, 3]), artnet(0, 7), artnet(256, [4]))
    assert stage.last == bytes([1, 2, 3, *[0] * 507, 4, *[0] * 89])


def test_sequence_numbers(stage):
    for level, sequence in enumerate([0, 0, 254, 255, 0, 1, 255 - 20, 255, 1, 9, 9], 1):
        assert frame(stage, level, sequence) == [(level, level)]
    assert frame(stage, 50, 8) == []
    assert frame(stage, 51, 1, after_s=0.6) == [(51, 51)]  # the sender has restarted


def test_levels_that_repeat_every_4_seconds_stay(stage):
    frame(stage, 1)
    assert frame(stage, 1, after_s=4.5) == [(1, 1)]
    assert stage.send(after_s=9.9) + stage.send(after_s=0.2) == [GONE]


def test_the_lower_address_and_then_the_lower_port_wins(stage):
    frame(stage, 1, sender="192.0.2.9")
    assert frame(stage, 2, physical=1, sender="192.0.2.8") == [(2, 2)]
    assert frame(stage, 3, sender="192.0.2.8") == [(3, 3)]
    assert (
        frame(stage, 4, physical=1, sender="192.0.2.8") + frame(stage, 5, sender="192.0.2.9") == []
    )
    assert any(news.conflict for news in stage.news)


def test_synchronisation_and_its_time_out(stage):
    assert frame(stage, 1) + stage.send(ART_SYNC) == [(1, 1)]
    assert frame(stage, 2) + stage.send(ART_SYNC, sender="192.0.2.99", after_s=1) == []
    assert stage.send(ART_SYNC) == [(2, 2)]
    assert frame(stage, 3) + stage.send(after_s=3.9) == []
    assert stage.send(after_s=0.2) + frame(stage, 4) == [(3, 3), (4, 4)]


def test_another_start_code_lights_nothing(stage):
    assert stage.send(artnet(255, 9, physical=0x91, opcode=0x5100)) + stage.send(after_s=1) == []
    assert stage.receiver.dropped["with another start code"] == 1


def test_polls(stage):
    stage.send(ART_POLL, targeted_poll(256, 300))
    asked = [query.asked for news in stage.news for query in news.queries]
    assert asked == [range(32768), range(256, 301)]


def test_a_packet_that_is_cut_short_is_malformed(stage):
    packets = [artnet(255, 1), ART_SYNC, ART_POLL]
    cut = [packet[:length] for packet in packets for length in range(len(packet))]
    assert stage.send(*cut) + stage.send(after_s=1) == []
    assert stage.receiver.dropped["malformed"] == len(cut)
