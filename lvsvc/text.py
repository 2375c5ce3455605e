"""Helpers for text: wording messages, escaping names, and decoding files."""

import codecs
import re
from collections.abc import Iterable

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """Offer the nearest known word, or else the given advice."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word[:80].casefold(), by_folded, n=1)
    return f"did you mean {quoted(by_folded[nearest[0]])}?" if nearest else otherwise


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
    return re.sub(r"\r*\n|\r", "\n", text)
