"""The D-Bus interface io.lvsvc1.Output: frames and streams for a chip, a bus or the board."""

import socket
from typing import Any

from lvsvc.dbus import options
from lvsvc.dbus.callers import Caller
from lvsvc.dbus.objects import AnyObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.futures import Done


def _set_frame(output: AnyObject, levels: bytes, given: dict[str, Any], caller: Caller) -> Done:
    return output.engine.set_frame(output.target, levels, options.parse(given, caller))


def _get_frame(output: AnyObject) -> bytes:
    return output.engine.get_frame(output.target)


def _open_stream(output: AnyObject, given: dict[str, Any], caller: Caller) -> socket.socket:
    return output.engine.open_stream(output.target, options.parse(given, caller))


def _release(output: AnyObject, layer: str, given: dict[str, Any], caller: Caller) -> Done:
    fade_ms = options.parse(given, caller, options.FADE_ONLY).fade_ms
    return output.engine.release(output.target, layer, fade_ms)


OUTPUT = Interface(
    "io.lvsvc1.Output",
    Method("SetFrame", _set_frame, "ay levels, a{sv} options", wants_caller=True),
    Method("GetFrame", _get_frame, output="ay levels"),
    Method("OpenStream", _open_stream, "a{sv} options", "h socket", wants_caller=True),
    Method("Release", _release, "s layer, a{sv} options", wants_caller=True),
    Property("FrameSize", "u", lambda output: output.target.size),
)
