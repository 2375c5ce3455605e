"""Small pieces of messages."""

from collections.abc import Iterable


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
