"""The real back end, at the system-call boundary."""

import errno

import pytest

from lvsvc.client import IoError
from support.boards import bus, lv
from support.waiting import duties_of, wait_for

SPI_CS_HIGH = 0x04


@pytest.mark.parametrize(
    ("protocol", "mode", "expected"),
    [("2-wire", 0, "ff a0 80 40 77"), ("3-wire", SPI_CS_HIGH, "82 02 07")],
)
def test_the_datasheets_example(wired, protocol, mode, expected):
    sign = wired(bus(wiring=protocol, device="NODE") + lv(address=1, current_ma=1))
    assert [record.number for record in sign.listen() if record.kind == "m"] == [mode]
    sign.client.set_currents("tile", [1000, 1000, 6500])
    [record] = sign.listen()
    assert (record.data.hex(" "), record.number, record.cs_change) == (expected, 5_000_000, False)


@pytest.mark.parametrize("protocol", ["2-wire", "3-wire"])
def test_56_chips_under_the_arm64_buffer_rule(wired, protocol):
    sign = wired(bus(wiring=protocol, device="NODE") + lv(count=56))
    dense = [index * 11 % 256 for index in range(1344)]
    sparse = [level ^ (index % 6 == 0) for index, level in enumerate(dense)]
    for frame in dense, sparse:
        sign.client.set_frame("sign", frame)
        assert [duty for n in range(56) for duty in sign.duties(f"tile{n}")] == duties_of(frame)
    sign.client.set_frame("sign", sparse)
    assert sign.listen() == []


@pytest.mark.parametrize(("number", "state"), [(errno.EIO, "failed"), (errno.ESHUTDOWN, "offline")])
def test_a_failed_write_is_kept_and_written_later(wired, number, state):
    sign = wired(bus(device="NODE") + lv())
    sign.node.configure(fail=number)
    with pytest.raises(IoError, match=r"sign: cannot write to .*/node"):
        sign.client.set("tile", 40)
    assert sign.daemon.states() == {"sign": state, "tile": state}
    sign.node.configure()
    wait_for(lambda: sign.duties("tile") == [40] * 24)
    wait_for(lambda: sign.daemon.states() == {"sign": "online", "tile": "online"})


def test_a_file_that_is_no_spidev_node(serve, tmp_path):
    (tmp_path / "notes").write_text("keep me")
    daemon = serve(bus(device=str(tmp_path / "notes")) + lv(), simulate=False)
    assert "cannot set the SPI mode" in daemon.chip("tile").last_error
    assert (tmp_path / "notes").read_text() == "keep me"
