"""A chip is written and counted until it is known to be dark."""

import errno
import signal
from contextlib import suppress

import pytest

from lvsvc.errors import BusyError, IoError
from lvsvc.transport.base import DeviceGoneError
from support import stand_in
from support.boards import bus, load, lv, ncp
from support.daemon import lvsvc
from support.harness import Harness, RecordingSimulator
from support.waiting import wait_for

RUNTIME = ("--runtime-dir", "{}")
EIGHT = bus(device="NODE", budget_ma=1500) + lv(count=8)


def watch_peaks(sign):
    sign.listen()
    peaks = []
    sign.wire.on_store = lambda chip: peaks.append(sign.load_ua())
    return peaks


def lit(sign):
    sign.listen()
    return [name for name, chip in sign.sim.chips.items() if chip.load_ua]


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGKILL])
def test_a_restart_with_fewer_chips(wired, number):
    sign = wired(EIGHT, *RUNTIME)
    sign.client.set("sign", 255)
    peaks = watch_peaks(sign)
    sign.daemon.config.write_text(sign.board.replace("count = 8", "count = 4"))
    sign.daemon.stop(number)
    sign.daemon.start()
    assert lit(sign) == ["tile0", "tile1", "tile2", "tile3"]
    assert 1_450_000 < sign.load_ua() <= max(peaks) <= 1_500_000


@pytest.mark.parametrize("then", ["recovery", "restart", "cleanup"])
@pytest.mark.parametrize("leaves", ["chips", "bus", "device"])
def test_a_reload_during_a_fault(wired, tmp_path, leaves, then):
    sign = wired(EIGHT, *RUNTIME)
    daemon, other = sign.daemon, str(stand_in.Node(tmp_path / "other").path)
    sign.client.set("sign", 255)
    peaks = watch_peaks(sign)
    sign.node.configure(fail=errno.EIO)
    boards = {
        "chips": sign.board.replace("count = 8", "count = 4"),
        "bus": bus("other", device=other),
        "device": sign.board.replace(str(sign.node.path), other),
    }
    daemon.config.write_text(boards[leaves])
    sign.client.reload()
    assert "chip tile7 has left the board, but may still be lit" in daemon.log
    staying = 4 if leaves == "chips" else 0
    if then == "recovery":
        sign.node.configure()
        wait_for(lambda: "chip tile7, which has left the board, is dark now" in daemon.log)
    elif then == "restart":
        daemon.stop(signal.SIGKILL)
        sign.node.configure()
        daemon.start()
    else:
        daemon.stop()
        assert "may still be lit: " in daemon.log
        cleanup = ("cleanup", "--dark", "--config", daemon.config, "--runtime-dir", daemon.folder)
        assert lvsvc(*cleanup, env=daemon.env).returncode == 1
        sign.node.configure()
        assert lvsvc(*cleanup, env=daemon.env).returncode == 0
        staying = 0
    assert lit(sign) == [f"tile{n}" for n in range(staying)]
    assert max(peaks) <= 1_500_000
    assert not list(daemon.folder.glob("buses/*leaving*"))


@pytest.mark.parametrize("rest", ["", bus("front", "i2c", device="NODE")])
def test_a_flash_that_leaves_during_a_fault(wired, tmp_path, rest):
    front = wired(bus("front", "i2c", device="NODE") + ncp(flash_max_ms=10_000))
    front.client.strobe("panel", 50_000, 10_000_000)
    front.node.configure(mute=0x39)
    rest = rest.replace("NODE", str(front.node.path)) + bus(device=str(tmp_path / "absent"))
    front.daemon.config.write_text(rest)
    front.client.reload()
    assert "chip panel has left the board, but may still be lit" in front.daemon.log
    front.node.configure()
    wait_for(lambda: "is dark now" in front.daemon.log)
    assert front.currents("panel") == [0] * 8


@pytest.mark.parametrize("name", ["front", "renamed"])
def test_a_departing_chip_keeps_its_share_until_it_is_dark(harness, name):
    front = harness(bus("front", "i2c", budget_ma=700) + lv(bus="front", count=2))
    gone, wire = front.sim.chips["tile1"], front.sim.buses["front"]
    front.fill("tile1", 255)
    front.fault("tile1", "failing")
    front.sim.buses[name] = wire
    front.run(front.runner.apply, load(bus(name, "i2c", budget_ma=700) + lv(bus=name, count=1)))
    front.fill("tile0", 255)
    assert 690_000 < sum(chip.load_ua for chip in wire.chips.values()) <= 700_000
    assert front.engine.chips["tile0"].state == "online"
    front.fault("tile1", "none")
    front.wait_for(lambda: gone.load_ua == 0 and front.duties("tile0") == [256] * 24)


def test_a_strobe_cannot_take_the_share_of_a_departing_chip(harness):
    panel = bus("front", "i2c", budget_ma=700) + ncp()
    front = harness(panel + lv(bus="front"))
    front.fill("tile", 255)
    front.fault("tile", "failing")
    front.run(front.runner.apply, load(panel))
    with pytest.raises(BusyError, match="failed chip may be drawing"):
        front.on_chip("strobe", "panel", 50_000, 1000)
    assert front.currents("panel") == [0] * 8


def test_a_chip_that_never_answered_leaves_at_once():
    front = Harness(bus("front", "i2c", budget_ma=700) + lv(bus="front", count=2))
    front.fault("tile1", "failing")
    with front:
        front.run(
            front.runner.apply, load(bus("front", "i2c", budget_ma=700) + lv(bus="front", count=1))
        )
        front.fill("tile0", 255)
        assert front.duties("tile0") == [256] * 24


def test_a_bus_whose_supply_goes_off_is_dark(harness):
    sign = harness(bus(supply_gpio="EN") + lv() + bus("other", "3-wire"))
    sign.fill("tile", 9)
    sign.fault("sign", "failing")
    sign.run(sign.runner.apply, load(bus("other", "3-wire")))
    assert (sign.duties("tile"), sign.runner.leaving.controllers) == ([0] * 24, [])


def test_after_a_cold_start_a_silent_chip_counts_as_full_on():
    front = Harness(bus("front", "i2c", budget_ma=700) + lv(bus="front", count=2, current_ma=20))
    front.sim.chips["tile1"].registers[:30] = bytes([31] * 3 + [255] * 27)
    front.fault("tile1", "failing")
    with front:
        front.fill("tile0", 255)
        assert 690_000 < sum(chip.load_ua for chip in front.sim.chips.values()) <= 700_000


class WithoutLine(RecordingSimulator):
    def locate(self, line):
        if line.name == "TYPO":
            raise DeviceGoneError("there is no GPIO line TYPO")
        return line


@pytest.mark.parametrize("where", ["reset", "supply"])
@pytest.mark.parametrize("when", ["reload", "restart"])
def test_a_mistyped_line_does_not_keep_the_torch_on(tmp_path, stack, where, when):
    def board(reset=None, supply=None):
        return bus("front", "i2c", supply_gpio=supply) + ncp() + lv(bus="front", reset_gpio=reset)

    with Harness(board(), WithoutLine(), tmp_path) as front:
        front.fill("front", 255)
        if when == "reload":
            front.run(front.runner.apply, load(board(**{where: "TYPO"})))
            with suppress(IoError):
                front.set("panel", [255, 0])
            assert front.currents("panel") == [30_000] * 4 + [0] * 4
        front.for_restart = True
    with Harness(board(**{where: "TYPO"}), front.sim, tmp_path) as front:
        assert "TYPO" in front.engine.chips["tile"].last_error
        assert (front.engine.chips["panel"].state == "online") == (where == "reset")
        for torch in 255, 0:
            with suppress(IoError):
                front.set("panel", [0, torch])
            assert bool(front.currents("panel")[4]) == bool(torch)
    assert front.duties("tile") == [0] * 24


def test_a_chip_whose_line_never_worked_is_left_alone(harness):
    front = harness(bus("front", "i2c") + ncp() + lv(bus="front", reset_gpio="TYPO"), WithoutLine())
    front.set("panel", [0, 255])
    with pytest.raises(IoError, match="TYPO"):
        front.fill("tile", 9)
    assert (front.currents("panel")[4], any(front.sim.chips["tile"].registers)) == (20_000, False)


@pytest.mark.parametrize("frames", [([255, 0], [0, 255]), ([0, 255], [255, 0])])
def test_a_recovery_of_the_ncp5608_stays_within_the_budget(harness, frames):
    front, peaks = harness(bus("front", "i2c", budget_ma=120) + ncp()), []
    front.set("panel", frames[0])
    front.on_store(lambda chip: peaks.append(chip.load_ua))
    front.fault("panel", "failing")
    with pytest.raises(IoError):
        front.set("panel", frames[1])
    front.fault("panel", "none")
    front.set("panel", frames[1])
    assert 80_000 <= max(peaks) <= 120_000
