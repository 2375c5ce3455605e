"""Repeats pictures for ever, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator

from lvsvc.content.files import MIB
from lvsvc.content.pictures import Picture
from lvsvc.errors import LimitExceededError

MAX_STORED_FRAMES = 100_000
MAX_STORED_MIB = 64


def looped(read: Callable[[], Iterable[Picture]], can_reread: bool) -> Iterator[Picture]:
    """Repeat what `read` gives. The first round is stored, if it is within the limits.

    A longer one is read anew for each round. A pipe cannot be, so that is an error.
    """
    stored: list[Picture] = []
    count = size = 0
    for picture in read():
        count, size = count + 1, size + len(picture.pixels)
        if count <= MAX_STORED_FRAMES and size <= MAX_STORED_MIB * MIB:
            stored.append(picture._replace(waited_s=0.0))
        elif can_reread:
            stored.clear()
        else:
            raise LimitExceededError(
                f"--loop keeps at most {MAX_STORED_FRAMES:,} frames or {MAX_STORED_MIB} MiB of a "
                "pipe; loop at the source, or redirect a file into the player"
            )
        yield picture
    while stored:
        yield from stored
    # A file that has become empty ends the loop, which would otherwise spin.
    has_pictures = count > 0
    while has_pictures:
        has_pictures = False
        for picture in read():
            has_pictures = True
            yield picture
