"""`lvsvc decode`, which prints the writes and the violations in a logic analyser's capture."""

from argparse import Namespace

from lvsvc.apps.decode.capture import MAX_CAPTURE_MIB, USUAL_NAMES
from lvsvc.apps.decode.report import decode
from lvsvc.board.load import BoardSource
from lvsvc.board.model import Bus
from lvsvc.chips import families
from lvsvc.content.files import within
from lvsvc.errors import Error
from lvsvc.terminal.tables import print_json
from lvsvc.text import counted, either, quoted


def run(arguments: Namespace) -> int:
    bus = _find_bus(arguments) if arguments.bus else None
    channels = {name: getattr(arguments, name) for name in USUAL_NAMES}
    try:
        with open(0 if str(arguments.file) == "-" else arguments.file, "rb") as file:
            data = within(file, MAX_CAPTURE_MIB, "export a shorter part of the capture").read()
        report = decode(data, channels, arguments.protocol, bus)
    except Error as error:
        raise Error(f"{arguments.file}: {error}") from None
    violations = sum(row.kind == "violation" for row in report.rows)
    if arguments.json:
        events = [row._asdict() for row in report.rows]
        print_json(
            {"protocol": report.protocol, "resolution_ns": report.resolution_ns, "events": events}
        )
        return int(violations > 0)
    for time_ns, kind, text in report.rows:
        print(f"{time_ns / 1e6:14.6f} ms  {'! ' if kind == 'violation' else ''}{text}")
    writes = len(report.rows) - violations
    print(f"{report.protocol}: {counted(writes, 'write')}, {counted(violations, 'violation')}")
    if report.is_too_coarse:
        print(f"With {report.resolution_ns:.0f} ns between samples, not all is judged.")
    return int(violations > 0)


def _find_bus(arguments: Namespace) -> Bus:
    board = BoardSource(families(), arguments.config, arguments.device_tree).load()
    buses = {bus.name: bus for bus in board.buses}
    if arguments.bus not in buses:
        raise Error(f"there is no bus {quoted(arguments.bus)}; name {either(buses)}")
    return buses[arguments.bus]
