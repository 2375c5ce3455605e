"""Reading [group.NAME] tables, once the board's buses, chips and LEDs are known."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from lvsvc.board import names, shapes
from lvsvc.board.model import Board, Group
from lvsvc.board.section import Section
from lvsvc.board.targets import directory_of
from lvsvc.errors import InvalidArgsError
from lvsvc.ipc.targets import ALL, Part, UnknownTargetError
from lvsvc.text import limited_suggestions, path_element, quoted

KEYS = ("leds", "optional", *shapes.KEYS)
MAX_GROUPS = 256
# Of all groups together, so that one D-Bus message can still list them.
MAX_MEMBERS = 100_000

_MAX_SUGGESTIONS = 100


@limited_suggestions(_MAX_SUGGESTIONS)
def read_groups(
    board: Board, sections: Sequence[Section], layouts: shapes.ReadLayouts, is_partial: bool
) -> tuple[Group, ...]:
    """Problems go to the sections. If the board `is_partial`, any member may be absent."""
    if len(sections) > MAX_GROUPS:
        sections[MAX_GROUPS].report("", f"there are more than {MAX_GROUPS} groups", "use fewer")
        return ()
    return _Reader(board, sections, layouts, is_partial).read() if sections else ()


class _Reader:
    def __init__(
        self,
        board: Board,
        sections: Sequence[Section],
        layouts: shapes.ReadLayouts,
        is_partial: bool,
    ) -> None:
        self._sections = {section.name: section for section in sections}
        self._layouts, self._is_partial = layouts, is_partial
        self._leds = {led.name: led for bus in board.buses for led in bus.leds}
        self._directory = directory_of(board)
        for name in self._sections:
            self._directory.set_group(name, ())
        self._members = {section.name: self._read_members(section) for section in sections}
        self._optional = {section.name: self._read_optional(section) for section in sections}
        self._before_gap: dict[str, int] = {}
        self._check_names()

    def read(self) -> tuple[Group, ...]:
        named = {name: self._named_groups(name) for name in self._sections}
        matched = {name: self._matched_groups(name) for name in self._sections}
        # A glob passes over each group that leads back to its own, so "*" is no cycle.
        within = _closure({name: named[name] | matched[name] for name in self._sections})
        skipped = {name: {e for e in matched[name] if name in within[e]} for name in named}
        needs = {name: sorted(named[name] | (matched[name] - skipped[name])) for name in named}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"the group contains itself: {' > '.join(map(quoted, cycle))}"
            self._sections[cycle[0]].report("leds", message, "take one out of the other")
            return ()
        leds, room = {}, MAX_MEMBERS
        for name in order:
            leds[name] = self._collect(name, skipped[name])
            self._directory.set_group(name, leds[name])
            if (room := room - len(leds[name])) < 0:
                message = f"all groups together hold more than {MAX_MEMBERS} LEDs"
                self._sections[name].report("leds", message, "use fewer or smaller groups")
                return ()
        return tuple(self._shaped(name, leds[name]) for name in self._sections)

    def _check_names(self) -> None:
        owners: dict[str, Section] = {}
        for name, section in self._sections.items():
            names.check_name(section)
            if name == ALL:
                section.report("", f"{quoted(ALL)} always means the whole board", "rename it")
            if (owner := owners.setdefault(path_element(name), section)) is not section:
                section.report("", f"the name {quoted(name)} clashes with {owner}", "rename one")

    def _read_members(self, section: Section) -> list[str]:
        section.allow_only(KEYS)
        # An optional table without LEDs only overrides, and has been dropped by now.
        section.require("leds", '["start", "left-*", "tile3"]')
        if section.value("leds") == []:
            section.report("leds", "is empty", "name LEDs, chips, buses, groups or globs")
        texts = section.texts("leds", 'a list of names in quotes, such as ["start", "left-*"]')
        return list(dict.fromkeys(map(self._directory.spelled, texts)))

    def _read_optional(self, section: Section) -> set[str] | bool:
        if isinstance(value := section.value("optional"), bool):
            return value
        texts = section.texts("optional", "true, or a list of the members that may be absent")
        return set(map(self._directory.spelled, texts))

    def _named_groups(self, name: str) -> set[str]:
        found: set[str] = set()
        for text in self._members[name]:
            parts = self._directory.named(text)
            # A group may take the name of the bus or chip that it holds.
            if len(parts) > 1 and Part("group", name) in parts:
                continue
            found.update(part.name for part in parts if part.kind == "group")
        return found

    def _matched_groups(self, name: str) -> set[str]:
        globs = (text for text in self._members[name] if not self._directory.named(text))
        return {group for glob in globs for group in self._directory.groups_matching(glob)}

    def _collect(self, name: str, skipped: set[str]) -> tuple[str, ...]:
        leds: dict[str, None] = {}
        for text in self._members[name]:
            parts = self._directory.named(text)
            found = self._expand(name, "leds", text, {name} if parts else skipped)
            if found is None:
                self._before_gap.setdefault(name, len(leds))
                continue
            inner = [part.name for part in parts if part.kind == "group"]
            for each in inner if parts else self._directory.groups_matching(text):
                if each in self._before_gap and each != name and (parts or each not in skipped):
                    known = found[: self._before_gap[each]] if parts else []
                    self._before_gap.setdefault(name, len(leds.keys() | known))
            leds |= dict.fromkeys(found)
        return tuple(leds)

    def _expand(self, name: str, key: str, text: str, skipped: set[str]) -> list[str] | None:
        section, optional = self._sections[name], self._optional[name]
        try:
            return self._directory.expand(text, skipped)
        except UnknownTargetError as error:
            may_lack = optional if isinstance(optional, bool) else text in optional
            if not (may_lack or self._is_partial):
                hint = error.advice if error.advice.endswith("?") else "correct the name."
                remedy = f"{hint} If an overlay brings it, add optional = [{quoted(text)}]"
                section.report(key, error.problem, remedy)
        except InvalidArgsError as error:
            message, _, remedy = str(error).rpartition("; ")
            section.report(key, message, remedy)
        return None

    def _shaped(self, name: str, leds: tuple[str, ...]) -> Group:
        members = shapes.Members(
            [self._leds[led] for led in leds],
            self._before_gap.get(name),
            lambda key, text: self._expand(name, key, self._directory.spelled(text), {name}),
        )
        return Group(name, leds, shapes.read_shape(self._sections[name], members, self._layouts))


def _closure(holds: dict[str, set[str]]) -> dict[str, set[str]]:
    """For each group, those that it holds at any depth."""
    within = {name: set(inner) for name, inner in holds.items()}
    for middle, below in within.items():
        for inner in within.values():
            if middle in inner:
                inner |= below
    return within
