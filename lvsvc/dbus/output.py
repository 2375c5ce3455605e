"""io.lvsvc1.Output"""

from typing import Any

from lvsvc.dbus.options import refuse_unknown
from lvsvc.dbus.subjects import AnyObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.futures import Done


def _set_frame(output: AnyObject, levels: bytes, options: dict[str, Any]) -> Done:
    refuse_unknown(options)
    return output.engine.set_frame(output.target, levels)


def _get_frame(output: AnyObject) -> bytes:
    return output.engine.get_frame(output.target)


OUTPUT = Interface(
    "io.lvsvc1.Output",
    Method("SetFrame", _set_frame, "ay levels, a{sv} options"),
    Method("GetFrame", _get_frame, output="ay levels"),
    Property("FrameSize", "u", lambda output: output.target.size),
)
