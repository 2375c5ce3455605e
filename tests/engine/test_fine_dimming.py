"""Fine dimming, judged by each output's mean current after every byte."""

import random
import time
from contextlib import suppress
from itertools import pairwise

import pytest

from lvsvc.chips.cautions import warnings_of
from lvsvc.core.mixer import DEFAULT_LAYER, Fade
from lvsvc.errors import IoError
from lvsvc.mixer.layers import Options
from support.boards import bus, load, lv
from support.harness import Harness

FULL_UA = 25_778


def fine(**keys):
    return lv(**{"fine_dimming": True, "gamma": 2.2} | keys)


def means_ua(chip):
    return [output.duty * output.microamps / 256 for output in chip.outputs()]


def first_ua(sign):
    return means_ua(sign.sim.chips["tile"])[0]


def fade_from_dark(sign, level, frame_count):
    """Each frame is a moment of a fade that is too slow to move by itself."""
    sign.fill("tile", level)
    mixer, hour_ns, means = sign.engine.buses["sign"].contents.mixer, 3600 * 10**9, []
    for frame in range(frame_count + 1):
        fade = Fade(time.monotonic_ns() - frame * hour_ns, frame_count * hour_ns, (0, 0, 0))
        with mixer.locked():
            mixer.set_cell(DEFAULT_LAYER, 0, mixer.cell(DEFAULT_LAYER, 0)._replace(fade=fade))
        sign.run(sign.engine.set_brightness, 255)
        means.append(first_ua(sign))
    return means


def test_a_fade_to_a_tenth_in_three_seconds_is_smooth(harness):
    means = fade_from_dark(harness(bus() + fine()), 26, 3 * 50)
    assert len(set(means)) - 1 >= 40
    assert (means[0], means) == (0, sorted(means))
    assert means[-1] == pytest.approx(FULL_UA * (26 / 255) ** 2.2, rel=0.03)


def test_a_fade_shows_duties_that_no_whole_level_gives(harness):
    """Near the top, gamma makes one level more than two steps of the duty."""
    means = fade_from_dark(harness(bus() + lv(gamma=2.2)), 255, 600)
    assert len(set(means)) == 256


@pytest.mark.parametrize("model", ["lv52511", "lv5239"])
def test_the_light_never_falls_while_the_level_rises(harness, model):
    sign = harness(bus() + fine(model=model, gamma=1))
    means = fade_from_dark(sign, 255, 700)
    assert means == sorted(means)
    assert means[-1] == sign.engine.chips["tile"].driver.currents_ua[0]


def test_a_dim_colour_keeps_its_hue(harness):
    sign = harness(bus() + fine(gamma=1))
    sign.set("tile", [255, 100, 30] * 8)
    sign.run(sign.engine.set_brightness, 5)
    red, green, blue = means_ua(sign.sim.chips["tile"])[:3]
    assert (green / red, blue / red) == pytest.approx((100 / 255, 30 / 255), rel=0.03)


def test_each_colour_takes_the_lowest_current_that_serves_its_brightest_output(harness):
    sign = harness(bus() + fine(gamma=1))
    sign.set("tile", [255, 120, 7, 1, 1, 1] + [0] * 18)
    assert sign.currents("tile")[:3] == [FULL_UA, 12_889, 806]
    assert sign.duties("tile")[:6] == [256, 240, 224, 1, 2, 32]


def test_set_currents_still_means_full_scale(harness):
    sign = harness(bus() + fine(gamma=1))
    sign.on_chip("set_currents", "tile", [12_900])
    sign.fill("tile", 10)
    assert sign.engine.chips["tile"].driver.currents_ua == (12_889,) * 3
    assert first_ua(sign) == pytest.approx(12_889 * 10 / 256, rel=0.005)
    assert sign.engine.get_light(sign.target("tile"))[0] == pytest.approx(2560, rel=0.005)
    sign.fill("tile", 255)
    assert first_ua(sign) == 12_889


def test_open_drain_outputs_beside_the_others_keep_their_duty(harness):
    sign = harness(bus() + fine(gamma=1, output_mode="mixed", open_drain_ma=20))
    sign.set("tile", [4] * 18 + [4, 200, 255] * 2)
    assert sign.duties("tile") == [128] * 18 + [4, 200, 256] * 2


def test_hovering_at_a_boundary_does_not_toggle_the_current(harness):
    sign = harness(bus() + fine(gamma=1))
    for level in range(7, 255, 4):
        currents = []
        for shown in level - 1, level + 1, level - 1, level + 1, level - 1:
            sign.fill("tile", shown)
            currents.append(sign.currents("tile")[0])
        assert len(set(currents[1:])) == 1


class Judge:
    """Each output must stay at or under the greater of its old and its new mean current."""

    def __init__(self, sign):
        self.chips = list(sign.sim.chips.values())
        self.states = [self.state()]
        sign.on_store(lambda chip: self.states.append(self.state()))

    def state(self):
        return [ua for chip in self.chips for ua in means_ua(chip)]

    def check(self):
        old, new = self.states[0], self.state()
        for between in self.states:
            assert all(ua <= max(ends) for ua, *ends in zip(between, old, new, strict=True))
        self.states = [new]


def random_frame(rng, size):
    top = rng.choice([0, 5, 30, 120, 255])
    kinds = [0, top, top, rng.randint(0, top)]
    if rng.random() < 0.3:
        return [rng.choice(kinds) for _ in range(3)] * (size // 3)
    return [rng.choice([*kinds, rng.randint(0, top)]) for _ in range(size)]


@pytest.mark.parametrize(
    "board",
    [
        pytest.param(bus() + fine(count=2), id="plain"),
        pytest.param(bus(wiring="3-wire") + fine(model="lv5239", count=2), id="lv5239"),
        *(
            pytest.param(
                bus(wiring=wiring, budget_ma=200) + fine(count=2, output_drop_v=16, ambient_c=85),
                id=f"limited on {wiring}",
            )
            for wiring in ("i2c", "2-wire")
        ),
    ],
)
def test_no_byte_gives_a_flash_or_passes_a_limit(harness, board):
    sign, rng = harness(board), random.Random(1)
    judge, is_limited = Judge(sign), "budget" in board
    for _ in range(80):
        sign.set("sign", random_frame(rng, 48))
        for state in judge.states if is_limited else ():
            assert sum(state) <= 200_000
            assert max(sum(state[:24]), sum(state[24:])) <= 4.15 * 65 / 125 / 16 * 1e6
        judge.check()


def test_a_budget_is_used_up_and_leaves_the_duties_high(harness):
    sign = harness(bus(budget_ma=30) + fine())
    sign.fill("tile", 255)
    assert 29_800 < sign.sim.chips["tile"].load_ua <= 30_000
    assert min(sign.duties("tile")) > 128
    assert sign.engine.chips["tile"].limited


@pytest.mark.parametrize("bytes_taken", range(1, 13))
def test_a_fault_in_mid_frame_gives_no_flash(harness, bytes_taken):
    sign = harness(bus(wiring="i2c", budget_ma=60) + fine(gamma=1, group_writes=False))
    sign.set("tile", [7, 255, 0] + [0] * 9 + [7, 3, 0] + [0] * 9)
    judge = Judge(sign)

    def note(chip):
        judge.states.append(judge.state())
        if len(judge.states) == bytes_taken + 1:
            sign.fault("tile", "failing")

    sign.on_store(note)
    with suppress(IoError):
        sign.set("tile", frame := [255, 7, 0] + [0] * 9 + [3, 7, 0] + [0] * 9)
    sign.on_store(lambda chip: judge.states.append(judge.state()))
    sign.fault("tile", "none")
    sign.set("tile", frame)
    assert first_ua(sign) == FULL_UA
    judge.check()


@pytest.mark.parametrize("event", ["reload", "restart"])
@pytest.mark.parametrize(("was_fine", "is_fine"), [(True, True), (True, False), (False, True)])
def test_a_change_of_board_gives_no_flash(tmp_path, event, was_fine, is_fine):
    before, after = (bus() + fine(fine_dimming=each) for each in (was_fine, is_fine))
    after += lv("other", address=9)
    with Harness(before, runtime_dir=tmp_path) as sign:
        sign.for_restart = True
        sign.set("tile", [40, 90, 200] * 8)
        judge = Judge(sign)
        if event == "reload":
            sign.sim.wire_up(board := load(after))
            sign.run(sign.runner.apply, board)
    if event == "restart":
        with Harness(after, sign.sim, tmp_path) as sign:
            sign.for_restart = True
    assert (sign.currents("tile")[0] < FULL_UA, first_ua(sign) > 0) == (is_fine, True)
    if was_fine == is_fine:
        assert all(state == judge.states[0] for state in judge.states)
    judge.check()


@pytest.mark.parametrize("event", ["reload", "restart"])
def test_leds_that_go_dark_as_the_key_is_turned_off_do_not_flash(tmp_path, event):
    after = bus() + lv("renamed")
    with Harness(bus() + fine(), runtime_dir=tmp_path) as sign:
        sign.for_restart = True
        sign.fill("tile", 40)
        judge = Judge(sign)
        if event == "reload":
            sign.run(sign.runner.apply, load(after))
    if event == "restart":
        with Harness(after, sign.sim, tmp_path):
            pass
    assert (any(judge.states[0]), any(judge.state())) == (True, False)
    judge.check()


@pytest.mark.parametrize("budget_ma", [None, 620], ids=["fine", "budget"])
def test_a_restart_that_renames_the_bus_still_knows_the_registers(tmp_path, budget_ma):
    """A transient write ends with the process, so the first chip rises and the second falls."""

    def board(name):
        chips = fine(bus=name, count=2, fine_dimming=not budget_ma)
        return bus(name, budget_ma=budget_ma) + chips

    with Harness(board("sign"), runtime_dir=tmp_path) as sign:
        sign.for_restart = True
        sign.set("sign", [255] * 3 + [0] * 45)
        levels = bytes([0] * 24 + [255] * 24 if budget_ma else [40] * 48)
        sign.run(sign.engine.set_frame, sign.target("sign"), levels, Options("top", owner=1))
        judge = Judge(sign)
    # The simulator knows its buses by name, and these must stay the same chips.
    sign.sim.buses["renamed"], sign.sim.wire_up = sign.sim.buses["sign"], lambda _: None
    with Harness(board("renamed"), sign.sim, tmp_path):
        assert judge.state()[0] == FULL_UA
        assert max(map(sum, judge.states)) <= 620_000
        judge.check()


def test_a_period_passes_between_a_lowered_duty_and_a_raised_current(harness):
    sign = harness(bus() + fine(model="lv5239", iref_ohms=30_000, pwm_period_us=8000, gamma=1))
    sign.set("tile", [40, 0, 0] * 8)
    stores = []
    sign.on_store(lambda chip: stores.append((chip.outputs()[0].microamps, time.monotonic())))
    sign.set("tile", [40, 0, 0] * 7 + [255, 0, 0])
    [pause_s] = [new_s - old_s for (old, old_s), (new, new_s) in pairwise(stores) if new > old]
    assert pause_s >= 0.0079


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"output_mode": "open-drain", "open_drain_ma": 10}, "resistors set open-drain"),
        ({"iref_ohms": [27_000] * 3}, "a resistor for each colour"),
        ({"max_current_ma": 1}, "only its lowest current"),
        ({"output_mode": "mixed", "open_drain_ma": 10}, "LEDs 7 and 8"),
    ],
)
def test_check_says_where_the_wiring_gains_nothing(keys, words):
    [warning] = warnings_of(load(bus() + fine(**keys)))
    assert (warning.key, words in warning.message) == ("fine-dimming", True)
    assert not warnings_of(load(bus() + fine()))
