"""Finding the LEDs that a target stands for on a board, without a running service."""

from collections.abc import Iterable

from lvsvc.board.model import Board, Group
from lvsvc.ipc.targets import Directory, Part


def directory_of(board: Board) -> Directory:
    """For looking up many targets."""
    chips = [(bus, chip) for bus in board.buses for chip in bus.chips]
    directory = Directory(
        ((led.name, bus.name, chip.name) for bus, chip in chips for led in chip.leds),
        [Part("bus", bus.name) for bus in board.buses] + [Part("chip", c.name) for _, c in chips],
    )
    for group in board.groups:
        directory.set_group(group.name, group.leds)
    return directory


def resolve(board: Board, target: str | Iterable[str]) -> tuple[str, ...]:
    """The names of the LEDs of a name, a glob or a list of them: in order, each LED once.

    Raises InvalidArgsError if a name is ambiguous, and its UnknownTargetError if one is unknown.
    """
    return directory_of(board).expand_all(target)


def group_named(board: Board, target: str) -> Group | None:
    """The group that a target names, if it names one."""
    part = directory_of(board).find(target)
    return next((group for group in board.groups if part == ("group", group.name)), None)
