"""What a scene shows from when, if it is started at one moment and then left alone."""

from collections.abc import Iterator
from typing import NamedTuple

from lvsvc.board.model import Scene
from lvsvc.scenes.library import Library, Material
from lvsvc.scenes.timeline import Showing, Timeline


class Cue(NamedTuple):
    start_ns: int
    material: Material | None  # None once the scene has ended
    fade_ms: int
    brightness: int | None


def once_through_ns(library: Library, scene: Scene) -> int:
    """The length of one pass, or of the scene if it times out sooner."""
    length_ns = Timeline(library, 0).length_ns(scene.name)
    return min(length_ns, scene.timeout_ms * 1_000_000 or length_ns)


def cues_of(library: Library, scene: Scene, start_ns: int) -> Iterator[Cue]:
    """A scene that loops as a playlist has no last cue. All its parts must have been made."""
    length_ns = scene.timeout_ms * 1_000_000 if scene.loop else once_through_ns(library, scene)
    end_ns = start_ns + length_ns if length_ns else None
    for path, shown_ns, _ in _showings(library, scene, start_ns):
        if end_ns and shown_ns >= end_ns:
            break
        is_first = shown_ns == start_ns
        # The innermost scene that has a setting decides it. Only members set the master again.
        fades_ms = (each.fade_ms for each in (*path[::-1], scene))
        levels = (each.brightness for each in (*path[::-1], *([scene] if is_first else [])))
        # A picture begins with the scene fully there.
        fade_ms = 0 if is_first else _first(fades_ms) or 0
        yield Cue(shown_ns, library.materials[path[-1].name], fade_ms, _first(levels))
    if end_ns:
        yield Cue(end_ns, None, scene.fade_ms or 0, None)


def _showings(library: Library, scene: Scene, now_ns: int) -> Iterator[Showing]:
    if not scene.playlist:
        yield Showing((scene,), now_ns, None)
        return
    turn = None
    while True:
        timeline = Timeline(library, now_ns)
        turn = timeline.advance(scene, turn, loop=True)
        assert turn
        yield (showing := timeline.showing(turn))
        now_ns = showing.end_ns or turn.end_ns


def _first(values: Iterator[int | None]) -> int | None:
    return next((value for value in values if value is not None), None)
