"""Finding TOML that nests too deeply, before it is parsed.

tomllib's time and memory grow with the square of the number of parts in a dotted key.
"""

import re

# The deepest key of a board has four parts, as in led.NAME.outputs.red.
MAX_DEPTH = 8

# A string that is not closed runs to the end of its line or file, so nothing is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]+|\\[\s\S]?|"(?!""))*"{0,5}'
    r"|'''(?:[^']+|'(?!''))*'{0,5}"
    r'|"(?:[^"\\\n]+|\\.?)*"?'
    r"|'[^'\n]*'?"
    r"|#.*"
)
_MARK = re.compile(r"[][{}.,=\n]")


def line_too_deep(text: str) -> int | None:
    """The first line with more than MAX_DEPTH parts in a key, or levels of brackets and braces."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    line, parts, levels = 1, 1, 0
    for mark in _MARK.findall(bare):
        line += int(mark == "\n")
        parts = parts + 1 if mark == "." else 1
        levels += (mark in "[{") - (mark in "]}")
        if parts > MAX_DEPTH or levels > MAX_DEPTH:
            return line
    return None
