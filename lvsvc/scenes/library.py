"""Keeps every scene of the board made, so that starting one takes no time."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from lvsvc.board.model import Scene
from lvsvc.engine.engine import Clip, Engine
from lvsvc.errors import Error, LimitExceededError
from lvsvc.scenes.recipe import Recipe
from lvsvc.text import printable, quoted

log = logging.getLogger(__name__)

# Scenes are made one by one. Those that someone waits for need not queue behind a slow one.
_MAX_CHILDREN = 3


@dataclass(eq=False)
class Material:
    """What one scene shows. Scenes with the same recipe share it."""

    recipe: Recipe | None  # None if a target or a file is missing
    error: str = ""
    clip: Clip | None = None
    is_wanted: bool = False
    is_successor: bool = False  # an older clip of its scene may still be taking up room
    asked_ns: int = field(default_factory=time.monotonic_ns)

    @property
    def is_pending(self) -> bool:
        return bool(self.recipe and self.recipe.needs_clip and not (self.clip or self.error))


class Library:
    def __init__(self, engine: Engine, on_made: Callable[[], None]) -> None:
        self._engine = engine
        self._on_made = on_made
        self._tasks: dict[Material, asyncio.Task[None]] = {}
        self.scenes: dict[str, Scene] = {}
        self.materials: dict[str, Material] = {}  # of all scenes but playlists

    def stock(
        self, scenes: Iterable[Scene], recipes: Mapping[str, Recipe | str], retry: bool
    ) -> None:
        """Follow a board. A string in `recipes` says why that scene has none."""
        self.scenes = {scene.name: scene for scene in scenes}
        before, self.materials = self.materials, {}
        kept = {m.recipe.key: m for m in before.values() if m.recipe and not (retry and m.error)}
        for name, recipe in recipes.items():
            if isinstance(recipe, Recipe):
                fresh = Material(recipe, is_successor=name in before and bool(before[name].clip))
                self.materials[name] = kept.setdefault(recipe.key, fresh)
                continue
            self.materials[name] = Material(None, recipe)
            is_news = retry or name not in before or before[name].error != recipe
            if is_news and not self.scenes[name].optional:
                _log_skipped(name, recipe)
        for material, task in self._tasks.items():
            if material not in self.materials.values():
                task.cancel()

    def parts_of(self, name: str) -> list[Material]:
        """The materials of a scene, or of all that a playlist holds, at any depth."""
        names, seen = [name], {name}
        for each in names:
            members = [m for m in dict.fromkeys(self.scenes[each].playlist) if m not in seen]
            names += members
            seen.update(members)
        return [self.materials[each] for each in names if each in self.materials]

    def error_of(self, name: str) -> str:
        """Why a scene can show nothing, or else an empty string."""
        parts = self.parts_of(name)
        if not all(part.error for part in parts):
            return ""
        return parts[0].error if name in self.materials else "none of its scenes can be made"

    def want(self, name: str) -> None:
        for material in self.parts_of(name):
            material.is_wanted = True

    def adopt(self, key: str, clip: Clip) -> None:
        """Take a clip that an earlier process has made from the recipe with this key."""
        for material in self.materials.values():
            if material.recipe and material.recipe.key == key:
                material.clip = clip

    def make_more(self) -> None:
        pending = (m for m in self.materials.values() if m.is_pending and m not in self._tasks)
        for material in sorted(dict.fromkeys(pending), key=_urgency):
            if len(self._tasks) < (_MAX_CHILDREN if material.is_wanted else 1):
                task = self._tasks[material] = asyncio.create_task(self._make(material))
                task.add_done_callback(self._finish)

    async def close(self) -> None:
        self.materials, self._on_made = {}, lambda: None
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)

    async def _make(self, material: Material) -> None:
        from lvsvc.scenes.maker import make_clip

        assert material.recipe
        notes: list[str] = []
        try:
            material.clip, notes = await make_clip(self._engine, material.recipe)
        except Error as error:
            material.error = printable(str(error))
            if material.is_successor and isinstance(error, LimitExceededError):
                self._on_made()  # which releases the older clip
                material.error, material.is_successor = "", False
        except Exception:
            log.exception("making a scene crashed")
            material.error = "internal error; the service's log has more"
        for name in (name for name, each in self.materials.items() if each is material):
            if material.error:
                _log_skipped(name, material.error)
            for note in notes:
                log.warning("scene %s: %s", quoted(name), printable(note))

    def _finish(self, task: asyncio.Task[None]) -> None:
        self._tasks = {material: each for material, each in self._tasks.items() if each is not task}
        self._on_made()


def _urgency(material: Material) -> tuple[bool, bool]:
    """Only files can be slow, so they come last."""
    return not material.is_wanted, bool(material.recipe and material.recipe.look.file)


def _log_skipped(name: str, reason: str) -> None:
    log.warning("skipping the scene %s: %s", quoted(name), reason)
