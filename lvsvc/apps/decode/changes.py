"""Reading the changes of value that follow a VCD file's header.

pyvcd takes a file byte by byte, which suits the header, but is too slow for a million changes.
"""

import re
from collections.abc import Iterator, Mapping

from lvsvc.errors import Error
from lvsvc.text import quoted

_TIME = re.compile(rb"#(\d+)(?:\.0*)?")
_MAX_TIME_DIGITS = 20
_SPACE = re.compile(rb"\s")
_SLICE_BYTES = 1 << 16
_LEVELS = b"01xXzZuUwWhHlL-"
# H is the weak high of a VHDL simulator, such as a line that only a pull-up holds.
_HIGH = b"1hH"
_VECTORS = b"bB"
_OTHER_VALUES = b"rRsS"
# The words up to these keywords' $end are changes like any other.
_DUMPS = (b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff", b"$end")


def states(
    data: bytes, start: int, masks: Mapping[bytes, Mapping[int, int]]
) -> Iterator[tuple[int, int, int]]:
    """Yield each time in ticks, the bits that are high then, and those that have had a value.

    `masks` gives the bits of each channel that matters, by its variable's code and by its place
    in that variable, counted from the right.
    """
    effects = {
        bytes([level]) + code: _effect(bytes([level]), places)
        for code, places in masks.items()
        for level in _LEVELS
    }
    ticks = high = known = 0
    words = _words(data, start)
    for word in words:
        if effect := effects.get(word):
            high, known = high & ~effect[0] | effect[1], known | effect[0]
        elif word.startswith(b"#"):
            digits = word[1:]
            is_plain = digits.isdigit() and len(digits) < _MAX_TIME_DIGITS
            if (now := int(digits) if is_plain else _unusual_time(word)) != ticks:
                yield ticks, high, known
                ticks = now
        elif word[0] in _VECTORS:
            if places := masks.get(next(words, b"")):
                if len(word) == 1 or word[1:].strip(_LEVELS):
                    raise _invalid(word, f"after #{ticks} is no binary value")
                effect = _effect(word[1:], places)
                high, known = high & ~effect[0] | effect[1], known | effect[0]
        elif word[0] in _OTHER_VALUES:
            next(words, None)  # the channel's code
        elif word.startswith(b"$"):
            while word not in _DUMPS:
                word = next(words, b"$end")
        elif word[0] not in _LEVELS or len(word) == 1:
            raise _invalid(word, f"after #{ticks} is no change of a value")
    yield ticks, high, known


def _effect(digits: bytes, places: Mapping[int, int]) -> tuple[int, int]:
    """Return the bits that a value sets, and those that it sets high. Leading 0s may be absent."""
    high = (m for place, m in places.items() if place < len(digits) and digits[~place] in _HIGH)
    return sum(places.values()), sum(high)


def _words(data: bytes, start: int) -> Iterator[bytes]:
    """Split a slice at a time, since the words take ten times the memory of the text."""
    while start < len(data):
        space = _SPACE.search(data, start + _SLICE_BYTES)
        end = space.end() if space else len(data)
        yield from data[start:end].split()
        start = end


def _unusual_time(word: bytes) -> int:
    if not (found := _TIME.fullmatch(word)):
        raise _invalid(word, "is no time in whole ticks")
    if len(found[1]) > _MAX_TIME_DIGITS or int(found[1]) >= 2**64:
        raise Error("one of its times is out of range")
    return int(found[1])


def _invalid(word: bytes, complaint: str) -> Error:
    return Error(f"it is no valid VCD file: {quoted(word[:99].decode('latin-1'))} {complaint}")
