"""Brings the LEDs into line with one running scene: writes what is due, and releases the rest."""

import time
from typing import NamedTuple

from lvsvc.board.model import Scene
from lvsvc.engine.engine import Engine
from lvsvc.engine.futures import Done
from lvsvc.mixer.layers import Options
from lvsvc.scenes.library import Library, Material
from lvsvc.scenes.run import Run, Shown
from lvsvc.scenes.timeline import Showing, Timeline

# A playlist moves on this early, and the next clip holds its first frame until its time. Otherwise
# a timer that is a little late would let the last clip start over for an instant.
_LEAD_NS = 10_000_000


class Outcome(NamedTuple):
    is_over: bool = False
    is_waiting: bool = False  # for a clip that is being made
    due_ns: int | None = None  # when to look again


def settled(scene: Scene, run: Run) -> Scene:
    """The scene, with the caller's options in place of its own."""
    given = run.overrides._asdict().items()
    return scene._replace(**{k: v for k, v in given if v is not None and k in scene._fields})


class Performer:
    def __init__(self, engine: Engine, library: Library) -> None:
        self._engine = engine
        self._library = library
        self.writes: list[Done] = []  # for the caller to take

    def perform(self, run: Run, scene: Scene) -> Outcome:
        """It may be called at any time, and does nothing if the LEDs are right."""
        now_ns = time.monotonic_ns()
        if scene.brightness != run.brightness:
            run.brightness = scene.brightness
            self._dim(scene.brightness, scene.fade_ms)
        if (end_ns := _timeout_ns(run, scene)) is not None and end_ns <= now_ns:
            return Outcome(is_over=True)
        outcome = (self._playlist if scene.playlist else self._single)(run, scene, now_ns)
        due_ns = min(filter(None, (outcome.due_ns, _timeout_ns(run, scene))), default=None)
        return outcome._replace(due_ns=due_ns)

    def clear(self, run: Run, fade_ms: int) -> None:
        run.shown = None
        self._cover_only(run, "", set(), fade_ms)

    def _single(self, run: Run, scene: Scene, now_ns: int) -> Outcome:
        material = self._library.materials[scene.name]
        if material.is_pending:
            return Outcome(is_waiting=True)
        if material.error:
            self.clear(run, scene.fade_ms or 0)
            return Outcome()
        run.start_ns, end_ns = run.start_ns or now_ns, None
        if not scene.loop:
            end_ns = run.start_ns + Timeline(self._library, now_ns).length_ns(scene.name)
            if end_ns <= now_ns + _LEAD_NS:
                return Outcome(is_over=True)
        self._show(run, scene, Showing((scene,), run.start_ns, end_ns), material)
        return Outcome(due_ns=end_ns and end_ns - _LEAD_NS)

    def _playlist(self, run: Run, scene: Scene, now_ns: int) -> Outcome:
        moment_ns = now_ns + (_LEAD_NS if run.turn else 0)
        timeline = Timeline(self._library, moment_ns)
        turn = run.turn = timeline.advance(scene, run.turn, scene.loop)
        is_current = turn is not None and turn.end_ns > moment_ns
        if until_ns := timeline.waits_until_ns(turn.member if turn and is_current else scene.name):
            return Outcome(is_waiting=True, due_ns=until_ns)
        if turn and is_current:
            if not timeline.length_ns(turn.member):  # a changed file is slow to make
                return Outcome(is_waiting=True, due_ns=turn.end_ns - _LEAD_NS)
            run.start_ns, showing = run.start_ns or now_ns, timeline.showing(turn)
            self._dim_for_member(run, scene, showing, turn.start_ns)
            self._show(run, scene, showing, self._library.materials[showing.path[-1].name])
            return Outcome(due_ns=showing.end_ns and showing.end_ns - _LEAD_NS)
        if turn and not scene.loop:
            return Outcome(is_over=True)
        run.turn = None
        if not self._library.error_of(scene.name):
            return Outcome(is_waiting=True)
        self.clear(run, scene.fade_ms or 0)
        return Outcome()

    def _dim_for_member(self, run: Run, scene: Scene, showing: Showing, turn_ns: int) -> None:
        for member in reversed(showing.path):
            if member.brightness is not None:
                since_ns = turn_ns if member.playlist else showing.start_ns
                if run.member_brightness != (wish := (member.name, since_ns, member.brightness)):
                    run.member_brightness = wish
                    self._dim(member.brightness, _fade_ms(run, scene, showing))
                return

    def _dim(self, level: int | None, fade_ms: int | None) -> None:
        if level is not None:
            self.writes.append(self._engine.set_brightness(level, fade_ms or 0))

    def _show(self, run: Run, scene: Scene, showing: Showing, material: Material) -> None:
        recipe, clip, engine = material.recipe, material.clip, self._engine
        assert recipe
        settings = scene.layer, scene.priority, showing.start_ns, scene.timeout_ms, scene.loop
        shown = Shown(recipe.key, *settings, (clip.name or "unsaved") if clip else None)
        if shown == run.shown:
            return
        end_ns, fade_ms = _timeout_ns(run, scene), _fade_ms(run, scene, showing)
        # The core has the time-out too, so that it holds while the event loop is busy.
        left_ms = max(1, -((time.monotonic_ns() - end_ns) // 1_000_000)) if end_ns else 0
        owner, writer = run.overrides.owner, run.overrides.writer
        options = Options(scene.layer, scene.priority, fade_ms, left_ms, owner, writer)
        options, names = options._replace(order_ns=run.asked_ns), recipe.led_names
        with engine.at_once():
            if clip:
                target = engine.target_of(names)
                self.writes.append(engine.play_clip(target, clip, options, True, showing.start_ns))
            elif names:
                levels = dict(zip(names, recipe.stage.levels, strict=True))
                self.writes.append(engine.set_leds(levels, options))
            self._cover_only(run, scene.layer, set(names), fade_ms)
        run.shown = shown

    def _cover_only(self, run: Run, kept_layer: str, kept: set[str], fade_ms: int) -> None:
        before, run.covers = run.covers, {kept_layer: kept} if kept else {}
        for layer, names in before.items():
            unwanted = names - kept if layer == kept_layer else names
            if present := [name for name in self._engine.leds if name in unwanted]:
                self.writes.append(self._engine.uncover(present, layer, fade_ms))


def _timeout_ns(run: Run, scene: Scene) -> int | None:
    return (
        run.start_ns + scene.timeout_ms * 1_000_000 if run.start_ns and scene.timeout_ms else None
    )


def _fade_ms(run: Run, scene: Scene, showing: Showing) -> int:
    """The caller's, or else that of the innermost scene that has one."""
    fades_ms = run.overrides.fade_ms, *(each.fade_ms for each in (*showing.path[::-1], scene))
    return next((fade_ms for fade_ms in fades_ms if fade_ms is not None), 0)
