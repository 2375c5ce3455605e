"""The D-Bus interface io.lvsvc1.Output: frames and streams for a chip, a bus or the board."""

import socket
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from lvsvc.dbus import options
from lvsvc.dbus.callers import Caller
from lvsvc.dbus.objects import AnyObject
from lvsvc.dbus.table import Interface, Method, Property
from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.errors import UnavailableError
from lvsvc.mixer.spans import Target


def _set_frame(output: AnyObject, levels: bytes, given: dict[str, Any], caller: Caller) -> Done:
    return output.engine.set_frame(output.target, levels, options.parse(given, caller))


def _get_frame(output: AnyObject) -> bytes:
    return output.engine.get_frame(output.target)


def _get_light(output: AnyObject) -> Sequence[int]:
    return output.engine.get_light(output.target)


def _open_stream(output: AnyObject, given: dict[str, Any], caller: Caller) -> socket.socket:
    return output.engine.open_stream(output.target, options.parse(given, caller))


async def play_clip(
    engine: Engine,
    find: Callable[[], Target],
    fd: int,
    durations_us: list[int],
    given: dict[str, Any],
    caller: Caller,
) -> Done:
    loop = options.parse_clip(given, caller)[1]
    clip = await engine.load_clip(fd, find().size, durations_us)
    # Meanwhile the board may have changed, and a transient caller may have left.
    try:
        target = find()
    except KeyError:
        raise UnavailableError("a reload has removed the target") from None
    return engine.play_clip(target, clip, options.parse_clip(given, caller)[0], loop)


def _play_clip(output: AnyObject, *arguments: Any) -> Awaitable[Done]:
    return play_clip(output.engine, lambda: output.target, *arguments)


def _release(output: AnyObject, layer: str, given: dict[str, Any], caller: Caller) -> Done:
    fade_ms = options.parse(given, caller, options.FADE_ONLY).fade_ms
    return output.engine.release(output.target, layer, fade_ms)


OUTPUT = Interface(
    "io.lvsvc1.Output",
    Method("SetFrame", _set_frame, "ay levels, a{sv} options", wants_caller=True),
    Method("GetFrame", _get_frame, output="ay levels"),
    Method("GetLight", _get_light, output="aq light"),
    Method("OpenStream", _open_stream, "a{sv} options", "h socket", wants_caller=True),
    Method("PlayClip", _play_clip, "h frames, au durations_us, a{sv} options", wants_caller=True),
    Method("Release", _release, "s layer, a{sv} options", wants_caller=True),
    Property("FrameSize", "u", lambda output: output.target.size),
)
