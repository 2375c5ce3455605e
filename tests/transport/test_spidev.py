"""The real back end, at the system-call boundary."""

import errno
import fcntl
import os
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from lvsvc.client import IoError
from lvsvc.transport import spi_setup
from lvsvc.transport.base import DeviceError
from lvsvc.transport.node import Node
from lvsvc.transport.spi_setup import open_configured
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


def descriptors_on(daemon, path):
    """The flags of each descriptor that the service has on a file."""
    folder, found = Path(f"/proc/{daemon.process.pid}"), []
    for link in (folder / "fd").iterdir():
        with suppress(FileNotFoundError):
            if link.readlink() == path:
                found.append(int((folder / "fdinfo" / link.name).read_text().split()[3], 8))
    return found


def test_no_child_inherits_the_node_and_it_is_locked(wired):
    sign = wired(bus(device="NODE") + lv())
    flags = descriptors_on(sign.daemon, sign.node.path)
    assert flags
    assert all(each & os.O_CLOEXEC for each in flags)
    with sign.node.path.open() as file, pytest.raises(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_a_failed_open_keeps_no_descriptor(tmp_path):
    (tmp_path / "notes").touch()
    with closing(Node(str(tmp_path / "notes"))) as node:
        before = set(os.listdir("/proc/self/fd"))
        with pytest.raises(DeviceError, match="cannot set the SPI mode"):
            open_configured(node, cs_high=False, speed_hz=1000)
        assert set(os.listdir("/proc/self/fd")) <= before


def test_a_terminal_is_refused():
    ours, theirs = os.openpty()
    with closing(Node(os.ttyname(theirs))) as node, pytest.raises(DeviceError, match="a terminal"):
        open_configured(node, cs_high=False, speed_hz=1000)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(("protocol", "mode"), [("2-wire", 0), ("3-wire", SPI_CS_HIGH)])
def test_the_last_users_mode_is_undone(wired, protocol, mode):
    sign = wired(bus(wiring=protocol, device="NODE") + lv(), mode=0x7F)
    assert [record.number for record in sign.listen() if record.kind == "m"][-1] == mode


def test_a_polarity_that_does_not_read_back(wired):
    sign = wired(bus(wiring="3-wire", device="NODE") + lv(), gpio_select=True)
    sign.client.set("tile", 40)
    assert sign.duties("tile") == [40] * 24


def test_a_link_is_opened_by_its_numbers_as_old_releases_need(tmp_path):
    (tmp_path / "leds").symlink_to("/dev/spidev91.2")
    opened = []
    old_release = SimpleNamespace(open=lambda *numbers: opened.append(numbers))
    assert spi_setup._open(old_release, str(tmp_path / "leds"))
    assert not spi_setup._open(old_release, str(tmp_path / "spidev0.0"))
    assert opened == [(91, 2)]
