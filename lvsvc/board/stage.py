"""Finding the LEDs, the shape and the files that a scene needs, as the board is now."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from lvsvc.board.model import Board, Color, Led, Scene
from lvsvc.board.problems import BoardError, Problem
from lvsvc.board.section import Section
from lvsvc.board.targets import directory_of
from lvsvc.colors import from_rgb
from lvsvc.content.layout import Layout
from lvsvc.errors import InvalidArgsError
from lvsvc.text import counted, either, limited_suggestions, suggest

_MAX_SUGGESTIONS = 100


class Stage(NamedTuple):
    leds: tuple[Led, ...]  # in the order of the scene's frame
    layout: Layout | None
    levels: tuple[bytes, ...]  # for each LED, if the scene has only colours
    stamps: tuple[tuple[int, ...], ...]  # for each file, numbers that change when it does


class Stages:
    def __init__(self, board: Board) -> None:
        self._directory = directory_of(board)
        self._leds = {led.name: led for bus in board.buses for led in bus.leds}
        self._shaped = [group for group in board.groups if group.layout]
        self._groups = {group.name: group for group in board.groups}

    def of(self, scene: Scene) -> Stage:
        """Raises BoardError, with all that is missing."""
        look, problems = scene.look, list[Problem]()
        names, layout, levels, stamps = tuple[str, ...](), None, dict[str, bytes](), []
        for key, path in ("file", look.file), ("font", look.font):
            with _noting(scene, key, problems):
                stamps += [_stamp(path)] if path else []
        for target, color in look.colors:
            with _noting(scene, "colors", problems):
                levels |= self._levels(self._directory.expand_all(target), color)
        if look.kind in ("color", "effect", "text", "file"):
            with _noting(scene, "target", problems):
                names, layout = self._place(scene)
        if look.kind == "color" and look.color:
            with _noting(scene, "color", problems):
                levels = self._levels(names, look.color)
        if problems:
            raise BoardError(problems)
        leds = tuple(self._leds[name] for name in levels or names)
        return Stage(leds, layout, tuple(levels.values()), tuple(stamps))

    def _place(self, scene: Scene) -> tuple[tuple[str, ...], Layout | None]:
        look = scene.look
        is_picture = look.text or (look.file and look.file.suffix.lower() != ".fseq")
        if is_picture and not scene.targets and len(self._shaped) == 1:
            names = self._shaped[0].leds
        else:
            names = self._directory.expand_all(scene.targets) if scene.targets else (*self._leds,)
        if not names:
            raise InvalidArgsError("the target has no LEDs; name another")
        layout = self._shape(scene.targets, names)
        if look.text and not layout:
            groups = [group.name for group in self._shaped]
            remedy = f"name {either(groups)}" if groups else "name a [group.NAME] that has a width"
            raise InvalidArgsError(f"text needs a group with a shape; {remedy}")
        return names, layout

    def _shape(self, targets: tuple[str, ...], names: tuple[str, ...]) -> Layout | None:
        """A group has its own shape or none. Other targets borrow that of the same LEDs."""
        if len(targets) == 1:
            named = self._groups.get(targets[0].removeprefix("group/"))
            if named and named.leds == names:
                return named.layout
        same = [group.layout for group in self._shaped if set(group.leds) == set(names)]
        return same[0] if len(same) == 1 else None

    def _levels(self, names: tuple[str, ...], color: Color) -> dict[str, bytes]:
        return {name: _levels_of(self._leds[name], color) for name in names}


@limited_suggestions(_MAX_SUGGESTIONS)
def scene_problems(board: Board) -> list[Problem]:
    """Why the service would skip scenes, except for those that are optional."""
    scenes = [scene for scene in board.scenes if not scene.optional]
    if not scenes:
        return []
    stages, problems = Stages(board), list[Problem]()
    for scene in scenes:
        try:
            stages.of(scene)
        except BoardError as error:
            problems += error.problems
    return problems


@contextmanager
def _noting(scene: Scene, key: str, problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InvalidArgsError as error:
        message, _, remedy = str(error).rpartition("; ")
        if not message:
            message, remedy = remedy, "correct it"
        where = f"{Section('scene', scene.name, scene.declared_in)}.{key}"
        problems.append(Problem(scene.declared_in, where, message, remedy))


def _levels_of(led: Led, color: Color) -> bytes:
    if color.is_rgb:
        return from_rgb(led.colors, color.levels)
    if len(color.levels) not in (1, len(led.colors)):
        expected = f"{counted(len(led.colors), 'level')} ({', '.join(led.colors)})"
        remedy = 'write a name or "#ff8000", which suits every LED'
        raise InvalidArgsError(f"{led.name} takes {expected}, not {len(color.levels)}; {remedy}")
    return color.levels * (len(led.colors) // len(color.levels))


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except FileNotFoundError:
        beside = os.listdir(path.parent) if os.access(path.parent, os.R_OK) else []
        remedy = suggest(path.name, beside, "put it there, or give its whole path")
        raise InvalidArgsError(f"there is no file {path}; {remedy}") from None
    except OSError as error:
        raise InvalidArgsError(f"{path}: {error.strerror}; make it readable") from None
    except UnicodeError:
        raise InvalidArgsError(f"this locale cannot name {path}; use a UTF-8 one") from None
    if not stat.S_ISREG(status.st_mode):
        raise InvalidArgsError(f"{path} is no regular file; name the file itself")
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
