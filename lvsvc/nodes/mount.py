"""Serving the tree. Without FUSE the service runs on, and says once why it has no nodes."""

import asyncio
import ctypes
import logging
import os
import socket
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from lvsvc.engine.engine import Engine
from lvsvc.errors import Error
from lvsvc.nodes import binding, handover, mountpoint
from lvsvc.nodes.tree import LedTree

log = logging.getLogger(__name__)

_LIBFUSE_NAMES = ("libfuse3.so.3", "libfuse3.so.4")
# A write holds a thread until its bus has been written.
_MAX_THREADS = 64


def load_fuse() -> Any:
    # By name, since finding it takes tools that a small image lacks.
    for name in _LIBFUSE_NAMES:
        with suppress(OSError):
            ctypes.CDLL(name)
            os.environ.setdefault("FUSE_LIBRARY_PATH", name)
            break
    try:
        import mfusepy
    except ImportError:
        raise Error("the Python package mfusepy is not installed") from None
    except (OSError, AttributeError) as error:
        raise Error(f"libfuse cannot be loaded ({error})") from None
    return mfusepy


def may_admit_others() -> bool:
    with suppress(OSError):
        return (
            os.geteuid() == 0
            or "user_allow_other" in Path("/etc/fuse.conf").read_text().splitlines()
        )
    return False


class Mount:
    def __init__(self, engine: Engine, runtime_dir: Path) -> None:
        self._engine = engine
        self._runtime_dir = runtime_dir
        self._folder = mountpoint.of(runtime_dir)
        self._receiving: asyncio.Task[None] | None = None

    async def start(self, handed: bool) -> None:
        """With `handed`, the tree appears when `lvsvc mount` has run."""
        try:
            fuse = await asyncio.to_thread(self._prepare, handed)
            if handed:
                listener = handover.listen(self._runtime_dir)
                self._receiving = asyncio.create_task(self._receive(fuse, listener))
                return
            options = {"fsname": mountpoint.FS_NAME, "default_permissions": True}
            await self._serve(fuse, str(self._folder), **options, allow_other=may_admit_others())
        except (Error, OSError) as error:
            log.warning("there are no LED nodes: %s", error)
            return
        if not may_admit_others():
            log.info("only this user sees the nodes, since /etc/fuse.conf lacks user_allow_other")

    async def stop(self) -> None:
        if self._receiving:
            self._receiving.cancel()
        else:
            await asyncio.to_thread(mountpoint.unmount, self._folder)

    def _prepare(self, handed: bool) -> Any:
        if not handed:
            mountpoint.unmount(self._folder)
            if not os.access("/dev/fuse", os.R_OK | os.W_OK):
                raise Error("/dev/fuse is missing, or closed to this user")
        fuse = load_fuse()
        with suppress(FileExistsError):
            os.mkdir(self._folder)
        return fuse

    async def _receive(self, fuse: Any, listener: socket.socket) -> None:
        with listener:
            while True:
                giver, descriptors = await handover.accept(listener)
                with giver:
                    try:
                        for fd in descriptors:
                            await self._serve(fuse, f"/dev/fd/{fd}")
                    except Error as error:
                        log.warning("there are no LED nodes: %s", error)

    async def _serve(self, fuse: Any, where: str, **options: object) -> None:
        """Returns once the tree is there."""
        loop, outcomes = asyncio.get_running_loop(), asyncio.Queue[str | None]()

        def tell(problem: str | None) -> None:
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(outcomes.put_nowait, problem)

        tree = LedTree(self._engine, lambda: tell(None))
        # Files come and go with their triggers, so the kernel may cache nothing.
        options |= {"direct_io": True, "entry_timeout": 0, "attr_timeout": 0}
        if (fuse.fuse_version_major, fuse.fuse_version_minor) >= (3, 12):
            options |= {"max_threads": _MAX_THREADS, "max_idle_threads": 4}

        def run() -> None:
            with suppress(RuntimeError):
                binding.serve(fuse, tree, where, **options)
            tell(f"libfuse could not mount {self._folder}")

        threading.Thread(target=run, name="fuse", daemon=True).start()
        if problem := await outcomes.get():
            raise Error(problem)
