"""The real back end on a stand-in node, so that the chips outlive the service."""

import os
import signal
import subprocess

import pytest

from support.boards import bus, led, lv, ncp
from support.daemon import lvsvc
from support.waiting import wait_for

HOUR_MS = 3_600_000
RUNTIME = ("--runtime-dir", "{}")
FRONT = bus("front", "i2c", device="NODE") + ncp(flash_max_ms=10_000) + lv(bus="front")


def restart(sign, number=signal.SIGKILL):
    """Returns every state of the first chip's outputs on the way."""
    sign.listen()
    states = {tuple(chip.outputs()) for chip in list(sign.sim.chips.values())[:1]}
    sign.wire.on_store = lambda chip: states.add(tuple(chip.outputs()))
    sign.daemon.stop(number)
    sign.daemon.start()
    assert sign.listen()
    return states


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGUSR1])
@pytest.mark.parametrize("budget_ma", [None, 50])
def test_what_was_acknowledged_comes_back_without_a_blink(wired, number, budget_ma):
    sign = wired(bus(device="NODE", budget_ma=budget_ma) + lv(model="lv5239"), *RUNTIME)
    client = sign.client
    client.set_currents("tile", [12_000])
    client.set_pwm_period("tile", 4000)
    client.set_brightness(200)
    client.set("tile", (250, 100, 7))
    client.set_trigger("tile:rgb:indicator-2", "timer", delay_on=HOUR_MS)
    client.set("tile:rgb:indicator-3", "blue", layer="notice", priority=3, timeout_ms=HOUR_MS)
    before = (
        client.get_frame(),
        client.triggers(),
        sign.daemon.chip("tile"),
        client.layers()[0].covered,
    )
    assert len(restart(sign, number)) == 1
    assert (
        client.get_frame(),
        client.triggers(),
        sign.daemon.chip("tile"),
        client.layers()[0].covered,
    ) == before
    assert sign.sim.chips["tile"].pwm_period_us == 4000


def test_time_outs_go_on_and_what_was_transient_is_gone(wired):
    sign = wired(bus(device="NODE") + lv(count=3), *RUNTIME)
    sign.client.set("sign", 1)
    sign.client.set("tile0", 2, layer="brief", timeout_ms=700)
    sign.client.set("tile1", 2, transient=True)
    with sign.client.stream("tile2") as stream:
        stream.send([2] * 24)
        wait_for(lambda: sign.duties("tile2") == [2] * 24)
        sign.client.set_brightness(255)
        restart(sign)
    wait_for(lambda: [sign.duties(f"tile{n}")[0] for n in range(3)] == [1, 0, 1])


def test_the_budget_holds_across_a_crash_in_a_stream(wired):
    sign = wired(bus(device="NODE", budget_ma=400) + lv(count=2), *RUNTIME)
    sign.client.set("tile0", 255)
    peaks = []
    with sign.client.stream("sign") as stream:
        stream.send([0] * 24 + [255] * 24)
        wait_for(lambda: sign.duties("tile1")[0])
        sign.daemon.stop(signal.SIGKILL)
    sign.wire.on_store = lambda chip: peaks.append(sum(c.load_ua for c in sign.sim.chips.values()))
    sign.daemon.start()
    wait_for(lambda: sign.duties("tile0")[0] > 100)
    assert max(peaks) <= 400_000


@pytest.mark.parametrize(("on_exit", "duty"), [("off", 0), ("hold", 9)])
def test_sigterm_applies_on_exit_and_ends_any_flash(wired, on_exit, duty):
    front = wired(FRONT.replace("refresh-ms", f'on-exit = "{on_exit}"\nrefresh-ms'))
    front.client.set("front", 9)
    front.client.strobe("panel", 50_000, 10_000_000)
    assert front.daemon.stop() == 0
    assert (front.duties("tile"), front.currents("panel")[4]) == ([duty] * 24, 0)


def test_cleanup_ends_a_flash_after_a_crash_whatever_the_board_file_says_now(wired):
    front = wired(FRONT, *RUNTIME)
    daemon = front.daemon
    front.client.set("front", 255)
    front.client.strobe("panel", 50_000, 10_000_000)
    cleanup = ("cleanup", "--config", daemon.config, "--runtime-dir", daemon.folder)
    assert "another lvsvc" in lvsvc(*cleanup, env=daemon.env).stderr
    os.kill(front.guard_pid(), signal.SIGKILL)
    daemon.stop(signal.SIGKILL)
    assert front.currents("panel")[4] == 50_000
    daemon.config.write_text("nonsense")
    assert lvsvc(*cleanup, env=daemon.env).returncode == 0
    assert (front.currents("panel"), front.duties("tile")) == ([30_000] * 4 + [0] * 4, [256] * 24)
    daemon.config.write_text(front.board)
    front.node.configure(mute=0x39)
    assert "may still be lit" in lvsvc(*cleanup, env=daemon.env).stderr
    front.node.configure()
    away = front.node.path.rename(front.node.path.with_name("away"))
    result = lvsvc(*cleanup, env=daemon.env)
    assert (result.returncode, "may still be lit: cannot open" in result.stderr) == (1, True)
    away.rename(front.node.path)
    assert lvsvc(*cleanup, "--dark", env=daemon.env).returncode == 0
    assert (front.currents("panel"), front.duties("tile")) == ([0] * 8, [0] * 24)


def test_a_second_service_is_refused_before_it_writes(wired, serve):
    sign = wired(bus(device="NODE") + lv())
    other = serve(bus() + lv())
    other.stop()
    sign.listen()
    for env, words in (
        (sign.daemon.env, "already serves"),
        ({**sign.daemon.env, "DBUS_SESSION_BUS_ADDRESS": other.address}, "another lvsvc drives"),
    ):
        result = subprocess.run(sign.daemon.command, env=env, capture_output=True, text=True)
        assert (result.returncode, words in result.stderr) == (1, True)
    assert sign.listen() == []


def test_a_changed_board_and_damaged_files_give_a_warning_and_a_sign(serve):
    daemon = serve(bus() + lv() + led("a") + led("b", outputs={"red": "R2"}), *RUNTIME)
    daemon.client.set("all", 9)
    daemon.client.set_currents("tile", [25_000])
    daemon.stop(signal.SIGKILL)
    daemon.config.write_text(bus() + lv(max_current_ma=10) + led("a", default_trigger="oneshot"))
    daemon.start()
    assert daemon.client.triggers()["a"].name == "oneshot"
    assert (daemon.duties("tile")[:4], daemon.currents("tile")[0]) == ([9, 9, 9, 0], 9667)
    assert "no place for 1 saved LED" in daemon.log
    assert "no longer allowed" in daemon.log
    daemon.stop(signal.SIGKILL)
    (daemon.folder / "buses/sign.json").write_text('{"version": 1, "ori')
    daemon.start()
    assert daemon.duties("tile") == [0] * 24
    assert "is now sign.damaged" in daemon.log
