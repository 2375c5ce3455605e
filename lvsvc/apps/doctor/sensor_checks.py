"""Checks that each sensor of the board is there, and gives a believable reading in time."""

import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future

from lvsvc.apps.doctor.findings import Finding, ok, problem
from lvsvc.board.model import Board
from lvsvc.client import SensorInfo
from lvsvc.sensors import sysfs
from lvsvc.sensors.quantities import SensorId, sensors_of
from lvsvc.text import either


def check_sensors(board: Board, seen: Iterable[SensorInfo]) -> Iterator[Finding]:
    """`seen` is what a running service says. It has another user, and a sandbox."""
    errors = {(each.name, each.unit): each.error for each in seen}
    for sensor, finding in _read_all(sensors_of(board)):
        error = errors.get((sensor.name, sensor.quantity.unit))
        if error and finding.status == "ok":
            fix = "if this lasts, let the service's user read it, outside /home and /tmp"
            yield _failed(sensor, f"it can be read from here, but the service says: {error}", fix)
        else:
            yield finding


def _read_all(sensors: Iterable[SensorId]) -> Iterator[tuple[SensorId, Finding]]:
    findings = {sensor: Future[Finding]() for sensor in sensors}
    for sensor, finding in findings.items():
        # Not an executor's thread, which the process would wait for as it exits.
        threading.Thread(target=_check, args=(sensor, finding), daemon=True).start()
    deadline_s = time.monotonic() + sysfs.LONGEST_READ_S
    for sensor, finding in findings.items():
        try:
            yield sensor, finding.result(deadline_s - time.monotonic())
        except TimeoutError:
            yield sensor, _failed(sensor, sysfs.TOO_SLOW)


def _check(sensor: SensorId, finding: Future[Finding]) -> None:
    reader = sysfs.Reader(sensor)
    try:
        value = reader.read()
        finding.set_result(ok(str(sensor), f"{value:g} {sensor.quantity.unit} in {reader.file}"))
    except sysfs.NoSensorError as error:
        names = sysfs.names_present(sensor.quantity)
        fix = f"load its driver, or name {either(names) if names else 'its folder'}"
        finding.set_result(_failed(sensor, str(error), fix))
    except sysfs.SensorError as error:
        finding.set_result(_failed(sensor, str(error)))


def _failed(sensor: SensorId, why: str, fix: str = "check its wiring, driver and name") -> Finding:
    return problem(str(sensor), f"{why}; {sensor.quantity.fallback}", fix)
