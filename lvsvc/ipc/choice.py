"""Chooses the D-Bus library: dbus-fast if it is there and sound, else dbus-next."""

import importlib
import importlib.util
import os
import re
from typing import NamedTuple

from lvsvc.errors import Error

# Earlier builds misread a big-endian message and drop the connection, so any caller could end the
# service. Those of 1.x also lack the hooks that library.py uses.
OLDEST_FAST = "2.37.1"


class Choice(NamedTuple):
    module: str
    why_not_fast: str | None = None  # only if it is installed


def choose() -> Choice:
    wanted = os.environ.get("LVSVC_DBUS_LIBRARY")
    if wanted not in (None, "", "dbus_fast", "dbus_next"):
        raise Error("LVSVC_DBUS_LIBRARY must be dbus_fast or dbus_next")
    fault = None
    if wanted == "dbus_fast" or (not wanted and importlib.util.find_spec("dbus_fast")):
        if not (fault := _fault_of_fast()):
            return Choice("dbus_fast")
        if wanted:
            raise Error(f"LVSVC_DBUS_LIBRARY asks for dbus-fast, but {fault}")
    if not importlib.util.find_spec("dbus_next"):
        raise Error("dbus-next is not installed" + (f", and {fault}" if fault else ""))
    return Choice("dbus_next", fault)


def _fault_of_fast() -> str | None:
    try:
        # Small images leave the packages' metadata out.
        version = importlib.import_module("dbus_fast.__version__").__version__
        if _numbers(version) < _numbers(OLDEST_FAST):
            return f"dbus-fast {version} is too old: lvsvc needs {OLDEST_FAST} or later"
        importlib.import_module("dbus_fast.aio.message_reader")
    except Exception as error:  # a compiled module that does not fit this Python raises many kinds
        return f"dbus-fast cannot be loaded ({error})"
    return None


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
