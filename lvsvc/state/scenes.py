"""The running scenes in the runtime directory, so that a restart goes on with them."""

from pathlib import Path
from typing import Any, TypeVar

from lvsvc.scenes.run import Memory, Overrides, Run, Shown
from lvsvc.scenes.timeline import Turn
from lvsvc.state.files import StateFile, members_of

_T = TypeVar("_T")


class SceneFile:
    def __init__(self, path: Path, origin: object) -> None:
        self._file = StateFile(path, durable=False)
        self._origin = origin
        self._is_blank = not path.exists()  # a board without scenes needs no file

    def recall(self) -> Memory:
        with self._file.guarded():
            if (document := self._file.read()) and document["origin"] == self._origin:
                return Memory(
                    tuple(map(_run_of, document["runs"])),
                    frozenset(map(str, document["autostarted"])),
                    _maybe(str, document["scheduled"]),
                    _maybe(int, document["scheduled_s"]),
                )
        return Memory()

    def keep(self, memory: Memory) -> None:
        if memory == Memory() and self._is_blank:
            return
        self._is_blank = False
        document = memory._asdict() | {
            "origin": self._origin,
            "runs": [_of_run(run) for run in memory.runs if not run.overrides.owner],
            "autostarted": sorted(memory.autostarted),
        }
        self._file.write(members_of(document))


def _of_run(run: Run) -> dict[str, Any]:
    return vars(run) | {"covers": {layer: sorted(leds) for layer, leds in run.covers.items()}}


def _run_of(saved: dict[str, Any]) -> Run:
    layer, priority, fade_ms, timeout_ms, loop, _, writer = saved["overrides"]
    numbers = (_maybe(int, each) for each in (priority, fade_ms, timeout_ms))
    run = Run(str(saved["name"]), Overrides(), int(saved["asked_ns"]))
    run.overrides = Overrides._make((_maybe(str, layer), *numbers, loop, 0, str(writer)))
    run.start_ns, run.brightness = _maybe(int, saved["start_ns"]), _maybe(int, saved["brightness"])
    run.covers = {layer: set(map(str, leds)) for layer, leds in saved["covers"].items()}
    if turn := saved["turn"]:
        run.turn = Turn(abs(int(turn[0])), str(turn[1]), int(turn[2]), int(turn[3]))
    if shown := saved["shown"]:
        run.shown = Shown(str(shown[0]), str(shown[1]), *shown[2:])
    if dimmed := saved["member_brightness"]:
        run.member_brightness = str(dimmed[0]), int(dimmed[1]), int(dimmed[2])
    return run


def _maybe(kind: type[_T], value: object) -> _T | None:
    if value is None or isinstance(value, kind):
        return value
    raise TypeError(f"{value!r} is no {kind.__name__}")
