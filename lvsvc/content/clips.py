"""Frames as the file and the durations that make a clip."""

from collections.abc import Iterable
from typing import BinaryIO

from lvsvc.content.pictures import Picture
from lvsvc.errors import InvalidArgsError, LimitExceededError

MAX_CLIP_MIB = 64
# D-Bus carries each duration in 32 bits, which hold 71 minutes.
LONGEST_FRAME_US = 2**32 - 1

_STILL_US = 1_000_000
_DURATION_BYTES = 8


def write_clip(frames: Iterable[Picture], file: BinaryIO) -> list[int]:
    """Write the frames, and return each one's duration in µs. A repeated frame is written once."""
    durations_us: list[int] = []
    last, elapsed_us, written_us, size_bytes = None, 0.0, 0, 0
    for pixels, duration_s, _ in frames:
        # Rounding the sum, and not each duration, keeps the clip from drifting.
        elapsed_us += _STILL_US if duration_s is None else duration_s * 1e6
        left_us = max(round(elapsed_us) - written_us, 0 if durations_us else 1)
        written_us += left_us
        while left_us:
            if pixels != last or durations_us[-1] == LONGEST_FRAME_US:
                size_bytes += len(pixels) + _DURATION_BYTES
                if size_bytes > MAX_CLIP_MIB << 20:
                    raise LimitExceededError(
                        f"the clip is larger than {MAX_CLIP_MIB} MiB; shorten it"
                    )
                file.write(last := pixels)
                durations_us.append(0)
            added_us = min(left_us, LONGEST_FRAME_US - durations_us[-1])
            durations_us[-1] += added_us
            left_us -= added_us
    if not durations_us:
        raise InvalidArgsError("there are no frames to play")
    file.flush()
    return durations_us
