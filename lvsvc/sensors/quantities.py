"""What a sensor can measure, and how the kernel presents each quantity."""

from collections.abc import Callable
from typing import NamedTuple

from lvsvc.board.daylight import MAX_LUX
from lvsvc.board.model import Board
from lvsvc.chips import ambient_sensor_of
from lvsvc.sensors.smoothing import Smoother, SteadyLight, SteadyTemperature

_IIO = "bus/iio/devices"


class Quantity(NamedTuple):
    name: str
    unit: str
    per_unit: int  # the kernel's number for one unit
    plausible: tuple[float, float]
    # Where devices are listed. A thermal zone is also a hwmon device, so the first match counts.
    classes: tuple[str, ...]
    file_pattern: str  # of a file that holds a reading
    smoother: Callable[[float], Smoother]
    fallback: str  # what happens without the sensor


LIGHT = Quantity(
    name="light",
    unit="lux",
    per_unit=1,
    plausible=(0, MAX_LUX),
    classes=(_IIO,),
    file_pattern=r"in_illuminance\d*_(input|raw)",
    smoother=SteadyLight,
    fallback="daylight keeps its last value, or else takes the curve's highest",
)
TEMPERATURE = Quantity(
    name="temperature",
    unit="°C",
    per_unit=1000,
    plausible=(-60, 150),
    classes=("class/thermal", "class/hwmon", _IIO),
    file_pattern=r"temp|temp\d+_input|in_temp(\d*|_ambient)_(input|raw)",
    smoother=SteadyTemperature,
    fallback="the heat limit falls back to ambient-c",
)


class SensorId(NamedTuple):
    """One device may measure both quantities, and then counts as two sensors."""

    quantity: Quantity
    name: str

    def __str__(self) -> str:
        return f"{self.quantity.name} sensor {self.name}"


def sensors_of(board: Board) -> list[SensorId]:
    ambient = (ambient_sensor_of(chip) for bus in board.buses for chip in bus.chips)
    light = [SensorId(LIGHT, board.daylight.sensor)] if board.daylight else []
    return [*light, *dict.fromkeys(SensorId(TEMPERATURE, each.name) for each in ambient if each)]
