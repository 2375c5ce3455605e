"""Sensors in folders, the real threads and simulated chips. Only the pace is quicker."""

import asyncio
import logging
import math
import threading
import time
from itertools import pairwise

import pytest

from lvsvc.sensors import follower, poller, sensor, sysfs
from support import boards
from support.boards import bus, lv, ncp
from support.harness import Harness
from support.sensors import daylight, hot_chip, hot_duty

NEVER_S = 1e6
ON = {"default_state": "on"}


class Sign(Harness):
    """`seen` has each duty that the first output of a chip has shown while it was lit."""

    def __init__(self, text, runtime_dir, sim=None):
        super().__init__(text, sim, runtime_dir)
        self._runtime_dir = runtime_dir
        self.seen = {}
        self.on_store(self._note)

    def _note(self, chip):
        name = next(name for name, each in self.sim.chips.items() if each is chip)
        seen, duty = self.seen.setdefault(name, []), chip.outputs()[0].duty
        if (duty or seen) and [duty] != seen[-1:]:
            seen.append(duty)

    def before_start(self):
        self.follower = self.run(follower.Follower, self.runner, self._runtime_dir)
        self.run(self.follower.start)

    def __exit__(self, *exception):
        self.run(self.follower.stop, self.for_restart)
        super().__exit__(*exception)

    def reload(self, text):
        self.sim.wire_up(board := boards.load(text))
        self.on_store(self._note)
        self.run(self.runner.apply, board)

    @property
    def sensors(self):
        return self.engine.surroundings.sensors

    def wait_for_duty(self, chip, duty):
        self.wait_for(lambda: self.duties(chip)[0] == duty)


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    """No time limit runs out unless a test lowers it."""
    monkeypatch.setattr(poller, "PERIOD_S", 0.003)
    monkeypatch.setattr(follower, "STEP_MS", 1)
    monkeypatch.setattr(sensor, "STALE_AFTER_S", NEVER_S)
    monkeypatch.setattr(poller, "GIVE_UP_AFTER_S", NEVER_S)
    monkeypatch.setattr(sysfs, "LONGEST_READ_S", NEVER_S)
    monkeypatch.setattr(follower, "FIRST_READING_S", NEVER_S)
    monkeypatch.setattr(follower, "OVERDUE_AFTER_S", NEVER_S)


@pytest.fixture
def fail(monkeypatch):
    """Waits until every sensor has been given up, which the test has spoiled."""

    def fail(sign, words=""):
        with monkeypatch.context() as patch:
            patch.setattr(sensor, "STALE_AFTER_S", 0.05)
            sign.wait_for(lambda: all(s.has_failed and words in s.error for s in sign.sensors))

    return fail


@pytest.fixture
def start(stack, tmp_path):
    return lambda text, sim=None: stack.enter_context(Sign(text, tmp_path / "run", sim))


def lit(light):
    return bus() + lv(**ON) + daylight(light.name)


def warm(air, **keys):
    return bus() + hot_chip(air.name, **ON, **keys)


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


def steps(duties):
    return [after - before for before, after in pairwise(duties)]


def test_a_start_at_night_is_dim_from_the_first_frame_and_dawn_comes_in_small_steps(
    start, light, monkeypatch
):
    sign = start(lit(light.set(0.5)))
    assert sign.seen["tile"] == [20]
    factors, set_daylight = [], sign.runner.set_daylight
    monkeypatch.setattr(
        sign.runner, "set_daylight", lambda f, ms: (factors.append(f), set_daylight(f, ms))
    )
    light.set(100)
    sign.wait_for_duty("tile", 120)
    assert min(steps(sign.seen["tile"])) > 0
    assert max(steps([20 / 255, *factors])) < 3 / 255


def test_the_master_brightness_and_daylight_multiply(start, light):
    sign = start(lit(light.set(100)))
    sign.run(sign.engine.set_brightness, 51)
    assert (sign.duties("tile")[0], sign.engine.brightness) == (24, 51)


def test_noise_sends_no_frame(start, light):
    sign = start(lit(light.set(100)))
    frames = sign.engine.buses["sign"].statistics["frames"]
    for lux in [104, 103, 97, 96] * 5:
        light.set(lux)
        sign.wait_for(lambda lux=lux: sign.sensors[0].reading == lux)
    assert sign.engine.buses["sign"].statistics["frames"] == frames


def test_the_heat_limit_follows_the_air_to_both_sides_of_ambient_c(start, air):
    sign = start(warm(air.set(-10)))
    assert sign.seen["hot"] == [hot_duty(25)] == [137]
    for celsius in 100, 50:
        air.set(celsius)
        sign.wait_for_duty("hot", hot_duty(celsius))
    assert sign.engine.chips["hot"].limited
    air.set(150)
    sign.wait_for(lambda: not any(sign.duties("hot")))


def test_a_chip_that_is_cool_at_ambient_c_is_limited_in_hotter_air(start, air):
    sign = start(warm(air.set(25), output_drop_v=0.5))
    assert sign.duties("hot")[0] == 256
    air.set(130)
    sign.wait_for_duty("hot", int(256 * 0.2 / (24 * 0.0324 * 0.5)))


@pytest.mark.parametrize(("celsius", "allowed_ua"), [(25, 312_500), (85, 125_000), (140, 0)])
def test_the_heat_limit_of_a_charge_pump(start, air, celsius, allowed_ua):
    keys = {"output_drop_v": 2, "ambient_c": 60, "ambient_sensor": air.set(celsius).name}
    sign = start(bus("front", "i2c") + ncp(torch_max_ma=50, **keys))
    sign.fill("panel", 255)
    assert allowed_ua - 8000 <= sum(sign.currents("panel")) <= allowed_ua


FAULTS = {
    "missing": (lambda fake: fake.remove(), "holds no reading"),
    "hanging": (lambda fake: fake.hang(), "does not answer"),
    "absurd": (lambda fake: fake.set(-127), "it reads -127"),
    "garbled": (lambda fake: fake.set("n/a"), "no number"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_without_its_sensor_the_heat_limit_is_that_of_ambient_c(start, air, fault, fail, caplog):
    sign, (spoil, words) = start(warm(air.set(20))), FAULTS[fault]
    spoil(air)
    fail(sign, words)
    sign.wait_for_duty("hot", hot_duty(70))
    sign.fill("hot", 9)
    assert sign.duties("hot")[0] == 9
    [line] = warnings(caplog)
    assert line.startswith(f"temperature sensor {air.name}: ")
    assert line.endswith("ambient-c")


def test_a_fault_never_raises_a_limit_or_changes_daylight(start, air, light, fail):
    sign = start(lit(light.set(100)) + hot_chip(air.set(120).name, **ON))
    air.remove()
    light.remove()
    fail(sign)
    sign.run(asyncio.sleep, 0.05)  # for a wrong step to be made
    sign.run(sign.runner.ping)
    assert sign.seen == {"tile": [120], "hot": [hot_duty(120)]}


def test_a_sensor_that_comes_and_goes_has_one_fault(start, air, fail, caplog, monkeypatch):
    caplog.set_level(logging.INFO)
    monkeypatch.setattr(sensor, "FAULT_ENDS_AFTER_S", NEVER_S)
    sign = start(warm(air))
    for _ in range(2):
        sign.wait_for_duty("hot", hot_duty(70))
        air.set(50)
        sign.wait_for_duty("hot", hot_duty(50))
        air.remove()
        fail(sign)
    assert (len(warnings(caplog)), "works again" in caplog.text) == (1, False)
    air.set(50)
    monkeypatch.setattr(sensor, "FAULT_ENDS_AFTER_S", 0)
    sign.wait_for(lambda: "works again" in caplog.text)


def test_a_light_sensor_that_comes_late_causes_no_flash(start, light):
    sign = start(lit(light))
    light.set(10)
    sign.wait_for_duty("tile", 70)
    assert (sign.seen["tile"][0], max(sign.seen["tile"])) == (20, 70)


def test_a_light_sensor_that_never_answers_leaves_the_sign_readable(start, light, monkeypatch):
    monkeypatch.setattr(follower, "FIRST_READING_S", 0.01)
    monkeypatch.setattr(follower, "OVERDUE_AFTER_S", 0.05)
    light.hang()
    sign = start(bus() + lv(**ON) + daylight(light.name, [[1, 20], [100, 60]]))
    sign.wait_for_duty("tile", 60)
    sign.reload(bus() + lv(**ON))
    sign.wait_for_duty("tile", 256)


def test_a_thread_that_the_system_denies_is_a_fault_until_it_is_granted(start, light, monkeypatch):
    def deny_sensors(thread, start=threading.Thread.start):
        if light.name in thread.name:
            raise RuntimeError("can't start new thread")
        start(thread)

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", deny_sensors)
        sign = start(lit(light.set(10)))
        assert "new thread" in sign.sensors[0].error
    sign.wait_for_duty("tile", 70)


def test_a_read_that_never_ends_does_not_hide_a_sensor_that_is_back(start, air, fail, monkeypatch):
    sign = start(warm(air.set(20)))
    air.hang()
    fail(sign)
    sign.wait_for_duty("hot", hot_duty(70))
    air.set(50)
    monkeypatch.setattr(poller, "GIVE_UP_AFTER_S", 0.05)
    sign.wait_for_duty("hot", hot_duty(50))


def test_threads_that_hang_stay_few(start, air, monkeypatch):
    monkeypatch.setattr(follower, "FIRST_READING_S", 0)
    monkeypatch.setattr(poller, "GIVE_UP_AFTER_S", 0.001)
    air.hang()
    started_s, sign = time.monotonic(), start(warm(air))
    sign.run(asyncio.sleep, 0.3)
    threads = sum(air.name in thread.name for thread in threading.enumerate())
    assert threads <= 2 + math.log2((time.monotonic() - started_s) / 0.001)


def test_leds_that_stay_lit_after_a_stop_are_left_within_the_limit_of_ambient_c(tmp_path, air):
    with Sign(bus(on_exit="hold") + hot_chip(air.set(0).name, **ON), tmp_path / "run") as sign:
        assert sign.duties("hot")[0] == hot_duty(25)
    assert sign.duties("hot")[0] == hot_duty(70)


def test_a_reload_gives_new_chips_and_buses_the_present_values_at_once(start, air, light):
    text = lit(light.set(5000)) + hot_chip(air.set(110).name, **ON)
    sign = start(text)
    [duty] = sign.seen["tile"]
    text = text.replace("address = 1", "address = 1\ngamma = 2") + bus("b", "3-wire")
    sign.reload(text + lv("new", bus="b", **ON) + hot_chip(air.name, "too", bus="b", **ON))
    hot = [hot_duty(110)]
    assert sign.seen == {"tile": [duty], "new": [duty], "hot": hot, "too": hot}


def test_a_reload_follows_a_new_curve_and_ends_the_threads_of_old_sensors(start, air, light):
    sign = start(lit(light.set(100)) + hot_chip(air.set(20).name, **ON))
    sign.reload(
        bus() + lv(**ON) + hot_chip(None, **ON) + daylight(light.name, [[0, 0], [200, 200]])
    )
    assert sign.duties("hot")[0] == hot_duty(70)
    sign.wait_for_duty("tile", 100)
    sign.wait_for(lambda: not any(air.name in thread.name for thread in threading.enumerate()))


@pytest.mark.parametrize("meanwhile", ["steady", "missing", "headlight"])
def test_a_restart_changes_nothing(tmp_path, air, light, meanwhile, monkeypatch):
    text = lit(light.set(100)) + hot_chip(air.set(50).name, **ON)
    with Sign(text, tmp_path / "run") as first:
        first.for_restart = True
    monkeypatch.setattr(poller, "PERIOD_S", NEVER_S)
    if meanwhile == "missing":
        air.remove()
        light.remove()
    elif meanwhile == "headlight":
        light.set(20_000)
    with Sign(text, tmp_path / "run", first.sim) as second:
        second.run(asyncio.sleep, 0.05)  # for a wrong step to be made
        second.for_restart = True
    assert second.seen == first.seen == {"tile": [120], "hot": [hot_duty(50)]}


def test_a_restart_does_not_dim_a_sign_whose_sensor_never_came(tmp_path, light, monkeypatch):
    text = bus() + lv(**ON) + daylight(light.name, [[1, 20], [100, 30]])
    with monkeypatch.context() as patch:
        patch.setattr(follower, "OVERDUE_AFTER_S", 0)
        with Sign(text, tmp_path / "run") as first:
            first.wait_for_duty("tile", 30)
            first.for_restart = True
    with Sign(text, tmp_path / "run", first.sim) as second:
        assert second.seen["tile"] == [30]


@pytest.mark.parametrize(("last_c", "limit_c"), [(0, 70), (120, 120)])
def test_a_restart_does_not_forget_a_fault(tmp_path, air, fail, caplog, last_c, limit_c):
    text = warm(air.set(last_c))
    with Sign(text, tmp_path / "run") as first:
        air.remove()
        fail(first)
        first.wait_for_duty("hot", hot_duty(limit_c))
        first.for_restart = True
    caplog.clear()
    with Sign(text, tmp_path / "run", first.sim) as second:
        second.run(asyncio.sleep, 0.05)  # for a wrong step to be made
        second.run(second.runner.ping)
        assert second.seen["hot"] == [hot_duty(limit_c)]
        second.wait_for(lambda: warnings(caplog))
        air.set(50)
        second.wait_for_duty("hot", hot_duty(50))
    assert len(warnings(caplog)) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"boot_id":"', '"boot_id":"x'),
        ('"stopped_s":', '"stopped_s":-'),
        ('"daylight":', '"daylight":-'),
    ],
    ids=["another boot", "long ago", "damaged"],
)
def test_a_start_ignores_what_no_longer_holds(start, tmp_path, light, old, new):
    with Sign(lit(light.set(100)), tmp_path / "run"):
        pass
    file = tmp_path / "run/sensors.json"
    file.write_text(file.read_text().replace(old, new))
    assert start(lit(light.set(1))).seen["tile"] == [20]
