"""From readings, one a second, to a value that stays put through noise and brief changes."""

from collections import deque
from typing import Protocol

_LIGHT_READINGS = 8
_LIGHT_BAND = 0.05
_COOLING_READINGS = 10
_COOLING_BAND_C = 2


class Smoother(Protocol):
    def add(self, reading: float) -> float:
        """Returns the steady value."""


class SteadyLight:
    """It moves only when all recent readings agree on the direction, and as far as all agree."""

    def __init__(self, lux: float) -> None:
        self._lux = lux
        self._recent = deque([lux], _LIGHT_READINGS)

    def add(self, reading: float) -> float:
        self._recent.append(reading)
        agreed_lux = min(max(self._lux, min(self._recent)), max(self._recent))
        if abs(agreed_lux - self._lux) > _LIGHT_BAND * self._lux:
            self._lux = agreed_lux
        return self._lux


class SteadyTemperature:
    """It rises with the second warmer reading, and falls only once the air is clearly cooler."""

    def __init__(self, celsius: float) -> None:
        self._celsius = celsius
        self._readings = deque([celsius] * 3, 3)
        self._medians = deque([celsius], _COOLING_READINGS)

    def add(self, reading: float) -> float:
        self._readings.append(reading)
        self._medians.append(sorted(self._readings)[1])
        highest_c = max(self._medians)
        if not self._celsius - _COOLING_BAND_C <= highest_c <= self._celsius:
            self._celsius = highest_c
        return self._celsius


def toward(value: float, goal: float, step: float) -> float:
    return min(max(goal, value - step), value + step)
