"""One unchecked table of a board, such as [chip.tile], and typed ways to read its keys.

A reader that meets a bad value records a problem and returns None, so that checking goes on
and one run finds every problem.
"""

import copy
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple, TypeGuard

from lvsvc.board.problems import Problem
from lvsvc.text import either, quoted, suggest

KINDS = ("bus", "chip", "led")


class Entry(NamedTuple):
    value: object
    file: str  # or the path of a device-tree node
    property_name: str | None = None  # what the device tree calls the key


class Names:
    """The names of the buses or of the chips, to be found in any letter case."""

    def __init__(self, names: Collection[str]) -> None:
        self.all = names
        self._by_folded: dict[str, list[str]] = {}
        for name in names:
            self._by_folded.setdefault(name.casefold(), []).append(name)

    def find(self, name: str) -> str | None:
        """Returns None if there is no such name, or if the letter case leaves a doubt."""
        if name in self.all:
            return name
        matches = self._by_folded.get(name.casefold(), [])
        return matches[0] if len(matches) == 1 else None


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


class Section:
    def __init__(self, kind: str, name: str, file: str) -> None:
        self.kind = kind
        self.name = name
        self.file = file
        self.entries: dict[str, Entry] = {}
        self.problems: list[Problem] = []
        # For a table that the device tree declares: what it would call each key.
        self.is_node = False
        self.property_names: dict[str, str] = {}
        self.has_vanished = False
        self.has_led_nodes = False  # true even if they are all disabled or bad

    def copy(self) -> "Section":
        other = copy.copy(self)
        other.entries, other.problems = dict(self.entries), list(self.problems)
        return other

    def override(self, other: "Section") -> None:
        self.entries |= other.entries
        self.problems += other.problems

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def __str__(self) -> str:
        if self.kind in ("schedule", "daylight"):
            return self.kind
        bare = re.fullmatch(r"[\w-]+", self.name, re.ASCII)
        return f"{self.kind}.{self.name if bare else quoted(self.name)}"

    def report(self, key: str, message: str, remedy: str) -> None:
        """Record a problem with a key, or with the table itself if the key is empty."""
        entry = self.entries.get(key)
        if entry and entry.property_name is not None:
            self.problems.append(Problem(entry.file, entry.property_name, message, remedy))
        elif entry is None and self.is_node:
            self.problems.append(
                Problem(self.file, self.property_names.get(key, ""), message, remedy)
            )
        else:
            where = f"{self}.{key}" if key else str(self)
            self.problems.append(
                Problem(entry.file if entry else self.file, where, message, remedy)
            )

    def reject(self, key: str, expected: str) -> None:
        as_key = f", as {key}," if self.entries[key].property_name not in (None, "reg", key) else ""
        self.report(key, f"{quoted(self.value(key))}{as_key} is not valid", f"use {expected}")

    def allow_only(self, known: Collection[str]) -> None:
        for key in self.entries:
            if key not in known:
                self.report(key, "unknown key", suggest(key, known, "remove it"))

    def forbid(self, keys: Iterable[str], reason: str) -> None:
        for key in keys:
            if key in self:
                self.report(key, reason, "remove this key")

    def require(self, key: str, example: str) -> None:
        if key not in self:
            remedy = "add this property" if self.is_node else f"add it, as in {key} = {example}"
            self.report(key, "missing", remedy)

    def value(self, key: str) -> object:
        return self.entries[key].value if key in self else None

    def text(self, key: str) -> str | None:
        value = self.value(key)
        if isinstance(value, str) and value.strip() and value.strip().isprintable():
            return value.strip()
        if key in self:
            self.reject(key, "some text in quotes")
        return None

    def texts(self, key: str, expected: str) -> list[str]:
        """A list of texts, or one alone. It is empty if the key is missing or bad."""
        value = self.value(key)
        values = value if isinstance(value, list) else [value]
        valid = [each.strip() for each in values if isinstance(each, str) and each.strip()]
        if len(valid) == len(values):
            return valid
        if key in self:
            self.reject(key, expected)
        return []

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str | None:
        value = self.value(key)
        if isinstance(value, str) and value.strip().lower() in choices:
            return value.strip().lower()
        if key in self:
            self.reject(key, either(choices))
            return None
        return default

    def flag(self, key: str, default: bool) -> bool:
        value = self.value(key)
        if key in self and not isinstance(value, bool):
            self.reject(key, "true or false, without quotes")
        return value if isinstance(value, bool) else default

    def number(self, key: str, low: float, high: float) -> float | None:
        value = self.value(key)
        if is_number(value) and low <= value <= high:
            return value
        if key in self:
            self.reject(key, f"a number from {low:.10g} to {high:.10g}{_unquote(value)}")
        return None

    def integer(self, key: str, low: int, high: int, default: int) -> int:
        """Returns the default if the key is missing, and also if its value is bad."""
        value = self.value(key)
        if is_number(value) and low <= value <= high and value == int(value):
            return int(value)
        if key in self:
            self.reject(key, f"a whole number from {low} to {high}{_unquote(value)}")
        return default

    def numbers(self, key: str, low: float, high: float) -> tuple[float, ...] | None:
        """One number, or a list of three."""
        value = self.value(key)
        values = value if isinstance(value, list) and len(value) == 3 else [value]
        valid = tuple(each for each in values if is_number(each) and low <= each <= high)
        if len(valid) == len(values):
            return valid
        if key in self:
            expected = f"a number from {low:.10g} to {high:.10g}, or a list of three"
            self.reject(key, expected + _unquote(value))
        return None

    def microamps(self, key: str) -> int | None:
        """Read a key that is given in mA, and return it in µA."""
        value = self.number(key, 0.001, 1_000_000)
        return None if value is None else round(value * 1000)

    def reference(self, key: str, names: Names) -> str | None:
        """The name of a bus or chip, in any letter case as long as that leaves no doubt."""
        if (name := self.text(key)) is None:
            return None
        if found := names.find(name):
            return found
        remedy = suggest(name, names.all, f"declare it, or name another {key}")
        self.report(key, f"there is no {key} {quoted(name)}", remedy)
        return None


def _unquote(value: object) -> str:
    return ", without quotes or a unit" if isinstance(value, str) else ""
