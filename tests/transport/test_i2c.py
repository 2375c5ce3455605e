"""The real back end, at the system-call boundary."""

import errno

import pytest

from lvsvc.client import IoError
from support.boards import bus, lv, ncp
from support.stand_in import PLAIN_I2C, SMBUS_BLOCK, SMBUS_BYTE
from support.waiting import wait_for

BOARD = bus("front", "i2c", device="NODE") + ncp() + lv(bus="front", address=3)


def sent(front):
    return [(record.number, record.data.hex(" ")) for record in front.listen()]


@pytest.mark.parametrize(
    ("functions", "expected"),
    [
        (PLAIN_I2C, ["06 01 02 03"]),
        (SMBUS_BLOCK | SMBUS_BYTE, ["06 01 02 03"]),
        (SMBUS_BYTE, ["06 01", "07 02", "08 03"]),
    ],
)
def test_bytes_on_each_kind_of_adapter(wired, functions, expected):
    front = wired(BOARD, functions=functions)
    assert front.currents("tile") == [25_778] * 24
    front.client.set("tile:rgb:indicator-1", (1, 2, 3))
    assert sent(front) == [(0x43, data) for data in expected]
    front.client.set("panel", 255)
    assert sent(front) == [(0x39, "01 9e"), (0x39, "02 14")]
    front.client.set("panel", 0)
    assert sent(front) == [(0x39, "02 00"), (0x39, "01 00")]


@pytest.mark.parametrize(
    "number", [errno.EIO, errno.ENXIO, errno.EREMOTEIO, errno.ENODEV, errno.ETIMEDOUT]
)
def test_a_silent_chip_fails_alone(wired, number):
    front = wired(BOARD, mute=0x39, mute_errno=number)
    assert front.daemon.states() == {"front": "online", "panel": "failed", "tile": "online"}
    front.client.set("tile", 5)
    with pytest.raises(IoError, match="panel: no acknowledgement from 0x39"):
        front.client.set_frame("front", [255, 0, *[6] * 24])
    assert front.duties("tile") == [6] * 24
    front.node.configure()
    wait_for(lambda: front.currents("panel")[0] == 30_000)


def test_chips_are_probed_with_real_writes_only(wired):
    assert min(len(record.data) for record in wired(BOARD).listen()) == 2


def test_an_adapter_that_cannot_write(wired):
    assert "cannot write a register" in wired(BOARD, functions=0).daemon.chip("tile").last_error


def test_any_other_error_of_one_chip_spares_the_rest(wired):
    front = wired(BOARD, mute=0x39, mute_errno=errno.EPROTO)
    assert front.daemon.states() == {"front": "online", "panel": "failed", "tile": "online"}


def test_a_bus_fails_when_all_of_its_chips_time_out(wired):
    front = wired(BOARD)
    front.node.configure(fail=errno.ETIMEDOUT)
    with pytest.raises(IoError, match="timed out"):
        front.client.set_frame("front", [255, 0, *[6] * 24])
    assert set(front.daemon.states().values()) == {"failed"}
    front.node.configure()
    wait_for(lambda: front.duties("tile") == [6] * 24)
