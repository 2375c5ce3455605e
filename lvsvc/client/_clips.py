"""Puts a clip's frames where the service can read them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from lvsvc.client._colors import to_bytes


@contextmanager
def descriptor_of(frames: Any) -> Iterator[int]:
    """A real file is passed as it is. Anything else is copied into a memfd."""
    fd = None
    with suppress(AttributeError, OSError):
        frames.flush()
        fd = frames.fileno()
    if fd is not None:
        yield fd
        return
    with open(os.memfd_create("clip"), "wb") as file:
        for part in _parts(frames):
            file.write(to_bytes(part))
        file.flush()
        yield file.fileno()


def _parts(frames: Any) -> list[Any]:
    if hasattr(frames, "getvalue"):
        return [frames.getvalue()]
    with suppress(TypeError):
        memoryview(frames)
        return [frames]
    with suppress(TypeError):
        frames = list(frames)
        if frames and not isinstance(frames[0], int):
            return list(frames)
    return [frames]
