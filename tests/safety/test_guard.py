"""A strobe on a stand-in adapter, judged by the writes that reach it."""

import errno
import os
import signal

import pytest

from lvsvc.chips.flash import StrobePreset
from lvsvc.client import BusyError, Error, IoError
from lvsvc.core.chip import Trust
from lvsvc.sim.simulator import Simulator
from lvsvc.transport.base import GuardError
from support import stand_in
from support.boards import bus, load, lv, ncp
from support.harness import Harness
from support.waiting import wait_for

RUNTIME = ("--runtime-dir", "{}")
LONG_US = 10_000_000


def board(refresh_ms=0, **keys):
    keys = {"flash_max_ms": 10_000, "flash_rest_ms": 0, **keys}
    return bus("front", "i2c", device="NODE", refresh_ms=refresh_ms) + ncp(**keys) + lv(bus="front")


def flash_writes(front, count):
    """The next writes to the flash's register: their times in µs, and their values."""
    writes = []

    def has_enough():
        records = (r for r in front.listen() if (r.number, r.data[:1]) == (0x39, b"\2"))
        writes.extend((record.time_ns // 1000, record.data[1]) for record in records)
        return len(writes) >= count

    wait_for(has_enough)
    return writes


@pytest.mark.parametrize(
    "functions", [stand_in.PLAIN_I2C, stand_in.SMBUS_BLOCK, stand_in.SMBUS_BYTE]
)
def test_a_strobe_has_its_length_while_the_service_is_stopped(wired, stack, functions):
    front = wired(board(), functions=functions)
    front.client.set_leds({"panel:white:flash": [128]})
    front.listen()
    front.client.strobe("panel", 50_000, 500_000)
    front.daemon.process.send_signal(signal.SIGSTOP)
    stack.callback(front.daemon.process.send_signal, signal.SIGCONT)
    (on_us, on), (off_us, off) = flash_writes(front, 2)
    assert (on, off) == (50, 10)
    # A busy machine stays far inside this bound, and a strobe of five times the length does not.
    assert 400_000 < off_us - on_us < 2_400_000
    front.daemon.process.send_signal(signal.SIGCONT)
    front.client.set("tile", 1)
    assert {value for _, value in flash_writes(front, 0)} <= {10}


def test_only_the_guard_lights_it_though_frames_and_refreshes_go_on(wired):
    front = wired(board(refresh_ms=5))
    front.client.strobe("panel", 50_000, LONG_US)
    wait_for(lambda: front.currents("panel")[4] == 50_000)
    refreshes = front.daemon.get("/buses/front", "Bus.Statistics")["refreshes"]
    front.client.set_leds({"panel:white:backlight": [255]})
    wait_for(
        lambda: front.daemon.get("/buses/front", "Bus.Statistics")["refreshes"] > refreshes + 3
    )
    assert flash_writes(front, 0) == []
    assert front.currents("panel") == [30_000] * 4 + [50_000] * 4


@pytest.mark.parametrize("light", ["strobe", "torch"])
def test_it_goes_off_by_itself_after_kill_9(wired, light):
    front = wired(board())
    front.client.set("panel", 255)
    if light == "strobe":
        front.client.strobe("panel", 50_000, LONG_US)
    guard = front.guard_pid()
    assert os.getsid(guard) != os.getsid(front.daemon.process.pid)
    # A service manager sends these to every process of the service.
    for number in signal.SIGUSR1, signal.SIGHUP, signal.SIGINT, signal.SIGTSTP, signal.SIGTERM:
        os.kill(guard, number)
    front.daemon.stop(signal.SIGKILL)
    wait_for(lambda: front.currents("panel") == [30_000] * 4 + [0] * 4)


def test_a_chip_that_times_out_is_not_retried_during_a_strobe(wired):
    front = wired(board(), mute=0x40, mute_errno=errno.ETIMEDOUT)
    front.client.strobe("panel", 50_000, LONG_US)
    front.node.configure()
    with pytest.raises(IoError, match="timed out"):
        front.client.set("tile", 5)
    assert front.currents("panel")[4] == 50_000
    front.client.stop_strobe("panel")
    wait_for(lambda: front.duties("tile") == [5] * 24)


def test_a_flash_that_may_be_lit_goes_off_when_a_stuck_bus_comes_free(wired):
    front = wired(board())
    front.client.set("panel", 255)
    front.node.configure(fail=errno.ETIMEDOUT)
    for chip in "tile", "panel":
        with pytest.raises(IoError, match="timed out"):
            front.client.set(chip, 0 if chip == "panel" else 5)
    front.node.configure()
    wait_for(lambda: set(front.daemon.states().values()) == {"online"})
    assert not any(front.currents("panel"))


def test_the_guard_waits_out_a_fault_after_the_service_has_died(wired):
    front = wired(board())
    front.client.strobe("panel", 50_000, LONG_US)
    guard = front.guard_pid()
    front.node.configure(fail=errno.ETIMEDOUT)
    front.daemon.stop(signal.SIGKILL)

    def wake_ups():
        status = open(f"/proc/{guard}/status").read()  # noqa: SIM115
        return int(status.split("voluntary_ctxt_switches:")[1].split()[0])

    # More attempts than it makes for a torch.
    wait_for(lambda: wake_ups() > 130)
    assert front.currents("panel")[4] == 50_000
    front.node.configure()
    wait_for(lambda: front.currents("panel")[4] == 0)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_the_service_ends_a_strobe_whose_guard_has_failed(wired, stack, number):
    front = wired(board())
    guard = front.guard_pid()
    front.listen()
    front.client.strobe("panel", 50_000, 500_000)
    os.kill(guard, number)
    if number == signal.SIGSTOP:
        stack.callback(os.kill, guard, signal.SIGKILL)
    (on_us, on), (off_us, off) = flash_writes(front, 2)[:2]
    assert (on, off) == (50, 0)
    assert off_us - on_us < 4_000_000
    front.client.set("tile", 1)
    front.client.strobe("panel", 40_000, LONG_US)
    assert front.currents("panel")[4] == 40_000


def test_no_strobe_without_a_guard(harness, monkeypatch):
    def refuse(*arguments):
        raise GuardError("the flash guard cannot be started")

    monkeypatch.setattr(Simulator, "start_guard", refuse)
    front = harness(bus("front", "i2c") + ncp())
    with pytest.raises(Error, match="guard cannot be started"):
        front.on_chip("strobe", "panel", 50_000, 1000)
    front.set("panel", [255, 0])
    assert front.currents("panel") == [30_000] * 4 + [0] * 4


def test_a_board_without_a_flash_has_no_guard(wired):
    with pytest.raises(ValueError, match="not enough values"):
        wired(bus("front", "i2c", device="NODE") + lv(bus="front")).guard_pid()


def test_a_stop_ends_the_flash_before_anything_else(wired):
    front = wired(board())
    front.client.set("front", 255)
    front.client.strobe("panel", 50_000, LONG_US)
    front.listen()
    front.daemon.stop()
    writes = [(record.number, record.data) for record in front.listen()]
    first_of_the_tile = [address for address, _ in writes].index(0x40)
    assert writes.index((0x39, b"\2\0")) < first_of_the_tile


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGUSR1])
@pytest.mark.parametrize("duration_us", [1, LONG_US])
def test_a_restart_keeps_the_rest(wired, number, duration_us):
    front = wired(board(flash_rest_ms=600_000), *RUNTIME)
    front.client.strobe("panel", 50_000, duration_us)
    front.daemon.stop(number)
    front.daemon.start()
    with pytest.raises(BusyError, match="must rest"):
        front.client.strobe("panel", 50_000, 1000)


def test_presets_outlive_a_reload_and_a_restart_within_the_limits(tmp_path):
    def presets():
        flash = front.engine.chips["panel"].flash
        return flash.preset_ua, flash.preset_us

    def board(**keys):
        return bus("front", "i2c") + ncp(**keys)

    with Harness(board(), runtime_dir=tmp_path) as front:
        front.on_chip("preset_strobe", "panel", StrobePreset(30_000, 5000))
        front.sim.wire_up(renamed := load(board(gamma=2).replace("front", "renamed")))
        front.run(front.runner.apply, renamed)
        assert presets() == (30_000, 5000)
        front.for_restart = True
    with Harness(board(flash_max_ma=25), front.sim, tmp_path) as front:
        assert presets() == (25_000, 5000)


@pytest.mark.parametrize("way", ["renamed", "bus returns", "chip returns after a fault"])
def test_a_flash_that_leaves_the_board_and_returns_must_still_rest(wired, way):
    def reload(text):
        front.daemon.config.write_text(text)
        front.client.reload()

    front = wired(board(flash_rest_ms=600_000))
    front.client.strobe("panel", 50_000, LONG_US)
    if way == "bus returns":
        reload(bus("other", device=f"{front.node.path}-absent"))
    elif way == "chip returns after a fault":
        front.node.configure(mute=0x39)
        reload(bus("front", "i2c", device=str(front.node.path)))
        front.node.configure()
    reload(front.board.replace('"front"', '"back"') if way == "renamed" else front.board)
    with pytest.raises(BusyError, match="must rest"):
        front.client.strobe("panel", 50_000, LONG_US)
    assert front.currents("panel") == [0] * 8


def test_a_rewrite_of_its_chip_does_not_light_a_strobe_again(harness):
    front, seen = harness(bus("front", "i2c") + ncp(flash_max_ms=10_000)), []
    panel = front.engine.chips["panel"]
    front.on_chip("strobe", "panel", 50_000, LONG_US)

    def rewrite_after_the_guard_has_ended_it():
        front.sim.chips["panel"].registers[2] = 0
        front.on_store(lambda chip: seen.append(front.currents("panel")[4]))
        panel.driver.core.trust = Trust.UNKNOWN
        # No event can be timed to fall between the guard's write and the service's next look.
        panel.bus.controller._writer.flush()

    panel.bus.controller.submit(rewrite_after_the_guard_has_ended_it).result()
    assert set(seen) == {0}


def test_a_guard_that_dies_is_replaced_before_it_is_needed(wired):
    front = wired(board())
    os.kill(guard := front.guard_pid(), signal.SIGKILL)
    wait_for(lambda: not os.path.exists(f"/proc/{guard}"))
    front.client.set("panel", 255)
    front.daemon.stop(signal.SIGKILL)
    wait_for(lambda: front.currents("panel") == [30_000] * 4 + [0] * 4)
