"""The service's own copies of clips, within one limit for all of them."""

import asyncio
import logging
import os
import stat
import threading
import weakref
from array import array
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from itertools import accumulate
from pathlib import Path

from lvsvc.core.clip import LONGEST_NS, Clip, ClipShape
from lvsvc.errors import BusyError, Error, InvalidArgsError, LimitExceededError
from lvsvc.text import counted

log = logging.getLogger(__name__)

MAX_CLIPS = 1024
MAX_TOTAL_BYTES = 64 << 20
PATIENCE_S = 20.0

_MAX_COPYING = 16
_CHUNK_BYTES = 1 << 20
# The buses' own files must still fit.
_SPARE_BYTES = 4 << 20


def _shape_of(size_bytes: int, frame_size: int, durations_us: Sequence[int]) -> ClipShape:
    count, rest = divmod(size_bytes, frame_size)
    if rest or not count:
        raise InvalidArgsError(
            f"a clip must hold whole frames of {counted(frame_size, 'level')}, "
            f"and this one has {counted(size_bytes, 'byte')}"
        )
    if len(durations_us) not in (1, count):
        raise InvalidArgsError(
            f"the clip has {counted(count, 'frame')}; give one duration for all or one for each, "
            f"not {len(durations_us)}"
        )
    has_ends = len(durations_us) > 1
    duration_ns = 1000 * (sum(durations_us) if has_ends else count * durations_us[0])
    if min(durations_us) < 1 or duration_ns > LONGEST_NS:
        raise InvalidArgsError("each frame must last at least 1 µs, and a clip at most 70 years")
    return ClipShape(frame_size, count, duration_ns, has_ends)


class ClipStore:
    """A clip stays for as long as something refers to it."""

    def __init__(self, folder: Path | None, drop_unused: Callable[[], Awaitable[None]]) -> None:
        """With a folder, the copies are files there, which outlive the process."""
        self._folder = folder
        self._drop_unused = drop_unused
        self._sizes: dict[object, int] = {}
        self._lock = threading.Lock()
        self._copying = threading.Semaphore(_MAX_COPYING)
        self._by_name: weakref.WeakValueDictionary[str, Clip] = weakref.WeakValueDictionary()
        # One bus's record may have no use for a clip that the next one names too.
        self._reopened: list[Clip] = []
        self._is_frozen = False

    async def load(self, fd: int, frame_size: int, durations_us: Sequence[int]) -> Clip:
        """Copy the frames of a file. The descriptor stays the caller's."""
        if not frame_size:
            raise InvalidArgsError("the target has no LEDs")
        await self._drop_unused()
        if not self._copying.acquire(blocking=False):
            raise BusyError(f"{_MAX_COPYING} clips are being copied already")
        done: Future[Clip] = Future()
        done.set_running_or_notify_cancel()
        ticket = object()

        def copy(own_fd: int) -> None:
            try:
                with ExitStack() as stack:
                    stack.callback(self._copying.release)
                    stack.callback(os.close, own_fd)
                    clip = self._copy(own_fd, frame_size, durations_us, ticket)
            except Exception as error:
                done.set_exception(error)
            else:
                done.set_result(clip)

        try:
            with ExitStack() as undo:
                undo.callback(self._copying.release)
                undo.callback(os.close, own_fd := os.dup(fd))
                # In a thread of its own, since any call on a client's descriptor may never return.
                threading.Thread(target=copy, args=[own_fd], name="clip", daemon=True).start()
                undo.pop_all()
            return await asyncio.wait_for(asyncio.wrap_future(done), PATIENCE_S)
        except TimeoutError:
            raise Error(f"the clip could not be read within {PATIENCE_S:.0f} s") from None
        except (OSError, RuntimeError) as error:
            raise Error(f"cannot copy the clip: {getattr(error, 'strerror', error)}") from None
        finally:
            self._sizes.pop(ticket, None)

    def named(self, name: str) -> Clip | None:
        return self._by_name.get(name)

    def reopen(self, name: str, shape: ClipShape) -> Clip:
        """A clip that an earlier process has left in the folder."""
        if clip := self._by_name.get(name):
            return clip
        if self._folder is None or not name.isalnum():
            raise ValueError("there is no such clip")
        with (self._folder / name).open("rb") as file:
            clip = self._keep(Clip(file.fileno(), shape, name))
        self._reopened.append(clip)
        return clip

    def remove_strays(self) -> None:
        """Remove the files that an earlier process left, and that nothing plays any more."""
        self._reopened.clear()
        for path in self._folder.glob("*") if self._folder else ():
            if path.name not in self._by_name:
                self._remove(path.name)

    def freeze(self) -> None:
        """From now on the files belong to the next process."""
        self._is_frozen = True

    def _copy(self, fd: int, frame_size: int, durations_us: Sequence[int], ticket: object) -> Clip:
        status = os.fstat(fd)
        if not stat.S_ISREG(status.st_mode):
            raise InvalidArgsError("a clip must be a memfd or a regular file")
        shape = _shape_of(status.st_size, frame_size, durations_us)
        self._reserve(ticket, shape.size_bytes)
        with ExitStack() as undo:
            undo.callback(self._sizes.pop, ticket, None)
            own_fd, name = self._create(shape.size_bytes)
            undo.callback(self._remove, name)
            with open(own_fd, "wb") as copy:
                if shape.has_ends:
                    copy.write(array("q", accumulate(1000 * each for each in durations_us)))
                for offset in range(0, status.st_size, _CHUNK_BYTES):
                    wanted = min(_CHUNK_BYTES, status.st_size - offset)
                    if (
                        copy.write(os.pread(fd, wanted, offset)) != wanted
                        or ticket not in self._sizes
                    ):
                        raise InvalidArgsError("the clip's file shrank while it was read")
                copy.flush()
                clip = Clip(own_fd, shape, name)
            undo.pop_all()
        with self._lock:
            self._sizes.pop(ticket, None)
            return self._keep(clip)

    def _reserve(self, ticket: object, size_bytes: int) -> None:
        with self._lock:
            sizes = list(self._sizes.values())
            if len(sizes) >= MAX_CLIPS:
                raise LimitExceededError(f"there are {MAX_CLIPS} clips already; release one")
            if size_bytes > (room := MAX_TOTAL_BYTES - sum(sizes)):
                raise LimitExceededError(
                    f"this clip takes {size_bytes:,} bytes, and {max(0, room):,} are left of the "
                    f"{MAX_TOTAL_BYTES >> 20} MiB for all clips; shorten it, or release another"
                )
            self._sizes[ticket] = size_bytes

    def _create(self, size_bytes: int) -> tuple[int, str | None]:
        if self._folder:
            with suppress(OSError):
                self._folder.mkdir(exist_ok=True)
                room, name = os.statvfs(self._folder), os.urandom(8).hex()
                if room.f_bavail * room.f_frsize >= size_bytes + _SPARE_BYTES:
                    return os.open(
                        self._folder / name, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600
                    ), name
            log.warning("%s has no room for a clip, which will not outlive a restart", self._folder)
        return os.memfd_create("clip"), None

    def _keep(self, clip: Clip) -> Clip:
        key = object()
        self._sizes[key] = clip.shape.size_bytes
        weakref.finalize(clip, self._sizes.pop, key)
        weakref.finalize(clip, self._remove, clip.name).atexit = False
        if clip.name:
            self._by_name[clip.name] = clip
        return clip

    def _remove(self, name: str | None) -> None:
        if self._folder and name and not self._is_frozen:
            with suppress(OSError):
                (self._folder / name).unlink()
