"""The base class of the protocols' receivers, which do no I/O and are told the time."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable

# A source that is silent for this long is gone.
DATA_LOSS_S = 2.5
# The rest of a frame is waited for this long.
GRACE_S = 0.1


class MalformedError(ValueError):
    """A packet breaks the rules of its protocol. The message says how."""


class Receiver(ABC):
    """Builds frames from packets. `show` gets each frame, or None when the last source has gone."""

    def __init__(
        self, frame_size: int, show: Callable[[bytes | None], None], counts: Counter[str]
    ) -> None:
        self.frame = bytearray(frame_size)
        self.counts = counts
        self._show = show

    @abstractmethod
    def receive(self, packet: bytes, now_s: float) -> None:
        """Take one packet. Raise MalformedError if it breaks the protocol."""

    @abstractmethod
    def tick(self, now_s: float) -> None:
        """Apply the time-outs."""

    @property
    def groups(self) -> set[str]:
        """The multicast groups that the socket should join."""
        return set()

    def _put(self, offset: int, levels: bytes) -> None:
        fitting = levels[: max(0, len(self.frame) - offset)]
        self.frame[offset : offset + len(fitting)] = fitting

    def _emit(self) -> None:
        self.counts["frames"] += 1
        self._show(bytes(self.frame))
