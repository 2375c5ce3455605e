"""Reading a whole board."""

from pathlib import Path

from lvsvc.board import files
from lvsvc.board.build import build_board
from lvsvc.board.model import Board
from lvsvc.board.problems import BoardError, Problem
from lvsvc.board.section import Section

DEFAULT_PATH = Path("/etc/lvsvc/board.toml")


def load_board(path: Path | None) -> Board:
    """Read the board file and its drop-ins. Raises BoardError with every problem."""
    main = path or DEFAULT_PATH
    paths = files.drop_in_files(main)
    if path is not None or main.exists() or not paths:
        paths.insert(0, main)

    sections: dict[tuple[str, str], Section] = {}
    problems: list[Problem] = []
    all_parsed = True
    for each in paths:
        try:
            problems += files.merge_file(each, sections)
        except BoardError as error:
            problems += error.problems
            all_parsed = False
    board = build_board(list(sections.values()))
    problems += [problem for section in sections.values() for problem in section.problems]
    if all_parsed and not problems and not board.buses:
        problems.append(Problem(str(main), "", "declares no bus", "add a [bus.NAME] table"))
    if problems:
        raise BoardError(problems)
    return board
