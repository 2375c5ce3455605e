"""The operations that change what the LEDs show."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from lvsvc.client._clips import descriptor_of
from lvsvc.client._colors import Color, levels_for, to_bytes
from lvsvc.client._link import LastingLink, Link
from lvsvc.client._operations import operation
from lvsvc.client._options import Options, as_variants
from lvsvc.client._reading import Reading
from lvsvc.client._reopening import Opener
from lvsvc.client._stream import Stream
from lvsvc.client._targets import ALL, Targets, as_list, split
from lvsvc.errors import InvalidArgsError
from lvsvc.text import counted


class Showing(Reading):
    """Colours, frames, clips, triggers, scenes and the master brightness."""

    @operation
    async def set(self, target: Targets, color: Color, **options: Unpack[Options]) -> None:
        """Give each LED of the target one colour: "orange", "#ff8000", "40%", 102, (9, 9, 0)."""
        found, leds = await self._service.find_leds(target)
        # A board has thousands of LEDs, but only a few kinds.
        kinds = {led.colors: led for led in reversed(leds)}
        levels = {colors: levels_for(led, color) for colors, led in kinds.items()}
        if found.is_object:
            frame, variants = b"".join(levels[led.colors] for led in leds), as_variants(options)
            await self._service.call(found.path, "Output.SetFrame", "aya{sv}", frame, variants)
        else:
            await self.set_leds({led.name: levels[led.colors] for led in leds}, **options)

    @operation
    async def set_leds(self, levels_by_name: Mapping[str, Any], **options: Unpack[Options]) -> None:
        """Set several LEDs at once, each to a colour or to one level for each of its colours."""
        colors = {k: v for k, v in levels_by_name.items() if isinstance(v, str | int)}
        leds = await self.leds([f"led/{name}" for name in colors]) if colors else []
        known = {led.name: levels_for(led, colors[led.name]) for led in leds if led.name in colors}
        levels = {
            name: known.get(name, b"") if name in colors else to_bytes(each)
            for name, each in levels_by_name.items()
        }
        await self._service.manager("SetLeds", "a{say}a{sv}", levels, as_variants(options))

    @operation
    async def set_frame(self, target: Targets, levels: Any, **options: Unpack[Options]) -> None:
        """Set every LED of the target at once.

        `levels` is any buffer of bytes, or a sequence of whole numbers. It has one level for each
        colour of each LED, in the order of `leds(target)`.
        """
        target, frame = target if isinstance(target, str) else as_list(target), to_bytes(levels)
        if (found := await self._service.recall(target)).is_object:
            variants = as_variants(options)
            await self._service.call(found.path, "Output.SetFrame", "aya{sv}", frame, variants)
        elif found.kind == "led":
            await self.set_leds({found.name: frame}, **options)
        else:
            found, leds = await self._service.find_leds(target)
            if len(frame) != found.frame_size:
                expected = counted(found.frame_size, "level")
                raise InvalidArgsError(f"{found.name} takes {expected}, not {len(frame)}")
            await self.set_leds(split(frame, leds), **options)

    @operation
    async def stream(
        self, target: str = ALL, *, reconnect: bool = True, **options: Unpack[Options]
    ) -> Stream:
        """Open a stream, which is the fast way to send frames to a group, chip, bus or the board.

        After a restart of the service or the broker, the stream opens again by itself and repeats
        its last frame. With `reconnect=False` it ends instead.
        """
        found, connection = await self._service.find(target), self._service.connection
        size = found.frame_size
        opener = Opener(connection, found.path, size, as_variants(options))
        connected = await self._service.run(opener.open(connection))
        if not reconnect:
            return Stream(Link(connected), size)
        link = LastingLink(connected, opener, size, options.get("timeout_ms", 0))
        self._service.links.add(link)
        return Stream(link, size)

    @operation
    async def play_clip(
        self,
        target: Targets,
        frames: Any,
        durations_us: int | Sequence[int],
        *,
        loop: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """Have the service play frames by itself, also after this client has gone.

        `frames` is a sequence of frames, a buffer of whole frames, or an open regular file of them.
        There is one duration for all frames, or one for each. `release` ends a clip; one that does
        not loop also releases its LEDs at its end.
        """
        durations = [durations_us] if isinstance(durations_us, int) else list(durations_us)
        if not all(isinstance(each, int) and 0 < each < 2**32 for each in durations):
            raise InvalidArgsError(f"each duration must be a whole number from 1 to {2**32 - 1} µs")
        texts, timing = as_list(target), (durations, as_variants({**options, "loop": loop}))
        found = await self._service.find(texts)
        with descriptor_of(frames) as fd:
            if found.is_object:
                call = found.path, "Output.PlayClip", "haua{sv}"
                await self._service.call(*call, 0, *timing, fds=[fd])
            else:
                body = 0, await self._led_names(texts), *timing
                await self._service.manager("PlayClipOnLeds", "hasaua{sv}", *body, fds=[fd])

    @operation
    async def release(self, layer: str, target: Targets = ALL, *, fade_ms: int = 0) -> None:
        """Take the target's LEDs off a layer, to show what is below."""
        texts, options = as_list(target), as_variants({"fade_ms": fade_ms})
        found = await self._service.find(texts)
        with self._service.links.ending():
            if found.is_object:
                await self._service.call(found.path, "Output.Release", "sa{sv}", layer, options)
            else:
                leds = await self._led_names(texts)
                await self._service.manager("ReleaseLeds", "sasa{sv}", layer, leds, options)

    @operation
    async def set_trigger(
        self, /, target: Targets, trigger: str, **settings: int | Sequence[int]
    ) -> None:
        """Start "timer", "heartbeat" or the like on the target's LEDs, in step; "none" ends it."""
        leds = await self._led_names(target)
        await self._service.manager("SetTrigger", "assa{sv}", leds, trigger, as_variants(settings))

    @operation
    async def start_scene(
        self, name: str, *, loop: bool | None = None, **options: Unpack[Options]
    ) -> None:
        """Start one of the board's scenes, or start it again. Options override the scene's own.

        With `loop=False`, it ends after one pass.
        """
        given = as_variants({**options} if loop is None else {**options, "loop": loop})
        await self._service.manager("StartScene", "sa{sv}", name, given)

    @operation
    async def stop_scene(self, name: str, *, fade_ms: int | None = None) -> None:
        """Stop a scene if it is running, by default with its own fade."""
        options = as_variants({} if fade_ms is None else {"fade_ms": fade_ms})
        await self._service.manager("StopScene", "sa{sv}", name, options)

    @operation
    async def set_brightness(self, level: int, *, fade_ms: int = 0) -> None:
        """Dim the whole board; 255 is full."""
        options = as_variants({"fade_ms": fade_ms})
        await self._service.manager("SetBrightness", "ya{sv}", to_bytes([level])[0], options)

    async def _led_names(self, target: Targets) -> list[str]:
        return [led.name for led in await self.leds(target)]
