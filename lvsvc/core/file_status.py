"""A file's status, as the `struct stat` of the C library that the core was built for."""

from typing import NamedTuple

from lvsvc._core import ffi, lib

STAT_BYTES: int = lib.lv_stat_bytes()


class FileStatus(NamedTuple):
    mode: int
    uid: int = 0
    gid: int = 0
    size_bytes: int = 0
    time_ns: int = 0

    def write_to(self, address: int) -> None:
        """The caller owns STAT_BYTES at this address."""
        lib.lv_write_stat(ffi.cast("void *", address), ffi.new("struct lv_file_status *", self))
