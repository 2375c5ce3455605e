"""DDP's rules, with the time under control."""

import pytest

from lvsvc.core.receiver import DdpReceiver
from support.packets import ddp
from support.receiving import GONE, RGB


@pytest.fixture
def sign(staged):
    def make(offset=0, any_type=False, holds=False, **target):
        return staged(DdpReceiver(offset, any_type, holds), **target)

    return make


@pytest.mark.parametrize("first", [1000, 2**32 - 1000])
def test_data_for_other_channels_lights_nothing(sign, first):
    stage = sign(offset=first)
    assert stage.send(ddp(first - 1000, [9] * 1000), ddp(first + 600, [9])) == []
    assert stage.receiver.dropped["outside the frame"] == 2
    assert stage.send(ddp(first - 1, [9, 1, *[2] * 1700])) == [(1, 2)]


def test_a_frame_shows_on_a_push(sign):
    stage = sign()
    assert stage.send(ddp(0, [1] * 300, 0x40), ddp(300, [1] * 900)) == [(1, 1)]
    assert stage.send(ddp(0, [2] * 600, 0x50, timecode=b"time")) + stage.send(after_s=1) == []
    assert stage.send(ddp(0, [], destination=255, data_type=0x80)) == [(2, 2)]
    assert stage.send(ddp(0, [9], 0x43), ddp(0, [9], destination=250)) == []
    assert stage.send(after_s=2.6) == [GONE]


def test_a_sender_that_never_pushes(sign):
    stage = sign()
    assert stage.send(ddp(0, [1] * 300, 0x40), ddp(300, [1] * 300, 0x40)) == [(1, 1)]
    shown = stage.send(ddp(0, [2], 0x40), ddp(0, [3], 0x40)) + stage.send(after_s=0.004)
    assert shown == [(2, 1), (3, 1)]


@pytest.mark.parametrize(("holds", "rest"), [(True, 1), (False, 0)])
def test_a_partial_update_after_silence(sign, holds, rest):
    stage = sign(holds=holds)
    stage.send(ddp(0, [1] * 600))
    assert stage.send(ddp(0, [2]), after_s=3) == [GONE, (2, rest)]


@pytest.mark.parametrize(
    ("led_colors", "declared"),
    [
        ([RGB], {0x08, 0x0B, 0x0D}),
        ([(*RGB, "white")], {0x18, 0x1B, 0x1E}),
        ([("white",), ("amber",)], {0x20, 0x23}),
        ([RGB, ("amber",)], {0x08, 0x0B, 0x0D}),
        ([RGB, ("amber",), RGB], set()),
        ([*[RGB] * 4, (*RGB, "white")], set()),
    ],
    ids=["rgb", "rgbw", "grey", "beside a lamp", "shifted by a lamp", "mixed"],
)
def test_only_the_targets_kind_of_data_is_shown(sign, led_colors, declared):
    stage = sign(led_colors=led_colors)
    # The bit 0x40 is reserved.
    kinds = [kind for kind in range(256) if not kind & 0x40]
    shown = {kind for kind in kinds if stage.send(ddp(0, [1], data_type=kind))}
    assert shown == {0x00, 0x01, 0x03} | declared
    assert stage.receiver.dropped["of another data type"] == len(kinds) - len(shown)


def test_any_type_can_be_asked_for(sign):
    assert sign(any_type=True).send(ddp(0, [1] * 600, data_type=0x1B)) == [(1, 1)]


def test_a_packet_that_is_cut_short_is_malformed(sign):
    stage, packet = sign(), ddp(0, [1, 2], 0x51, timecode=b"time")
    assert stage.send(*(packet[:length] for length in range(len(packet)))) == []
    assert stage.receiver.dropped["malformed"] == len(packet)
