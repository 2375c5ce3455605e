"""Decides which scenes run: those that callers start, those with autostart, and the schedule's."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from lvsvc.board.model import Board, Scene
from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.errors import Error, InvalidArgsError
from lvsvc.mixer.spans import Target
from lvsvc.scenes.library import Library
from lvsvc.scenes.performer import Performer, settled
from lvsvc.scenes.recipe import recipes_of
from lvsvc.scenes.run import Keeper, Memory, Overrides, Run
from lvsvc.scenes.schedule import Schedule
from lvsvc.text import quoted, suggest

if TYPE_CHECKING:
    from lvsvc.scenes.wall_clock import Clock

log = logging.getLogger(__name__)

# A scene whose layer cannot be had, as when a stream holds it, tries again after this long.
_RETRY_NS = 1_000_000_000


class Director:
    """Its methods are called on the event loop."""

    def __init__(self, engine: Engine, keeper: Keeper | None, clock: "Clock | None" = None) -> None:
        self.on_start: Callable[[str], None] = lambda name: None
        self.on_end: Callable[[str], None] = lambda name: None
        self.on_change: Callable[[str], None] = lambda name: None
        self._announced: dict[str, tuple[str, bool, str]] = {}
        self._engine = engine
        self._keeper = keeper
        self._library = Library(engine, self._update)
        self._performer = Performer(engine, self._library)
        self._schedule = Schedule(self._switch, clock)
        self._board: Board | None = None  # the one that the library is stocked for
        self._runs: dict[str, Run] = {}
        self._callers: dict[Run, asyncio.Future[list[Done]]] = {}
        self._refusals: dict[Run, str] = {}
        self._autostarted: frozenset[str] = frozenset()
        self._timer: asyncio.TimerHandle | None = None
        engine.events.on_release = self._on_release
        engine.events.on_owner_gone = self._on_owner_gone

    async def follow_board(self, reread: bool) -> None:
        """With `reread`, also look for changed files, and try failed scenes again."""
        board, before = self._engine.board, self._board
        if board is before and not reread:
            return
        recipes = await asyncio.to_thread(recipes_of, board) if board.scenes else {}
        self._board = None  # nothing shows until all of this is done
        for run in [run for run in self._runs.values() if not _has(board, run.name)]:
            self._end(run, self._settled(run).fade_ms or 0)
        self._library.stock(board.scenes, recipes, retry=reread)
        if before is None and self._keeper:
            self._resume(self._keeper.recall())
        automatic = [scene.name for scene in board.scenes if scene.autostart]
        # The schedule comes last, so that its brightness counts; but its scene lies below theirs.
        first_ns = time.monotonic_ns()
        for name in automatic:
            if name not in self._autostarted and name not in self._runs:
                self._begin(name, Overrides())
        self._autostarted = frozenset(automatic)
        self._schedule.follow(board.schedule)
        if (timed := self._runs.get(self._schedule.scene or "")) and timed.asked_ns > first_ns:
            timed.asked_ns = first_ns - 1
        self._board = board
        self._update()

    async def close(self) -> None:
        """The LEDs and the saved state stay as they are."""
        self._board = None
        if self._timer:
            self._timer.cancel()
        self._schedule.close()
        for caller in self._callers.values():
            caller.cancel()
        await self._library.close()

    def start(self, name: str, overrides: Overrides) -> Done:
        """Ends when the scene shows. One that is running starts again."""
        scene = self._scene(name)
        if error := self._library.error_of(scene.name):
            raise _unmade(scene.name, error)
        wished = settled(scene, Run(scene.name, overrides, 0))
        if wished.layer == "default" and overrides.priority is None:
            overrides = overrides._replace(priority=0)
        self._engine.check_layer(wished.layer, overrides.priority)
        run = self._begin(scene.name, overrides)
        caller = self._callers[run] = asyncio.get_running_loop().create_future()
        self._update()
        return asyncio.ensure_future(_written(caller))

    def stop(self, name: str, fade_ms: int | None = None) -> Done:
        """A scene that is not running is no error, since it may just have timed out."""
        if run := self._runs.get(self._scene(name).name):
            self._end(run, (self._settled(run).fade_ms or 0) if fade_ms is None else fade_ms)
        writes = self._take_writes()
        self._update()
        return asyncio.ensure_future(_all(writes))

    def describe(self) -> Iterator[tuple[str, str, str, str]]:
        """Each scene's name, kind, state and error."""
        for name, scene in self._library.scenes.items():
            run = self._runs.get(name)
            if error := self._library.error_of(name) or (run and self._refusals.get(run)) or "":
                state = "failed"
            elif run:
                state = "running"
            else:
                is_pending = any(part.is_pending for part in self._library.parts_of(name))
                state = "making" if is_pending else "ready"
            yield name, scene.look.kind, state, error

    def _scene(self, name: str) -> Scene:
        if name not in (scenes := self._library.scenes):
            advice = "`lvsvc scene` lists them" if scenes else "the board has no [scene.NAME]"
            raise InvalidArgsError(
                f"there is no scene {quoted(name)}; {suggest(name, scenes, advice)}"
            )
        return scenes[name]

    def _settled(self, run: Run) -> Scene:
        return settled(self._library.scenes[run.name], run)

    def _resume(self, memory: Memory) -> None:
        self._autostarted = memory.autostarted
        self._schedule.scene, self._schedule.start_s = memory.scheduled, memory.scheduled_s
        layers = {layer.name for layer in self._engine.layers()} if memory.runs else set()
        for run in memory.runs:
            if run.name not in self._library.scenes:
                self._performer.clear(run, 0)
                continue
            self._runs[run.name] = run
            self._library.want(run.name)
            if run.shown and run.shown.layer not in layers:
                run.shown = None
            # The clip that is playing has outlived the restart, and may be too large to have twice.
            if run.shown and run.shown.clip_name:
                if clip := self._engine.clip_named(run.shown.clip_name):
                    self._library.adopt(run.shown.key, clip)
                else:
                    run.shown = None

    def _begin(self, name: str, overrides: Overrides, replacing: str | None = None) -> Run:
        """What it replaces stays lit until the new scene shows."""
        run = Run(name, overrides, time.monotonic_ns())
        layer = self._settled(run).layer
        for old in list(self._runs.values()):
            if old.name in (name, replacing) or self._settled(old).layer == layer != "default":
                for old_layer, leds in old.covers.items():
                    run.covers.setdefault(old_layer, set()).update(leds)
                self._forget(old, is_announced=old.name != name)
        self._runs[name] = run
        self._library.want(name)
        self.on_start(name)
        return run

    def _end(self, run: Run, fade_ms: int) -> None:
        self._performer.clear(run, fade_ms)
        self._forget(run)

    def _forget(self, run: Run, is_announced: bool = True) -> None:
        del self._runs[run.name]
        self._refusals.pop(run, None)
        self._answer(run, [])
        if is_announced:
            self.on_end(run.name)

    def _switch(self, previous: str | None, name: str | None) -> None:
        old = self._runs.get(previous or "")
        if name and name in self._library.scenes:
            if old and name == previous and self._settled(old).loop:
                old.brightness = None  # it plays on, and sets the master again
            else:
                # It takes its predecessor's place, below what has been started since.
                run = self._begin(name, Overrides(), replacing=previous)
                run.asked_ns = old.asked_ns if old else run.asked_ns
        elif old:
            self._end(old, self._settled(old).fade_ms or 0)
        self._update()

    def _on_release(self, layer: str, target: Target) -> None:
        """A scene that has lost all its LEDs has ended, so that a playlist does not come back."""
        runs = [run for run in self._runs.values() if layer in run.covers]
        for run in runs:
            run.covers[layer] -= {led.name for span in target.spans for led in span.led_configs}
            if run.shown and run.covers[layer].isdisjoint(self._engine.leds):
                self._end(run, 0)
        if runs:
            self._update()

    def _on_owner_gone(self, owner: int) -> None:
        for run in [run for run in self._runs.values() if run.overrides.owner == owner]:
            self._end(run, self._settled(run).fade_ms or 0)
            self._update()

    def _update(self) -> None:
        if self._board is not self._engine.board:
            return  # follow_board() is on its way, and ends with an update
        if self._timer:
            self._timer.cancel()
        self._take_writes()
        dues_ns = [due_ns for run in list(self._runs.values()) if (due_ns := self._advance(run))]
        if dues_ns:
            self._timer = asyncio.get_running_loop().call_at(min(dues_ns) / 1e9, self._update)
        self._library.make_more()
        if self._keeper:
            scheduled = self._schedule.scene, self._schedule.start_s
            self._keeper.keep(Memory((*self._runs.values(),), self._autostarted, *scheduled))
        self._announce_changes()

    def _announce_changes(self) -> None:
        """Tell of scenes that have come, gone, been made or failed."""
        before = self._announced
        self._announced = now = {
            name: (kind, state == "making", error) for name, kind, state, error in self.describe()
        }
        for name in before | now:
            if before.get(name) != now.get(name):
                self.on_change(name)

    def _advance(self, run: Run) -> int | None:
        """Returns when to look at the run again."""
        scene = self._settled(run)
        try:
            outcome = self._performer.perform(run, scene)
        except Error as refusal:
            return self._refuse(run, refusal)
        self._refusals.pop(run, None)
        if outcome.is_over:
            self._end(run, scene.fade_ms or 0)
        elif run in self._callers and (error := self._library.error_of(run.name)):
            self._refuse(run, _unmade(run.name, error))
        elif not outcome.is_waiting:
            self._answer(run, self._take_writes())
        self._take_writes()
        return outcome.due_ns

    def _refuse(self, run: Run, refusal: Error) -> int | None:
        if run in self._callers:
            self._answer(run, refusal)
            self._end(run, 0)
            return None
        if self._refusals.get(run) != str(refusal):
            log.warning("the scene %s cannot show yet: %s", quoted(run.name), refusal)
        self._refusals[run] = str(refusal)
        return time.monotonic_ns() + _RETRY_NS

    def _answer(self, run: Run, result: list[Done] | Error) -> None:
        if (caller := self._callers.pop(run, None)) and not caller.done():
            if isinstance(result, Error):
                caller.set_exception(result)
            else:
                caller.set_result(result)

    def _take_writes(self) -> list[Done]:
        writes, self._performer.writes = self._performer.writes, []
        return writes


def _has(board: Board, name: str) -> bool:
    return any(scene.name == name for scene in board.scenes)


def _unmade(name: str, reason: str) -> Error:
    return Error(f"the scene {quoted(name)} cannot be made: {reason}")


async def _written(writes: "asyncio.Future[list[Done]]") -> None:
    await _all(await writes)


async def _all(writes: list[Done]) -> None:
    for write in writes:
        await write
