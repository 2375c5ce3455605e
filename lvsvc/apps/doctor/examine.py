"""Running doctor's checks in order: the board, the service, each bus, sensors and the host."""

from collections.abc import Iterator
from pathlib import Path

from lvsvc.apps.doctor import bus_checks, host_checks, sensor_checks
from lvsvc.apps.doctor.findings import Finding, ok, problem, warning
from lvsvc.board.load import BoardSource
from lvsvc.board.model import Board
from lvsvc.board.problems import BoardError, Problem
from lvsvc.chips import families
from lvsvc.client import Client, Error, SensorInfo


def _of_board(found: Problem) -> Finding:
    return problem(": ".join(filter(None, found[:2])), found.message, found.remedy)


def examine(config: Path | None, device_tree: Path | None, session: bool) -> Iterator[Finding]:
    """`session` says that the service is on the session bus. A finding may come more than once."""
    source, board = BoardSource(families(), config, device_tree), Board(())
    try:
        board = source.load()
    except BoardError as error:
        yield from map(_of_board, error.problems)
    yield from map(_of_board, source.skipped)

    chip_errors, seen_sensors = None, list[SensorInfo]()
    try:
        with Client(session=session) as client:
            if client.is_running():
                chip_errors = {chip.name: chip.last_error for chip in client.chips()}
                seen_sensors = client.sensors()
                yield ok("service", "it is running")
            else:
                yield warning(
                    "service", "it is not running", "start it, or see its log for the reason"
                )
    except Error as error:
        yield problem("D-Bus", str(error), "start dbus-daemon, and install the policy")

    as_service = not session
    for bus in board.buses:
        yield from bus_checks.check_bus(bus, as_service, chip_errors)
        if reason := next(filter(None, ((chip_errors or {}).get(c.name) for c in bus.chips)), ""):
            yield warning(f"bus {bus.name}", f"the service says: {reason}", "see the lines above")
    yield from sensor_checks.check_sensors(board, seen_sensors)
    if as_service:
        yield from host_checks.check_policy()
    yield from host_checks.check_fuse()
    yield from host_checks.check_uleds(board, as_service)
