import random

import pytest

from lvsvc.board.model import Daylight
from lvsvc.sensors.daylight import level_at
from lvsvc.sensors.smoothing import SteadyLight, SteadyTemperature
from support.sensors import CURVE


def smoothed(kind, readings):
    smoother = kind(readings[0])
    return [smoother.add(reading) for reading in readings]


@pytest.mark.parametrize(
    ("curve", "lux", "level"),
    [
        *((CURVE, *point) for point in [(0, 20), *CURVE, (10, 70), (1000, 187.5), (1e5, 255)]),
        ([[0, 0], [10, 100]], 0, 0),
        ([[0, 0], [10, 100]], 2.5, 25),
        ([[1e-320, 0], [1, 100]], 1e-32, 90),
        ([[1e5, 9], [1e5 + 2e-11, 99]], 1e5, 9),
        ([[1, 200], [100, 0]], 10, 100),
    ],
)
def test_the_curve(curve, lux, level):
    assert level_at(Daylight("any", curve), lux) == pytest.approx(level)


@pytest.mark.parametrize("other_lux", [0, 5000], ids=["shadows", "headlights"])
def test_what_lasts_for_six_seconds_is_not_seen_however_often_it_comes(other_lux):
    assert set(smoothed(SteadyLight, ([50] + [other_lux] * 7) * 20)) == {50}


@pytest.mark.parametrize(("before", "after"), [(0, 3), (3, 0), (100, 106), (100, 94)])
def test_a_change_that_lasts_is_taken_at_the_eighth_reading(before, after):
    assert smoothed(SteadyLight, [before] + [after] * 8) == [before] * 8 + [after]


def test_a_noisy_dusk_only_ever_falls_and_keeps_up():
    noise = random.Random(1)
    luxes = [1000 * 0.998**second * noise.uniform(0.9, 1.1) for second in range(3000)]
    steady = smoothed(SteadyLight, luxes)
    assert steady == sorted(steady, reverse=True)
    assert steady[-1] == pytest.approx(1000 * 0.998**3000, rel=0.2)


def test_one_wrong_temperature_changes_nothing():
    assert set(smoothed(SteadyTemperature, [20, 85, 20, 20, -40, 20] * 5)) == {20}


def test_warmth_counts_at_once_and_cold_after_ten_readings():
    assert smoothed(SteadyTemperature, [20, 20.5, 20.5]) == [20, 20, 20.5]
    assert smoothed(SteadyTemperature, [20] + [17] * 11) == [20] * 11 + [17]


def test_a_noisy_temperature_does_not_hunt():
    noise = random.Random(1)
    steady = smoothed(SteadyTemperature, [50 + noise.uniform(-1, 1) for _ in range(3000)])
    assert steady == sorted(steady)
    assert 50 < steady[-1] <= 51
