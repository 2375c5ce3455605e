"""Runs a tree on mfusepy, with every `struct stat` written by the core.

mfusepy guesses the layout from the kernel's architecture. That is wrong with a 64-bit `time_t` on a
32-bit system, with musl there, with a 32-bit system on a 64-bit kernel, and on architectures that
it does not list. Of the other structures that depend on those, the tree has no use for `statvfs`
and `flock`, and ignores the times that `utimens` gets.
"""

import ctypes
from typing import Any

from lvsvc.core.file_status import STAT_BYTES, FileStatus
from lvsvc.nodes.tree import LedTree


def serve(fuse: Any, tree: LedTree, where: str, **options: object) -> None:
    """Returns once the tree is unmounted. `fuse` is the module mfusepy."""

    class Binding(fuse.FUSE):  # type: ignore[misc]
        def fgetattr(self, path: bytes, out: Any, file: object) -> None:
            tree.getattr(_text(path)).write_to(ctypes.addressof(out.contents))

        def readdir_fuse_2(self, path: bytes, out: int, add: Any, *unused: object) -> None:
            _list(fuse, tree, path, lambda name, stat: add(out, name, stat, 0))

        def readdir_fuse_3(self, path: bytes, out: int, add: Any, *unused: object) -> None:
            _list(fuse, tree, path, lambda name, stat: add(out, name, stat, 0, 0))

    Binding(tree, where, foreground=True, **options)


def _list(fuse: Any, tree: LedTree, path: bytes, add: Any) -> None:
    room = (ctypes.c_uint64 * -(-STAT_BYTES // 8))()
    stat = ctypes.cast(room, ctypes.POINTER(fuse.c_stat))
    for name, kind in tree.readdir(_text(path)):
        FileStatus(kind).write_to(ctypes.addressof(room))
        if add(name.encode(), stat):
            break


def _text(path: bytes) -> str:
    """UTF-8 in any locale, as mfusepy decodes the paths of the other operations."""
    return path.decode(errors="surrogateescape")
