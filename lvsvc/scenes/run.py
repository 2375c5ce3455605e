"""What is known of the scenes that have been started, as plain data that a restart carries over."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from lvsvc.scenes.timeline import Turn


class Overrides(NamedTuple):
    """A caller's options. None leaves the scene's own."""

    layer: str | None = None
    priority: int | None = None
    fade_ms: int | None = None
    timeout_ms: int | None = None
    loop: bool | None = None
    owner: int = 0  # not 0 if the scene ends when its caller leaves
    writer: str = ""


class Shown(NamedTuple):
    """What a run last put on its layer. While this stays the same, nothing is written."""

    key: str  # the recipe's
    layer: str
    priority: int
    start_ns: int
    timeout_ms: int
    loop: bool
    clip_name: str | None


@dataclass(eq=False)
class Run:
    name: str
    overrides: Overrides
    asked_ns: int  # of two scenes with one priority, the one that was asked for later shows
    start_ns: int | None = None  # None until there is something to show
    turn: Turn | None = None
    shown: Shown | None = None
    # The LEDs that it must release, by layer. It inherits those of a scene that it replaces.
    covers: dict[str, set[str]] = field(default_factory=dict)
    # The last levels that it gave the master, so that it gives each only once.
    brightness: int | None = None
    member_brightness: tuple[str, int, int] | None = None  # whose, from when, and the level


class Memory(NamedTuple):
    runs: tuple[Run, ...] = ()
    autostarted: frozenset[str] = frozenset()
    scheduled: str | None = None
    scheduled_s: int | None = None


class Keeper(Protocol):
    def recall(self) -> Memory: ...

    def keep(self, memory: Memory) -> None: ...
