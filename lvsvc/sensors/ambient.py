"""The temperature from which each chip's heat limit is worked out, and its way to a new one."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from lvsvc.chips import family_of
from lvsvc.chips.driver import Driver
from lvsvc.chips.heat import AmbientSensor, HeatLimit
from lvsvc.engine.runner import Runner
from lvsvc.sensors.sensor import Sensor
from lvsvc.sensors.smoothing import toward

# This changes a limit by about 1 % at 85 °C, and ten steps a second outrun any air.
_STEP_C = 0.5


class _Chip(NamedTuple):
    driver: Driver
    limit: HeatLimit
    sensor: AmbientSensor
    bus: str


def _set_all(changes: Iterable[tuple[_Chip, float]]) -> None:
    for chip, celsius in changes:
        chip.limit.set_ambient(chip.driver.core, celsius)


class Ambients:
    def __init__(self, runner: Runner, sensor_named: Callable[[str], Sensor]) -> None:
        self._runner = runner
        self._sensor_named = sensor_named
        self._chips: dict[str, _Chip] = {}
        self.celsius: dict[str, float] = {}  # by chip

    def follow_board(self) -> None:
        """Before any bus has the new drivers, so that they may be set from this thread."""
        known, self._chips = {chip.driver for chip in self._chips.values()}, {}
        for name, running in self._runner.inventory.chips.items():
            setup = running.driver.config.setup
            if (limit := family_of(setup.model).heat_limit(setup)) and limit.sensor:
                bus = running.bus.config.name
                self._chips[name] = _Chip(running.driver, limit, limit.sensor, bus)
        self.celsius = {
            name: self.celsius.get(name, self._goal_c(chip)) for name, chip in self._chips.items()
        }
        _set_all(
            (c, self.celsius[name]) for name, c in self._chips.items() if c.driver not in known
        )

    def step(self) -> bool:
        """Returns whether any moved."""
        chips = self._chips.items()
        return self._move({n: toward(self.celsius[n], self._goal_c(c), _STEP_C) for n, c in chips})

    def fall_back(self) -> None:
        """LEDs may stay lit after a stop, when nobody follows the air."""
        chips = self._chips.items()
        self._move({name: max(self.celsius[name], c.sensor.fallback_c) for name, c in chips})

    def _move(self, celsius_by_chip: Mapping[str, float]) -> bool:
        changes: dict[str, list[tuple[_Chip, float]]] = {}
        for name, celsius in celsius_by_chip.items():
            if celsius != self.celsius[name]:
                self.celsius[name], chip = celsius, self._chips[name]
                changes.setdefault(chip.bus, []).append((chip, celsius))
        for bus, each in changes.items():
            self._runner.inventory.buses[bus].controller.submit(partial(_set_all, each))
        return bool(changes)

    def _goal_c(self, chip: _Chip) -> float:
        sensor, fallback_c = self._sensor_named(chip.sensor.name), chip.sensor.fallback_c
        if sensor.steady is None:
            return fallback_c
        # Heat may be what broke the sensor, so a fault never raises a limit.
        return max(sensor.steady, fallback_c) if sensor.has_failed else sensor.steady
