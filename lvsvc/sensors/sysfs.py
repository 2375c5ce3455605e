"""Finding a sensor in sysfs, and reading it. Any call may block for ever."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from lvsvc.errors import Error
from lvsvc.sensors.quantities import Quantity, SensorId
from lvsvc.text import printable, quoted

SYSFS = Path("/sys")
LONGEST_READ_S = 2.0
TOO_SLOW = f"it does not answer within {LONGEST_READ_S:g} s"

_MAX_BYTES = 256


class SensorError(Error):
    """Its text says why there is no reading, and does not name the sensor."""


class NoSensorError(SensorError):
    """No device has the name."""


class Reader:
    def __init__(self, sensor: SensorId) -> None:
        self._sensor = sensor
        self.file: Path | None = None

    def read(self) -> float:
        """In the quantity's unit. After a failure, the next call looks for the sensor anew."""
        quantity, started_s = self._sensor.quantity, time.monotonic()
        file, self.file = self.file, None
        try:
            file = file or _find(self._sensor)
            value = _value(file) / quantity.per_unit
        except OSError as error:
            raise SensorError(printable(f"{error.filename or file}: {error.strerror}")) from None
        except UnicodeError:
            raise SensorError("this locale cannot name its path") from None
        if time.monotonic() - started_s > LONGEST_READ_S:
            raise SensorError(TOO_SLOW)
        low, high = quantity.plausible
        if not low <= value <= high:
            raise SensorError(f"it reads {value:.7g} {quantity.unit}, outside {low} to {high}")
        self.file = file
        return value


def names_present(quantity: Quantity) -> list[str]:
    folders = (folder for each in quantity.classes for folder in _devices(each))
    return sorted({name for f in folders if _channels(f, quantity) for name in _names(f)})


def _find(sensor: SensorId) -> Path:
    """The result has no link in it, since another device may get a number like hwmon0 later."""
    if sensor.name.startswith("/"):
        return _at_path(Path(sensor.name), sensor.quantity)
    for each in sensor.quantity.classes:
        files = [file for folder in _devices(each) for file in _called(folder, sensor)[:1]]
        if len(files) > 1:
            folders = " and ".join(printable(str(file.parent)) for file in files)
            raise SensorError(
                f"several have this name or label, so give the path of one: {folders}"
            )
        if files:
            return files[0]
    raise NoSensorError("there is none with this name or label")


def _at_path(path: Path, quantity: Quantity) -> Path:
    """The path may also be one channel's file, or the device above the sensor's folder."""
    path = Path(os.path.realpath(path, strict=True))
    if re.fullmatch(quantity.file_pattern, path.name) and not path.is_dir():
        return path
    os.listdir(path)  # raises with the reason, if it is no folder or is closed to us
    for folder in path, *sorted(path.glob("hwmon/hwmon*")), *sorted(path.glob("iio:device*")):
        if files := _channels(folder, quantity):
            return files[0]
    raise SensorError(f"this folder holds no reading of {quantity.name}")


def _devices(kind: str) -> Iterator[Path]:
    return (Path(os.path.realpath(link)) for link in sorted((SYSFS / kind).glob("*")))


def _called(folder: Path, sensor: SensorId) -> list[Path]:
    """The channels of a device that the sensor's name stands for."""
    files, name = _channels(folder, sensor.quantity), sensor.name.casefold()
    if files and name in map(str.casefold, _names(folder)):
        return files
    return [file for file in files if _label(_beside(file, "label")).casefold() == name]


def _channels(folder: Path, quantity: Quantity) -> list[Path]:
    """In the order of their numbers, and a converted value before a raw one."""
    files = (file for file in folder.glob("*") if re.fullmatch(quantity.file_pattern, file.name))
    return sorted(files, key=lambda file: (int(re.sub(r"\D", "", file.name) or 0), file.name))


def _names(folder: Path) -> Iterator[str]:
    return filter(None, (_label(folder / each) for each in ("name", "label", "type")))


def _label(file: Path) -> str:
    with suppress(OSError):
        return _text(file)
    return ""


def _beside(file: Path, attribute: str) -> Path:
    return file.with_name(f"{file.name.rsplit('_', 1)[0]}_{attribute}")


def _value(file: Path) -> float:
    value = _number(file)
    if file.name.endswith("_raw"):
        return (value + _attribute(file, "offset", 0)) * _attribute(file, "scale", 1)
    if _attribute(file, "fault", 0):
        raise SensorError("its driver reports a fault")
    return value


def _attribute(file: Path, attribute: str, default: float) -> float:
    """The channel's own, or else the one that all channels of its kind share."""
    own = _beside(file, attribute)
    for each in dict.fromkeys([own, own.with_name(re.sub(r"\d+|_ambient", "", own.name))]):
        with suppress(FileNotFoundError):
            return _number(each)
    # A device that has just gone lacks its scale too, and its raw value must not pass for lux.
    file.stat()
    return default


def _number(file: Path) -> float:
    text = _text(file)
    try:
        return float(text)
    except ValueError:
        raise SensorError(f"{file.name} holds {quoted(text)}, which is no number") from None


def _text(file: Path) -> str:
    with file.open("rb", buffering=0) as opened:
        return opened.read(_MAX_BYTES).decode(errors="replace").strip()
