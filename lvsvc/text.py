"""Helpers for text: wording messages, escaping names, and decoding files."""

import codecs
import re
from bisect import bisect
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Comparing two words is slow, so among more than this many only the likely ones are compared.
_MAX_COMPARED_WORDS = 48

_suggestions_left = ContextVar[Iterator[int] | None]("suggestions_left", default=None)


def printable(text: str) -> str:
    """Escape whatever a terminal, a log or D-Bus would not take as plain text."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """Show a value that came from outside, cut to a length that suits a message."""
    if isinstance(value, bool):
        return str(value).lower()
    try:
        text = f'"{value}"' if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "a value this large"
    return printable(text if len(text) <= 80 else text[:77] + "...")


def either(choices: Iterable[object]) -> str:
    *first, last = (quoted(choice) for choice in choices)
    return f"{', '.join(first)} or {last}" if first else last


@contextmanager
def limited_suggestions(count: int) -> Iterator[None]:
    """In this block only the first mistakes get a suggestion, so that thousands cost little."""
    token = _suggestions_left.set(iter(range(count, 0, -1)))
    try:
        yield
    finally:
        _suggestions_left.reset(token)


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """Offer the nearest known word, or else the given advice."""
    import difflib

    if (left := _suggestions_left.get()) is not None and not next(left, 0):
        return otherwise
    word, words = word[:80].casefold(), list(known)
    if len(words) > _MAX_COMPARED_WORDS:
        words = _likely(word, words)
    by_folded = {name.casefold(): name for name in words}
    nearest = difflib.get_close_matches(word, by_folded, n=1)
    return f"did you mean {quoted(by_folded[nearest[0]])}?" if nearest else otherwise


def _likely(word: str, known: list[str]) -> list[str]:
    """A slip spares a word's start or its end, so take a few that share the most of either."""
    text = "\n".join(["", *known, ""]).casefold()
    sizes = range(1, len(word) + 1)
    start = "\n" + word[: bisect(sizes, False, key=lambda n: f"\n{word[:n]}" not in text)]
    end = word[len(word) - bisect(sizes, False, key=lambda n: f"{word[-n:]}\n" not in text) :]
    starts, ends = _places(start, text), _places(end + "\n", text)
    # Of the words with that start, those with that end too are the likeliest.
    both = (at for at in _places(start, text) if text.endswith(end, 0, text.find("\n", at + 1)))
    places = [at + 1 for some in (both, starts) for at in islice(some, 2)] + [*islice(ends, 2)]
    lines = {text.count("\n", 1, place) for place in places}
    return [known[line] for line in sorted(lines) if line < len(known)]


def _places(part: str, text: str) -> Iterator[int]:
    place = -1
    while (place := text.find(part, place + 1)) >= 0:
        yield place


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def milliamps(microamps: float) -> str:
    return f"{round(microamps) / 1000:.10g} mA"


def path_element(name: str) -> str:
    """Escape a name for a D-Bus path or a file name. Unsafe bytes become _xx, in hexadecimal."""
    return re.sub(rb"\W", lambda found: b"_%02x" % found[0][0], name.encode()).decode()


def decode_text(data: bytes) -> str:
    """Decode a file from any editor. A byte that cannot be decoded becomes U+FFFD."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # A legacy code page does no harm in comments, so the caller decides whether to refuse it.
    text = data.decode(encoding, errors="replace").lstrip("\ufeff").rstrip("\x1a")
    return re.sub(r"(?<!\r)\r*\n|\r", "\n", text)
