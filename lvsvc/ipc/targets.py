"""What a target's name or glob stands for. Board files and calls follow the same rules."""

import fnmatch
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from lvsvc.errors import InvalidArgsError
from lvsvc.text import either, quoted, suggest

ALL = "all"

# Of the parts that have one name and the same LEDs, the first of these is meant.
_KINDS = ("group", "chip", "bus", "led")


class UnknownTargetError(InvalidArgsError):
    """Nothing has this name, or matches this glob."""

    def __init__(self, problem: str, advice: str) -> None:
        super().__init__(f"{problem}; {advice}")
        self.problem, self.advice = problem, advice


class Part(NamedTuple):
    kind: str  # "all", "group", "bus", "chip" or "led"
    name: str


def is_glob(text: str) -> bool:
    return any(mark in text for mark in "*?[")


def _without_prefix(text: str) -> tuple[Sequence[str], str]:
    """The kinds of part that a name or a glob may stand for, and the rest of it."""
    kind, slash, rest = text.partition("/")
    return ([kind], rest) if slash and kind in _KINDS else (_KINDS, text)


def _glob(text: str) -> tuple[Sequence[str], Callable[[str], object]]:
    """The kinds of part that a glob looks at, and its test for a name."""
    kinds, pattern = _without_prefix(text)
    return kinds, re.compile(fnmatch.translate(pattern)).match


class Directory:
    """The names of a board's parts, each with the names of its LEDs."""

    def __init__(self, leds: Iterable[tuple[str, str, str]], others: Iterable[Part] = ()) -> None:
        """`leds` has each LED's name, bus and chip, in order. `others` may have no LEDs."""
        self._parts: dict[Part, list[str]] = {part: [] for part in others}
        self._all: list[str] = []
        for name, bus, chip in leds:
            self._all.append(name)
            for part in Part("bus", bus), Part("chip", chip), Part("led", name):
                self._parts.setdefault(part, []).append(name)
        self._groups = [part.name for part in self._parts if part.kind == "group"]

    def set_group(self, name: str, leds: Iterable[str]) -> None:
        if Part("group", name) not in self._parts:
            self._groups.append(name)
        self._parts[Part("group", name)] = list(leds)

    def named(self, text: str) -> list[Part]:
        """Every part with this very name. A prefix such as "chip/" leaves only that kind."""
        if text == ALL:
            return [Part(ALL, ALL)]
        kind, slash, name = text.partition("/")
        parts = [Part(kind, name)] if slash else [Part(each, text) for each in _KINDS]
        return [part for part in parts if part in self._parts]

    def spelled(self, text: str) -> str:
        """Mend the letter case of a name, as long as that leaves no doubt."""
        if self.named(text):
            return text
        kind, slash, name = text.rpartition("/")
        folded = name.casefold()
        found = {part.name for part in self._parts if part.name.casefold() == folded}
        return kind.lower() + slash + found.pop() if len(found) == 1 else text

    def find(self, text: str, skipped_groups: Collection[str] = ()) -> Part | None:
        """The one part that a name means. Raises InvalidArgsError if it is ambiguous."""
        parts = [p for p in self.named(text) if p.kind != "group" or p.name not in skipped_groups]
        if any(self.leds_of(part) != self.leds_of(parts[0]) for part in parts):
            order = ("bus", "chip", "led", "group")
            parts.sort(key=lambda part: order.index(part.kind))
            choices = either(f"{part.kind}/{part.name}" for part in parts)
            raise InvalidArgsError(f"{quoted(text)} is ambiguous; write {choices}")
        return parts[0] if parts else None

    def leds_of(self, part: Part) -> list[str]:
        return self._all if part.kind == ALL else self._parts[part]

    def groups_matching(self, glob: str) -> list[str]:
        kinds, matches = _glob(glob)
        return list(filter(matches, self._groups)) if "group" in kinds else []

    def expand(self, text: str, skipped_groups: Collection[str] = ()) -> list[str]:
        """The LEDs of a name or a glob.

        A glob gives those of buses, chips and LEDs in the board's order, then those of groups.
        """
        if part := self.find(text, skipped_groups):
            return self.leds_of(part)
        if not is_glob(text):
            raise self._unknown(text, skipped_groups)
        kinds, matches = _glob(text)
        parts = [
            p for p in self._parts if p.kind in kinds and p.kind != "group" and matches(p.name)
        ]
        groups = [name for name in self.groups_matching(text) if name not in skipped_groups]
        if not (parts or groups):
            raise UnknownTargetError(
                f"nothing matches {quoted(text)}", "`lvsvc list` has the names"
            )
        chosen = {led for part in parts for led in self._parts[part]}
        leds = [led for led in self._all if led in chosen]
        leds += (led for name in groups for led in self._parts[Part("group", name)])
        return list(dict.fromkeys(leds))

    def expand_all(self, texts: str | Iterable[str]) -> tuple[str, ...]:
        """The LEDs of one target or of several, in order, each LED once."""
        texts = [texts] if isinstance(texts, str) else dict.fromkeys(texts)
        return tuple(dict.fromkeys(led for text in texts for led in self.expand(text)))

    def _unknown(self, text: str, skipped_groups: Collection[str]) -> UnknownTargetError:
        kinds, name = _without_prefix(text)
        what = "group, bus, chip or LED" if self._groups else "bus, chip or LED"
        if len(kinds) == 1:
            what = kinds[0].replace("led", "LED")
        names = (p.name for p in self._parts if p.kind in kinds and p.name not in skipped_groups)
        advice = suggest(name, names, "`lvsvc list` names them")
        return UnknownTargetError(f"there is no {what} {quoted(name)}", advice)
