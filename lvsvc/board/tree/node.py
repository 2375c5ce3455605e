"""A device tree as the kernel shows it: a folder for each node, a file for each property."""

import errno
import os
import struct
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from lvsvc.board.problems import BoardError, Problem

# An overlay can be removed at any moment. Reading one of its nodes then fails in these ways.
_GONE = (errno.ENOENT, errno.ENOTDIR, errno.ENODEV)


class BadProperty(Exception):
    """Its arguments are a message and a remedy."""


def _raise_unless_gone(path: Path, error: OSError) -> None:
    """Any other failure must not pass for an empty node, which would drop its buses or limits."""
    if error.errno not in _GONE:
        remedy = "make it readable" if isinstance(error, PermissionError) else "try again"
        raise BoardError([Problem(str(path), "", error.strerror or str(error), remedy)]) from None


class Node:
    """A node that has gone reads as empty. Any other failure to read raises BoardError."""

    def __init__(self, folder: Path, parent: "Node | None" = None) -> None:
        self.folder = folder
        self.parent = parent
        self.path: str = f"{parent.path.rstrip('/')}/{folder.name}" if parent else "/"
        self.root: Node = parent.root if parent else self

    def __contains__(self, name: str) -> bool:
        return name in self.property_names

    @cached_property
    def _entries(self) -> list[os.DirEntry[str]]:
        try:
            return sorted(os.scandir(self.folder), key=lambda entry: entry.name)
        except OSError as error:
            _raise_unless_gone(self.folder, error)
            return []

    @cached_property
    def property_names(self) -> list[str]:
        return [entry.name for entry in self._entries if entry.is_file()]

    @cached_property
    def all_children(self) -> list["Node"]:
        folders = (entry for entry in self._entries if entry.is_dir(follow_symlinks=False))
        return [Node(Path(entry.path), self) for entry in folders]

    @property
    def children(self) -> list["Node"]:
        """The children that are enabled, without the overlay's own, such as __symbols__."""
        return [
            child
            for child in self.all_children
            if child.raw("status").rstrip(b"\0") in (b"", b"ok", b"okay")
            and not child.folder.name.startswith("__")
        ]

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @cached_property
    def by_phandle(self) -> dict[int, "Node"]:
        """The enabled nodes from here down, by their phandles."""
        return {
            int.from_bytes(node.raw("phandle")): node for node in self.walk() if "phandle" in node
        }

    @property
    def compatibles(self) -> list[str]:
        """The node's compatibles, the most specific first."""
        return self.raw("compatible").decode(errors="replace").split("\0")

    def raw(self, name: str) -> bytes:
        try:
            return (self.folder / name).read_bytes() if name in self else b""
        except OSError as error:
            _raise_unless_gone(self.folder / name, error)
            return b""

    def cells(self, name: str, signed: bool = False) -> list[int]:
        data = self.raw(name)
        if not data or len(data) % 4:
            raise BadProperty("is not a list of 32-bit cells", f"write {name} = <...>")
        return list(struct.unpack(f">{len(data) // 4}{'i' if signed else 'I'}", data))

    def cell(self, name: str) -> int:
        if name not in self:
            raise BadProperty("missing", "add this property")
        if len(cells := self.cells(name)) > 1:
            raise BadProperty("has several cells", "give it one")
        return cells[0]

    def text(self, name: str) -> str:
        data = self.raw(name)
        try:
            if data.endswith(b"\0") and (text := data[:-1].decode()).isprintable():
                return text
        except UnicodeDecodeError:
            pass
        raise BadProperty("is not one string of UTF-8", f'write {name} = "..."')
