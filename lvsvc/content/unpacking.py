"""Reads a compressed part of a file as a stream, so that memory does not grow with its contents."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import BinaryIO, TypeAlias

from lvsvc.errors import Error

# It returns at most so many bytes, and none only at the end.
Read: TypeAlias = Callable[[int], bytes]

ZSTD_MODULES = ("compression.zstd", "backports.zstd", "zstandard")
_PIECE_BYTES = 1 << 16


class Section:
    """A part of a file, which a library can read as if it were the whole."""

    def __init__(self, file: BinaryIO, offset: int, size: int) -> None:
        self._file, self._left = file, size
        file.seek(offset)

    def read(self, size: int) -> bytes:
        data = self._file.read(min(size, self._left))
        self._left -= len(data)
        return data


def exactly(read: Read, size: int) -> bytes:
    """Return `size` bytes, or fewer if the data ends."""
    data = read(size)
    while len(data) < size and (more := read(size - len(data))):
        data += more
    return data


def raw(section: Section) -> Read:
    return section.read


def deflated(section: Section) -> Read:
    stream = zlib.decompressobj()

    def read(size: int) -> bytes:
        while not stream.eof:
            packed = stream.unconsumed_tail or section.read(_PIECE_BYTES)
            try:
                data = stream.decompress(packed, size)
            except zlib.error as error:
                raise Error(f"its zlib data is damaged ({error})") from None
            if data or not packed:
                return data
        return b""

    return read


def zstd(section: Section) -> Read:
    """Each library refuses a window of more than 128 MiB, which bounds its memory."""
    library = _zstd_library()
    if library.__name__ == "zstandard":
        stream = library.ZstdDecompressor().stream_reader(section, read_across_frames=True)
    else:
        stream = library.ZstdFile(section)

    def read(size: int) -> bytes:
        try:
            return bytes(stream.read(size))
        except EOFError:
            return b""
        except library.ZstdError as error:
            raise Error(f"its zstd data is damaged ({error})") from None

    return read


def _zstd_library() -> ModuleType:
    for name in ZSTD_MODULES:
        with suppress(ImportError):
            return import_module(name)
    raise Error(
        "zstd needs the Python package backports.zstd or zstandard before Python 3.14; install "
        "the sequences extra, or export the sequence with zlib or no compression"
    )
