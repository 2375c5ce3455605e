"""lvsvc doctor"""

from argparse import Namespace
from collections.abc import Iterator

from lvsvc.board.load import BoardSource
from lvsvc.board.model import Board
from lvsvc.board.problems import BoardError, Problem
from lvsvc.bringup import bus_checks, host_checks
from lvsvc.bringup.findings import Finding, ok, problem, warning
from lvsvc.chips import families
from lvsvc.client import Client, Error
from lvsvc.terminal.tables import print_json
from lvsvc.text import counted, printable


def run(arguments: Namespace) -> int:
    findings = list(dict.fromkeys(_examine(arguments)))
    problems = sum(finding.status == "problem" for finding in findings)
    if arguments.json:
        print_json([finding._asdict() for finding in findings])
        return int(problems > 0)
    for status, subject, message, fix in findings:
        print(printable(f"{status:8} {subject}: {message}"))
        if fix:
            print(printable(f"{'':8}   fix: {fix}"))
    print(f"\n{counted(problems, 'problem')}.")
    print("On 2-wire and 3-wire, only `lvsvc identify` can show that a chip is there.")
    return int(problems > 0)


def _of_board(found: Problem) -> Finding:
    return problem(": ".join(filter(None, found[:2])), found.message, found.remedy)


def _examine(arguments: Namespace) -> Iterator[Finding]:
    source, board = BoardSource(families(), arguments.config, arguments.device_tree), Board(())
    try:
        board = source.load()
    except BoardError as error:
        yield from map(_of_board, error.problems)
    yield from map(_of_board, source.skipped)

    chip_errors = None
    try:
        with Client(session=arguments.session) as client:
            if client.is_running():
                chip_errors = {chip.name: chip.last_error for chip in client.chips()}
                yield ok("service", "it is running")
            else:
                yield warning(
                    "service", "it is not running", "start it, or see its log for the reason"
                )
    except Error as error:
        yield problem("D-Bus", str(error), "start dbus-daemon, and install the policy")

    as_service = not arguments.session
    for bus in board.buses:
        yield from bus_checks.check_bus(bus, as_service, chip_errors)
        if reason := next(filter(None, ((chip_errors or {}).get(c.name) for c in bus.chips)), ""):
            yield warning(f"bus {bus.name}", f"the service says: {reason}", "see the lines above")
    if as_service:
        yield from host_checks.check_policy()
    yield from host_checks.check_fuse()
    yield from host_checks.check_uleds(board, as_service)
