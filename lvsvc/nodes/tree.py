"""The file system's operations. libfuse calls them on threads of its own."""

import asyncio
import errno
import itertools
import os
import stat
import time
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from lvsvc.core.file_status import FileStatus
from lvsvc.engine.engine import Engine
from lvsvc.errors import BusyError, Error, InvalidArgsError, IoError
from lvsvc.nodes.attributes import Attribute, Folder, attributes_of
from lvsvc.nodes.pieces import Pieces
from lvsvc.nodes.values import failure

_PAGE_BYTES = 4096
_WRITE_TIMEOUT_S = 25


class LedTree:
    use_ns = True

    def __init__(self, engine: Engine, on_mounted: Callable[[], None]) -> None:
        self._engine = engine
        self._loop = asyncio.get_running_loop()
        self._on_mounted = on_mounted
        self._handles = itertools.count(1)
        self._contents: dict[int, bytes] = {}
        self._pieces: dict[int, Pieces] = {}
        self._status = FileStatus(0, os.geteuid(), os.getegid(), time_ns=time.time_ns())

    def init(self, path: str) -> None:
        self._on_mounted()

    def getattr(self, path: str) -> FileStatus:
        if path.count("/") == 1:
            if path != "/":
                self._folder(path)
            return self._status._replace(mode=stat.S_IFDIR | 0o755)
        _, attribute = self._file(path)
        mode = (0o444 if attribute.show else 0) | (0o220 if attribute.store else 0)
        return self._status._replace(mode=stat.S_IFREG | mode, size_bytes=_PAGE_BYTES)

    def readdir(self, path: str) -> list[tuple[str, int]]:
        if path == "/":
            return [(name, stat.S_IFDIR) for name in (".", "..", *self._engine.leds)]
        files = [(name, stat.S_IFREG) for name in attributes_of(self._folder(path).led)]
        return [(".", stat.S_IFDIR), ("..", stat.S_IFDIR), *files]

    def open(self, path: str, flags: int) -> int:
        _, attribute = self._file(path)
        access = flags & os.O_ACCMODE
        # The modes do not stop root.
        if (access != os.O_WRONLY and not attribute.show) or (
            access != os.O_RDONLY and not attribute.store
        ):
            raise failure(errno.EACCES)
        return next(self._handles)

    def read(self, path: str, size: int, offset: int, handle: int) -> bytes:
        """A value is taken at offset 0, so that reading it in pieces cannot mix two."""
        if offset == 0 or handle not in self._contents:
            folder, attribute = self._file(path, missing=errno.ENODEV)
            value = attribute.show(folder) if attribute.show else None
            self._contents[handle] = b"" if value is None else f"{value}\n".encode()
        return self._contents[handle][offset : offset + size]

    def write(self, path: str, data: bytes, offset: int, handle: int) -> int:
        self._pieces.setdefault(handle, Pieces()).add(data, offset, partial(self._commit, path))
        return len(data)

    def flush(self, path: str, handle: int) -> None:
        """At each close, which waits for this and gets its error."""
        if pieces := self._pieces.get(handle):
            pieces.finish(partial(self._commit, path))

    def release(self, path: str, handle: int) -> None:
        self._contents.pop(handle, None)
        self._pieces.pop(handle, None)

    def truncate(self, path: str, length: int, handle: int | None = None) -> None:
        self._file(path)

    def utimens(self, path: str, times: object = None) -> None:
        self.getattr(path)

    def create(self, *arguments: object) -> NoReturn:
        raise failure(errno.EACCES)

    def _refuse(self, *arguments: object) -> NoReturn:
        raise failure(errno.EPERM)

    mkdir = rmdir = unlink = rename = chmod = chown = _refuse

    def _commit(self, path: str, value: bytes) -> None:
        written = asyncio.run_coroutine_threadsafe(self._store(path, value), self._loop)
        try:
            written.result(_WRITE_TIMEOUT_S)
        except TimeoutError:
            raise failure(errno.ETIMEDOUT) from None

    async def _store(self, path: str, data: bytes) -> None:
        folder, attribute = self._file(path, missing=errno.ENODEV)
        try:
            if attribute.store and (done := attribute.store(folder, data)):
                await done
        except InvalidArgsError:
            raise failure(errno.EINVAL) from None
        except BusyError:
            raise failure(errno.EBUSY) from None
        except Error as error:
            # After an IoError the value is kept, and is written once the bus recovers.
            if attribute.reports_faults or not isinstance(error, IoError):
                raise failure(errno.EIO) from None

    def _folder(self, path: str, missing: int = errno.ENOENT) -> Folder:
        if (led := self._engine.leds.get(path[1:])) is None:
            raise failure(missing)
        return Folder(self._engine, led)

    def _file(self, path: str, missing: int = errno.ENOENT) -> tuple[Folder, Attribute]:
        parent, _, name = path.rpartition("/")
        folder = self._folder(parent, missing)
        if (attribute := attributes_of(folder.led).get(name)) is None:
            raise failure(missing)
        return folder, attribute
