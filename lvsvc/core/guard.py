"""The messages of the flash guard, and where its program is."""

from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from lvsvc import _core
from lvsvc._core import ffi, lib

PROGRAM = Path(_core.__file__).with_name("lvsvc-guard")
REPLY_BYTES: int = ffi.sizeof("struct lv_guard_reply")


class GuardCommand(IntEnum):
    FIRE = lib.LV_GUARD_FIRE
    END = lib.LV_GUARD_END
    QUIT = lib.LV_GUARD_QUIT


class GuardReply(NamedTuple):
    error: int  # an errno, or 0
    value: int  # what the guard wrote last
    written_ns: int


def pack_request(
    command: GuardCommand, value: int = 0, end_value: int = 0, duration_us: int = 0
) -> bytes:
    request = ffi.new("struct lv_guard_request *", [command, value, end_value, duration_us])
    return bytes(ffi.buffer(request))


def unpack_reply(data: bytes) -> GuardReply:
    reply = ffi.new("struct lv_guard_reply *")
    ffi.buffer(reply)[:] = data
    return GuardReply(reply.error, reply.value, reply.written_ns)
