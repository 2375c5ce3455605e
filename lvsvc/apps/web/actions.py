"""All that the page can change. Each action returns a note for the user, or an empty one."""

import asyncio
import io
from collections.abc import Awaitable, Callable, Mapping
from typing import TypeVar

from lvsvc.client import AsyncClient, InvalidArgsError, LimitExceededError
from lvsvc.colors import parse_rgb
from lvsvc.content.clips import write_clip
from lvsvc.content.layout import Layout
from lvsvc.content.text import text_frames
from lvsvc.text import counted, quoted

_T = TypeVar("_T")

LAYER_PREFIX = "web:"
MAX_TEXT_CHARACTERS = 200

_LONGEST_LAYER_BYTES = 63
_BLINK_LAYER, _TOP_PRIORITY = "web-blink", 2**31 - 1
# Half of full is as in `lvsvc identify`: the LED may be a torch, and close to someone's eyes.
_BLINK_LEVEL, _BLINKS, _HALF_BLINK_US = 128, 6, 250_000


class Fields:
    """The JSON object of a request."""

    def __init__(self, values: object) -> None:
        if not isinstance(values, dict):
            raise InvalidArgsError("the request must be a JSON object")
        self._values = values

    def get(self, name: str, kind: type[_T]) -> _T:
        value = self._values.get(name)
        if not isinstance(value, kind) or isinstance(value, bool):
            kinds = {str: "a string", int: "a whole number", dict: "an object"}
            raise InvalidArgsError(f"{name} must be {kinds[kind]}")
        # JSON can hold half of a surrogate pair, which is no character.
        if isinstance(value, str) and any("\ud800" <= each <= "\udfff" for each in value):
            raise InvalidArgsError(f"{name} is not valid Unicode")
        return value


class Actions:
    def __init__(self, client: AsyncClient) -> None:
        self._client = client
        self._lettering = asyncio.Lock()  # a text can take many MiB, so only one is made at a time
        self.by_name: Mapping[str, Callable[[Fields], Awaitable[str]]] = {
            "start": self._start,
            "stop": self._stop,
            "brightness": self._brightness,
            "color": self._color,
            "text": self._text,
            "release": self._release,
            "blink": self._blink,
        }

    async def _start(self, fields: Fields) -> str:
        await self._client.start_scene(fields.get("scene", str))
        return ""

    async def _stop(self, fields: Fields) -> str:
        await self._client.stop_scene(fields.get("scene", str))
        return ""

    async def _brightness(self, fields: Fields) -> str:
        await self._client.set_brightness(fields.get("level", int))
        return ""

    async def _color(self, fields: Fields) -> str:
        target = fields.get("target", str)
        await self._client.set(target, f"#{_rgb(fields).hex()}", layer=_layer_for(target))
        return await self._why_unseen(target, _layer_for(target))

    async def _text(self, fields: Fields) -> str:
        target, text, rgb = fields.get("target", str), fields.get("text", str), _rgb(fields)
        if len(text) > MAX_TEXT_CHARACTERS:
            raise LimitExceededError(f"a text has at most {MAX_TEXT_CHARACTERS} characters here")
        if (shape := await self._client.layout(target)) is None:
            raise InvalidArgsError(f"{quoted(target)} has no shape, which text needs")
        leds, notes, clip = await self._client.leds(target), list[str](), io.BytesIO()

        def write() -> list[int]:
            frames = text_frames(text, leds, Layout(*shape), rgb, None, None, notes.append)
            return write_clip(frames, clip)

        layer = _layer_for(target)
        async with self._lettering:
            durations_us = await asyncio.to_thread(write)
            await self._client.play_clip(target, clip, durations_us, loop=True, layer=layer)
        return await self._why_unseen(target, layer) or "".join(notes)

    async def _release(self, fields: Fields) -> str:
        if not (layer := fields.get("layer", str)).startswith(LAYER_PREFIX):
            raise InvalidArgsError(f"the page clears only its own layers, not {quoted(layer)}")
        await self._client.release(layer)
        return ""

    async def _blink(self, fields: Fields) -> str:
        """The service ends the clip by itself, whatever becomes of the page."""
        target = "led/" + fields.get("led", str)
        leds = await self._client.leds(target)
        if len(leds) != 1:
            raise InvalidArgsError(f"{quoted(target)} is not one LED")
        size = len(leds[0].colors)
        frames = [bytes([_BLINK_LEVEL]) * size, bytes(size)] * _BLINKS
        await self._client.play_clip(
            target, frames, _HALF_BLINK_US, layer=_BLINK_LAYER, priority=_TOP_PRIORITY
        )
        return await self._why_unseen(target, _BLINK_LAYER)

    async def _why_unseen(self, target: str, layer: str) -> str:
        if await self._client.get_brightness() == 0:
            return "the brightness is 0, so nothing lights"
        for name, count in (await self._client.shown_layers(target)).items():
            if count and name not in (layer, _BLINK_LAYER, "default"):
                return f"the layer {quoted(name)} hides {counted(count, 'LED')} of this"
        return ""


def _layer_for(target: str) -> str:
    """A clip ends the earlier one on its layer, so each target has a layer of its own."""
    name = LAYER_PREFIX + target.removeprefix("group/")
    return name.encode()[:_LONGEST_LAYER_BYTES].decode(errors="ignore")


def _rgb(fields: Fields) -> bytes:
    if (rgb := parse_rgb(color := fields.get("color", str))) is None:
        raise InvalidArgsError(f"{quoted(color)} is no colour; use a name, or #ff8000")
    return rgb
