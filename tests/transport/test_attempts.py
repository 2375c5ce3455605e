"""What slow failures cost a full I2C bus, on a made-up clock."""

import pytest

from lvsvc.core.wire import Write
from lvsvc.transport.attempts import Attempts

ADDRESSES = range(0x40, 0x70)
FRAME = [Write(address, register, b"\1") for address in ADDRESSES for register in (0, 6)]


class Adapter:
    def __init__(self, silent, time_out_ms):
        self.silent, self._time_out_ms, self._now_ns = set(silent), time_out_ms, 0
        self._attempts = Attempts(self._write, "/dev/i2c-1", lambda: self._now_ns)

    def _write(self, write):
        if write.address not in self.silent:
            self.written.append(write)
            return None
        self._now_ns += self._time_out_ms * 1_000_000
        self.timed_out.append(write.address)
        return "timed out"

    def send(self, writes=FRAME):
        self.written, self.timed_out = [], []
        return set(self._attempts.send(writes))


@pytest.mark.parametrize(
    ("silent", "time_out_ms"), [([0x40], 1000), (ADDRESSES[::2], 1000), (ADDRESSES[:-1], 4)]
)
def test_absent_chips_fail_alone(silent, time_out_ms):
    adapter = Adapter(silent, time_out_ms)
    for _ in range(3):
        assert adapter.send() == set(silent)
        assert adapter.written == [write for write in FRAME if write.address not in silent]


def test_a_stuck_bus_costs_two_time_outs_and_then_one_a_batch():
    adapter, tried = Adapter(ADDRESSES, 1000), []
    assert adapter.send() == set(ADDRESSES)
    assert len(adapter.timed_out) == 2
    for _ in ADDRESSES:
        assert adapter.send() == set(ADDRESSES)
        tried += adapter.timed_out
    assert sorted(tried) == list(ADDRESSES)


def test_a_bus_that_comes_free_is_written_whole_at_once():
    adapter = Adapter(ADDRESSES, 1000)
    adapter.send()
    adapter.silent.clear()
    assert adapter.send() == set()
    assert sorted(adapter.written) == FRAME


@pytest.mark.parametrize("present", [0x42, 0x55, 0x6F])
def test_the_only_chip_among_slow_failures_is_found_and_kept(present):
    adapter = Adapter(set(ADDRESSES) - {present}, 1000)
    assert any(present not in adapter.send() for _ in ADDRESSES)
    assert adapter.send() == adapter.silent


def test_a_write_that_is_sent_alone_is_always_tried():
    adapter = Adapter(ADDRESSES, 1000)
    adapter.send()
    adapter.silent.remove(0x41)
    assert adapter.send([Write(0x41, 2, b"\0")]) == set()
