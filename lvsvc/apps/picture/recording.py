"""Plays a scene through the service's mixers and encoders, on a clock that never waits."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager
from typing import NamedTuple

from lvsvc.apps.picture.cues import Cue, cues_of, once_through_ns
from lvsvc.board.model import Board, Scene
from lvsvc.core.clip import ClipPlace, Playback
from lvsvc.core.dry_run import step_at
from lvsvc.core.loop import Loop
from lvsvc.core.mixer import WriteOptions
from lvsvc.engine.engine import Engine
from lvsvc.engine.runner import Runner
from lvsvc.errors import Error, InvalidArgsError
from lvsvc.scenes.library import Library
from lvsvc.scenes.recipe import recipes_of
from lvsvc.sim.simulator import Simulator
from lvsvc.text import quoted, suggest

# A GIF counts in hundredths of a second, and browsers slow down any frame of less than two.
_TICK_NS = 10_000_000
_SHORTEST_FRAME_NS = 2 * _TICK_NS


class Frame(NamedTuple):
    light: Sequence[int]
    duration_ms: int


class Recording:
    """One scene on a board whose buses never start. It can be played once."""

    def __init__(self, engine: Engine, library: Library, scene: Scene, start_ns: int) -> None:
        self._engine = engine
        self._scene = scene
        self._start_ns = start_ns
        self._cues = cues_of(library, scene, start_ns)
        self._buses = [bus.contents for bus in engine.buses.values()]
        self._loops = [Loop(bus.mixer.inbox, bus.mixer, bus.encoder) for bus in self._buses]
        self._covered: set[str] = set()
        self.once_through_ms = -(-once_through_ns(library, scene) // 1_000_000)
        recipes = [part.recipe for part in library.parts_of(scene.name) if part.recipe]
        self.led_names = {name for recipe in recipes for name in recipe.led_names}

    def frames(
        self, led_names: Sequence[str], from_ms: int, length_ms: int, brightness: int | None
    ) -> Iterator[Frame]:
        """At least one. A `brightness` takes the place of any that the scene sets."""
        target = self._engine.target_of(led_names)
        now_ns = self._start_ns + from_ms * 1_000_000
        end_ns = now_ns + max(length_ms * 1_000_000, _SHORTEST_FRAME_NS)
        self._dim(brightness, 0, self._start_ns)
        cue = next(self._cues, None)
        while now_ns < end_ns:
            while cue and cue.start_ns <= now_ns:
                self._show(cue)
                if brightness is None:
                    self._dim(cue.brightness, cue.fade_ms, cue.start_ns)
                cue = next(self._cues, None)
            changes_ns = [step_at(loop, now_ns) for loop in self._loops]
            lasts_ns = min(*changes_ns, end_ns, cue.start_ns if cue else end_ns) - now_ns
            lasts_ns = max(lasts_ns + -lasts_ns % _TICK_NS, _SHORTEST_FRAME_NS)
            yield Frame(self._engine.get_light(target), lasts_ns // 1_000_000)
            now_ns += lasts_ns

    def _dim(self, level: int | None, fade_ms: int, now_ns: int) -> None:
        if level is not None:
            for bus in self._buses:
                bus.mixer.set_master(level, fade_ms * 1_000_000, now_ns)

    def _show(self, cue: Cue) -> None:
        layer, now_ns, fade_ns = self._scene.layer, cue.start_ns, cue.fade_ms * 1_000_000
        recipe, clip = (cue.material.recipe, cue.material.clip) if cue.material else (None, None)
        names = recipe.led_names if recipe else []
        for bus in self._buses:
            bus.mixer.drop_unused_clips()
            bus.mixer.add_layer(layer, self._scene.priority)
        options, target = WriteOptions(fade_ns), self._engine.target_of(names)
        if clip:
            playback, offset = Playback(clip, now_ns, loops=True), 0
            for span in target.spans:
                span.mixer.play(layer, span.leds, ClipPlace(playback, offset), options, now_ns)
                offset += span.size
        elif recipe:
            for span, levels in target.split(b"".join(recipe.stage.levels)):
                span.mixer.write(layer, span.leds, levels, options, now_ns)
        for span in self._engine.target_of([*self._covered.difference(names)]).spans:
            span.mixer.release(layer, span.leds, fade_ns, now_ns)
        self._covered = set(names)


@asynccontextmanager
async def recording_of(board: Board, scene_name: str) -> AsyncIterator[Recording]:
    """Makes the scene's clips as the service does, and logs why one cannot be made."""
    scenes = _with_members(board, scene_name)
    engine, made = Engine(Runner(board, Simulator(), None)), asyncio.Event()
    # The LEDs' default triggers have just started.
    start_ns = time.monotonic_ns()
    library = Library(engine, made.set)
    try:
        library.stock(scenes, recipes_of(board._replace(scenes=scenes)), retry=False)
        library.want(scene_name)
        while any(part.is_pending for part in library.parts_of(scene_name)):
            made.clear()
            library.make_more()
            await made.wait()
        if library.error_of(scene_name):
            raise Error(f"the scene {quoted(scene_name)} cannot be made")
        yield Recording(engine, library, scenes[0], start_ns)
    finally:
        await library.close()
        for bus in engine.buses.values():
            bus.controller.abandon()


def _with_members(board: Board, name: str) -> tuple[Scene, ...]:
    """The scene, and then all that its playlists hold."""
    scenes = {scene.name: scene for scene in board.scenes}
    if name not in scenes:
        advice = f"the board has {', '.join(map(quoted, scenes)) or 'no [scene.NAME]'}"
        raise InvalidArgsError(f"there is no scene {quoted(name)}; {suggest(name, scenes, advice)}")
    names = [name]
    for each in names:
        names += [member for member in dict.fromkeys(scenes[each].playlist) if member not in names]
    # Whoever asks for an optional scene wants to know why it is missing.
    return tuple(scenes[each]._replace(optional=False) for each in names)
