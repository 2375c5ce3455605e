"""Reading and checking the [daylight] table."""

from lvsvc.board.model import Daylight
from lvsvc.board.section import Section, is_number
from lvsvc.board.sensors import read_sensor
from lvsvc.text import quoted

KEYS = ("sensor", "brightness-by-lux", "optional")
# Full sunlight is about 120,000.
MAX_LUX = 200_000

CURVE = "brightness-by-lux"
_EXAMPLE = "[[1, 20], [100, 120], [10000, 255]]"


def read_daylight(section: Section) -> Daylight | None:
    section.allow_only(KEYS)
    if section.flag("optional", False) and "sensor" not in section:
        return None
    section.require("sensor", '"veml7700"')
    section.require(CURVE, _EXAMPLE)
    sensor = read_sensor(section, "sensor")
    points = _read_curve(section) if CURVE in section else ()
    return Daylight(sensor, points) if sensor and points else None


def _read_curve(section: Section) -> tuple[tuple[float, float], ...]:
    value = section.value(CURVE)
    if not (isinstance(value, list) and len(value) > 1 and all(map(_is_pair, value))):
        section.reject(CURVE, f"two or more [lux, brightness] without quotes, as in {_EXAMPLE}")
        return ()
    for index, (lux, level) in enumerate(value):
        if not 0 <= lux <= MAX_LUX:
            message, remedy = "its lux is out of range", f"use 0 to {MAX_LUX}"
        elif not (0 <= level <= 255 and level == int(level)):
            message, remedy = "its brightness is not valid", "use a whole number from 0 to 255"
        elif index and lux <= value[index - 1][0]:
            message, remedy = "its lux is not above the one before", "go from dark to bright"
        else:
            continue
        section.report(CURVE, f"{quoted([lux, level])}: {message}", remedy)
        return ()
    if max(level for _, level in value) <= 1:
        section.report(CURVE, "this leaves the board all but dark", "use 255 for full, not 1")
        return ()
    return tuple((lux, level) for lux, level in value)


def _is_pair(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(is_number, value))
