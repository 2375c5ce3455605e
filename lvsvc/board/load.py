"""Reading a whole board: the device tree, and the files that add to it or override it."""

import os
from collections.abc import Sequence
from pathlib import Path

from lvsvc.board import counts, misplaced
from lvsvc.board.build import build_board
from lvsvc.board.daylight import read_daylight
from lvsvc.board.family import Rules
from lvsvc.board.files import read_files
from lvsvc.board.groups import read_groups
from lvsvc.board.model import Board
from lvsvc.board.problems import BoardError, Problem
from lvsvc.board.scenes import read_scenes
from lvsvc.board.schedule import read_schedule
from lvsvc.board.section import KINDS, Names, Section
from lvsvc.board.shapes import ReadLayouts
from lvsvc.board.stage import scene_problems
from lvsvc.board.tree.buses import Branch, read_tree
from lvsvc.text import limited_suggestions

DEFAULT_PATH = Path("/etc/lvsvc/board.toml")
DEFAULT_TREE = Path("/sys/firmware/devicetree/base")

_DECLARING_KEYS = {"bus": "protocol", "chip": "model", "led": "outputs"}
_PARENT_KEYS = {"chip": "bus", "led": "chip"}


class BoardSource:
    """A bad file raises BoardError, with every problem. A bad tree node is skipped."""

    def __init__(
        self, families: Sequence[Rules], config: Path | None, tree: Path | None = None
    ) -> None:
        self._families = families
        self._config = config
        self._tree = tree
        self._tables: list[Section] = []
        self._branches: list[Branch] = []
        self._layouts: ReadLayouts = {}
        self.skipped: list[Problem] = []

    def load(self) -> Board:
        if self._tree and not self._tree.is_dir():
            remedy = f"name a folder that is laid out like {DEFAULT_TREE}"
            raise BoardError([Problem(str(self._tree), "", "is no folder", remedy)])
        main = self._config or DEFAULT_PATH
        tables, problems = read_files(main, required=self._config is not None)
        branches = read_tree(self._families, self._tree or DEFAULT_TREE)
        layouts: ReadLayouts = {}
        board, skipped = _combine(self._families, branches, tables, problems, layouts)
        # A board needs a bus, unless the service is running and its overlay has been removed.
        if not board.buses and (skipped or not self._branches):
            state = "declares no bus" if os.path.lexists(main) else "does not exist"
            remedy = "write a [bus.NAME] table there, or describe the chips in the device tree"
            raise BoardError(skipped or [Problem(str(main), "", state, remedy)])
        self._tables, self._branches, self.skipped = tables, branches, skipped
        self._layouts = layouts
        return board

    def rescan(self) -> Board:
        """Read the tree again, but not the files. A bus whose node has gone is kept as absent."""
        branches = read_tree(self._families, self._tree or DEFAULT_TREE)
        names = {(section.kind, section.name) for each in branches for section in each.sections}
        folders = {branch.folder for branch in branches}
        for old in self._branches:
            is_replaced = not names.isdisjoint((each.kind, each.name) for each in old.sections)
            if old.sections and old.folder not in folders and not is_replaced:
                old.sections[0].has_vanished = True
                branches.append(old)
        board, self.skipped = _combine(
            self._families, branches, self._tables, [], self._layouts, is_rescan=True
        )
        self._branches = branches
        return board


def load_board(families: Sequence[Rules], config: Path | None, tree: Path | None = None) -> Board:
    """Like BoardSource.load(), but what the service would only skip is an error too."""
    source = BoardSource(families, config, tree)
    board = source.load()
    if problems := [*source.skipped, *scene_problems(board)]:
        raise BoardError(problems)
    return board


def _combine(
    families: Sequence[Rules],
    branches: list[Branch],
    tables: list[Section],
    file_problems: list[Problem],
    layouts: ReadLayouts,
    is_rescan: bool = False,
) -> tuple[Board, list[Problem]]:
    groups = [table.copy() for table in tables if table.kind == "group" and not _is_idle(table)]
    shows = [table.copy() for table in tables if table.kind in ("scene", "schedule")]
    daylight = next((table.copy() for table in tables if table.kind == "daylight"), None)
    tables = [table for table in tables if table.kind in KINDS]
    nodes = [section for branch in branches for section in branch.sections]
    skipped = [problem for branch in branches for problem in branch.problems]
    dropped: set[tuple[str, str]] = set()
    while True:
        sections = _merge(nodes, tables, dropped)
        board = build_board(families, sections)
        problems = [problem for section in sections for problem in section.problems]
        # A problem that remains without the files is the tree's, and only skips its node.
        own = _problems_alone(families, _merge(nodes, [], dropped)) if problems else set()
        bad = [section for section in sections if not own.isdisjoint(section.problems)]
        if not bad:
            break
        skipped += [problem for problem in problems if problem in own]
        dropped |= {(section.kind, section.name) for section in bad}
    # A member may be missing through no fault of its group, which then does without it.
    is_partial = is_rescan or bool(file_problems or problems or skipped)
    misplaced.take_out(families, groups)
    board = board._replace(groups=read_groups(board, groups, layouts, is_partial))
    # No group may keep the service from following an overlay. One that no longer fits has no shape.
    if not is_rescan:
        problems += [problem for section in groups for problem in section.problems]
    if shows:
        board = _with_scenes(board, shows)
        problems += [problem for section in shows for problem in section.problems]
    if daylight:
        misplaced.take_out(families, [daylight])
        board = board._replace(daylight=read_daylight(daylight))
        problems += daylight.problems
    if file_problems or problems:
        raise BoardError([*file_problems, *problems, *skipped])
    return board, list(dict.fromkeys(skipped))


@limited_suggestions(100)
def _with_scenes(board: Board, sections: list[Section]) -> Board:
    scenes = read_scenes([section for section in sections if section.kind == "scene"])
    names = Names([scene.name for scene in scenes])
    schedules = (read_schedule(each, names) for each in sections if each.kind == "schedule")
    return board._replace(scenes=scenes, schedule=next(schedules, ()))


def _is_idle(group: Section) -> bool:
    """Whether the table only overrides a group that is not there."""
    return group.value("optional") is True and "leds" not in group


def _problems_alone(families: Sequence[Rules], sections: list[Section]) -> set[Problem]:
    build_board(families, sections)
    return {problem for section in sections for problem in section.problems}


def _merge(
    nodes: Sequence[Section], tables: Sequence[Section], dropped: set[tuple[str, str]]
) -> list[Section]:
    merged = {(node.kind, node.name): node.copy() for node in nodes}
    gone, idle = set(dropped), set()
    for table in map(Section.copy, tables):
        key, optional = (table.kind, table.name), table.flag("optional", False)
        table.entries.pop("optional", None)
        if key in merged:
            merged[key].override(table)
            continue
        merged[key] = table
        if optional and _DECLARING_KEYS[table.kind] not in table:
            idle.add(key)
    bases = counts.find_changes(merged.values())
    gone |= idle - {("chip", name) for name in bases}
    # Whatever belongs to a dropped bus or chip goes with it.
    for kind, parent_kind in _PARENT_KEYS.items():
        children = (section for section in merged.values() if section.kind == kind)
        gone |= {
            (kind, s.name) for s in children if (parent_kind, _text(s.value(parent_kind))) in gone
        }
        gone |= {("chip", name) for name, base in bases.items() if ("chip", base.name) in gone}
    return [section for key, section in merged.items() if key not in gone]


def _text(value: object) -> str:
    return value if isinstance(value, str) else ""
