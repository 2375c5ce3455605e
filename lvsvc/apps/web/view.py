"""What the page shows, in parts. A viewer asks for those that differ from what it has.

Nothing is pushed or queued. So a slow viewer skips frames, and without a viewer nothing runs.
"""

import asyncio
import hashlib
import json
import time
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

from lvsvc.apps.web import describe
from lvsvc.apps.web.holders import Holders
from lvsvc.apps.web.readings import Following, Reading
from lvsvc.client import AsyncClient, Error, LedInfo, Status, UnavailableError

# The service sends no signal for these, so they are polled.
_LIGHT_PERIOD_S, _GAUGES_PERIOD_S, _LAYERS_PERIOD_S, _BOARD_PERIOD_S = 0.04, 0.5, 1.0, 5.0
# An answer comes after this long even without news, so the page notices a lost network.
_LONGEST_WAIT_S = 2.0
# A service that takes longer than this counts as away until it answers.
_PATIENCE_S = 5.0


class Part(NamedTuple):
    tag: str  # equal values have equal tags, also in another process
    text: str  # JSON


def _part(value: object) -> Part:
    text = json.dumps(value, separators=(",", ":"))
    return Part(hashlib.blake2s(text.encode(), digest_size=8).hexdigest(), text)


_AWAY = {"running": _part(False)}


class _Board(NamedTuple):
    part: Part
    lights: dict[str, Reading[Part]]  # by target; the first is the default


class View:
    def __init__(self, client: AsyncClient, holders: Holders) -> None:
        self._client, self._holders = client, holders
        self._status = Following(client, self._parts_of)
        self._board = Reading(self._read_board, _BOARD_PERIOD_S)
        self._gauges = Reading(self._read_gauges, _GAUGES_PERIOD_S)
        self._layers = Reading(self._read_layers, _LAYERS_PERIOD_S)

    async def news(self, seen: Mapping[str, object], target: str) -> str:
        """Wait for parts whose tags are not those in `seen`. Return {name: [tag, value]}."""
        end_s = time.monotonic() + _LONGEST_WAIT_S
        while True:
            is_last_try = time.monotonic() >= end_s
            try:
                async with asyncio.timeout(_PATIENCE_S):
                    parts = await self._parts(target)
            except (TimeoutError, UnavailableError):
                parts = _AWAY
            except Error:
                # Most likely a reload has changed the board. If not, the viewer is told.
                self._board.forget()
                if is_last_try:
                    raise
                parts = {}
            fresh = {name: part for name, part in parts.items() if seen.get(name) != part.tag}
            if fresh or is_last_try:
                members = (f'"{name}":["{tag}",{text}]' for name, (tag, text) in fresh.items())
                return "{" + ",".join(members) + "}"
            await asyncio.sleep(_LIGHT_PERIOD_S)

    def note_change(self) -> None:
        self._layers.forget()

    def close(self) -> None:
        self._status.stop()

    async def _parts(self, target: str) -> dict[str, Part]:
        if (parts := await self._status.get()) is _AWAY:
            return parts
        board = await self._board.get()
        parts = parts | await self._gauges.get()
        parts |= {"board": board.part, "layers": await self._layers.get()}
        if light := board.lights.get(target) or next(iter(board.lights.values()), None):
            parts["light"] = await light.get()
        return parts

    def _parts_of(self, status: Status) -> dict[str, Part]:
        if status.started_scenes or status.ended_scenes:
            self._layers.forget()
        if not status.is_running:
            self._board.forget()
            return _AWAY
        return {
            "running": _part(True),
            "brightness": _part(status.brightness),
            "scenes": _part(describe.scenes(status)),
            "buses": _part(describe.buses(status)),
        }

    async def _read_board(self) -> _Board:
        leds, groups = await self._client.leds(), await self._client.groups()
        pictures = describe.pictures(leds, groups)
        lights = {
            each.target: Reading(partial(self._read_light, each.target, each.leds), _LIGHT_PERIOD_S)
            for each in pictures
        }
        return _Board(_part(describe.board(leds, groups, pictures)), lights)

    async def _read_light(self, target: str, leds: list[LedInfo]) -> Part:
        colors = describe.colors(leds, await self._client.get_light(target))
        return _part({"target": target, "colors": colors})

    async def _read_gauges(self) -> dict[str, Part]:
        loads = [(bus.name, bus.load_microamp) for bus in await self._client.buses()]
        return {
            "loads": _part(loads),
            "daylight": _part(await self._client.get_daylight()),
            "sensors": _part([asdict(sensor) for sensor in await self._client.sensors()]),
        }

    async def _read_layers(self) -> Part:
        layers = await self._client.layers()
        # Equal priorities have no order, so those that show go first.
        layers.sort(key=lambda it: (it.name == "default", -it.priority, not it.shown, it.name))
        holders = {each: await self._holders.name(each) for each in {it.writer for it in layers}}
        return _part([describe.layer(layer, holders[layer.writer]) for layer in layers])
