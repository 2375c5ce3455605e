"""Works out which scene of a playlist shows at a moment, and until when."""

from typing import NamedTuple

from lvsvc.board.model import Scene
from lvsvc.board.scenes import MIN_DURATION_MS
from lvsvc.scenes.library import Library

# How long a playlist shows a still that has no duration-ms.
STILL_NS = 5_000_000_000
# How long a playlist waits for a scene that is being made, before it goes on without it.
PATIENCE_NS = 3_000_000_000


class Turn(NamedTuple):
    """One member's turn in a playlist. The times are on the monotonic clock."""

    position: int
    member: str
    start_ns: int
    end_ns: int


class Showing(NamedTuple):
    """The scene that is to be seen, after the nested playlists that lead to it."""

    path: tuple[Scene, ...]
    start_ns: int
    end_ns: int | None


class Timeline:
    """It holds for one moment, since more scenes may be ready at the next.

    Each turn starts where the last one ended, however late that is noticed, so nothing drifts.
    """

    def __init__(self, library: Library, now_ns: int) -> None:
        self._library = library
        self._now_ns = now_ns
        self._lengths_ns: dict[str, int] = {}

    def waits_until_ns(self, name: str) -> int | None:
        """If a part of this scene is being made, and is still worth waiting for."""
        ends_ns = (m.asked_ns + PATIENCE_NS for m in self._library.parts_of(name) if m.is_pending)
        return min((end_ns for end_ns in ends_ns if end_ns > self._now_ns), default=None)

    def length_ns(self, name: str) -> int:
        """The length of a scene's turn, or 0 if it has nothing to show."""
        if name not in self._lengths_ns:
            scene = self._library.scenes[name]
            once_ns = self._once_through_ns(scene)
            self._lengths_ns[name] = once_ns and ((scene.duration_ms or 0) * 1_000_000 or once_ns)
        return self._lengths_ns[name]

    def advance(self, playlist: Scene, turn: Turn | None, loop: bool) -> Turn | None:
        """The turn of this moment. One that has ended means that the next is not ready."""
        members, now_ns = playlist.playlist, self._now_ns
        turn = self._fitted(turn, members)
        round_ns = sum(map(self.length_ns, members))
        if turn and loop and round_ns and now_ns - turn.end_ns > round_ns:
            missed_ns = (now_ns - turn.end_ns) // round_ns * round_ns
            turn = turn._replace(start_ns=turn.start_ns + missed_ns, end_ns=turn.end_ns + missed_ns)
        first = turn.position + 1 if turn else 0
        for position in range(first, first + len(members) if loop else len(members)):
            member = members[position % len(members)]
            if (turn and turn.end_ns > now_ns) or self.waits_until_ns(member):
                break
            if length_ns := self.length_ns(member):
                start_ns = turn.end_ns if turn else now_ns
                turn = Turn(position % len(members), member, start_ns, start_ns + length_ns)
        return turn

    def showing(self, turn: Turn) -> Showing:
        """For the turn of this moment, whose member has something to show."""
        path, start_ns, end_ns = [self._library.scenes[turn.member]], turn.start_ns, turn.end_ns
        while members := path[-1].playlist:
            round_ns = self._once_through_ns(path[-1])
            start_ns += max(self._now_ns - start_ns, 0) // round_ns * round_ns
            for member in filter(self.length_ns, members):
                if start_ns + self.length_ns(member) > self._now_ns:
                    break
                start_ns += self.length_ns(member)
            end_ns = min(end_ns, start_ns + self.length_ns(member))
            path.append(self._library.scenes[member])
        return Showing(tuple(path), start_ns, end_ns)

    def _fitted(self, turn: Turn | None, members: tuple[str, ...]) -> Turn | None:
        """A reload may have moved the member, removed it, or changed its length."""
        if turn is None or turn.member not in members:
            return None
        if members[turn.position : turn.position + 1] != (turn.member,):
            turn = turn._replace(position=members.index(turn.member))
        if any(part.is_pending for part in self._library.parts_of(turn.member)):
            return turn
        end_ns = turn.start_ns + self.length_ns(turn.member)
        return turn._replace(end_ns=max(end_ns, min(turn.end_ns, self._now_ns)))

    def _once_through_ns(self, scene: Scene) -> int:
        if scene.playlist:
            return sum(map(self.length_ns, scene.playlist))
        material = self._library.materials[scene.name]
        if material.error or material.is_pending:
            return 0
        if material.clip is None or material.clip.shape.frame_count == 1:
            return STILL_NS
        clip_ns = material.clip.duration_ns
        # A very short clip goes round several times, so that the service is not kept awake.
        return -(-MIN_DURATION_MS * 1_000_000 // clip_ns) * clip_ns
