"""Joining a long value that its writer's buffer has cut into several writes, as bash's does."""

import errno
from collections.abc import Callable

from lvsvc.nodes.values import failure

# Four times the longest pattern.
MAX_VALUE_BYTES = 64 << 10

# Every usual buffer is a multiple of this. musl adds the byte that did not fit.
_BLOCK_BYTES = 512


def _is_cut(data: bytes) -> bool:
    is_full_buffer = len(data) >= _BLOCK_BYTES and len(data) % _BLOCK_BYTES <= 1
    return is_full_buffer and data.find(b"\n") != len(data) - 1


class Pieces:
    """The writes to one open file. One that fills a buffer waits for the rest, or for the close."""

    def __init__(self) -> None:
        self._held = b""
        self._lacks_newline = False
        self._was_refused = False

    def add(self, data: bytes, offset: int, store: Callable[[bytes], None]) -> None:
        """Stores the value, if it is whole now."""
        # A refused write leaves the offset where it was, and bash goes on with the rest.
        # Other offsets say nothing, since appending does not follow the last write.
        if offset == 0 and not self._was_refused:
            self._held, self._lacks_newline = b"", False
        is_late_newline = data == b"\n" and self._lacks_newline and not self._held
        self._lacks_newline = not data.endswith(b"\n")
        if is_late_newline:
            return
        self._was_refused = True
        # A value that is too long stays so to its end, lest its tail pass for a value.
        self._held = (self._held + data)[: MAX_VALUE_BYTES + 1]
        if not _is_cut(data):
            self.finish(store)
        elif len(self._held) > MAX_VALUE_BYTES:
            raise failure(errno.EINVAL)
        self._was_refused = False

    def finish(self, store: Callable[[bytes], None]) -> None:
        """Stores what was waiting for more."""
        value, self._held = self._held, b""
        if len(value) > MAX_VALUE_BYTES:
            raise failure(errno.EINVAL)
        if value:
            store(value)
