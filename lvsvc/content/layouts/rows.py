"""Splits a text table into rows and cells, however a spreadsheet or a person wrote it."""

import csv
import re
from typing import NamedTuple

from lvsvc.content.layouts.plan import MAX_CELLS, MAX_ROWS, Plan

# A row of tabs is a spreadsheet's empty row, not an empty line.
_LINE = re.compile(r"^[^\S\n\t]*+[\S\t].*", re.MULTILINE)
_COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]+[!?])")
_QUOTED = re.compile(r'"[^"]*"')
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,9}(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_INVISIBLE = "\ufeff\u200b"
# These are the true minus sign, and the full-width forms that East Asian keyboards type.
_LOOKALIKES = {0x2212: ord("-")} | {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}
_LONGEST_NUMBER = 40


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    after_gap: bool  # whether an empty line comes before it


def split(text: str, plan: Plan) -> list[Row]:
    """Return every row but comments and empty lines. A row of empty cells is kept."""
    plan.limit(sum(map(text.count, ",;\t|")), MAX_CELLS, "cells")
    rows, number, end, cell_count = list[Row](), 1, 0, 0
    while found := _LINE.search(text, end):
        breaks = text.count("\n", end, found.start())
        number, end, line = number + breaks, found.end(), found[0]
        plain = line.strip()
        # A spreadsheet's #N/A or #REF! is no comment, since skipping it would shift later LEDs.
        if _COMMENT.match(plain.removeprefix('"')) and not _is_quoted_name(plain, plan):
            continue
        if re.fullmatch(r'"?sep=."?', plain, re.IGNORECASE):
            continue
        first_line = number
        if more := _rest_of_quoted_cell(line, text, end):
            line, end, number = line + more, end + len(more), number + more.count("\n")
        try:
            cells = _cells(line, plan)
        except csv.Error as error:
            raise plan.error(first_line, f"bad CSV: {error}") from None
        rows.append(Row(first_line, line.strip(), cells, breaks > 1))
        cell_count += len(cells)
        plan.limit(len(rows), MAX_ROWS, "rows")
        plan.limit(cell_count, MAX_CELLS, "cells")
    return rows


def _is_quoted_name(line: str, plan: Plan) -> bool:
    return line.startswith('"') and line[1:].partition('"')[0] in plan.known


def _rest_of_quoted_cell(line: str, text: str, end: int) -> str:
    """A remark in quotes may have line breaks in it."""
    if line.count('"') % 2 == 0 or not re.search(r'(?:^|[,;\t])"[^"]*$', line.replace('""', "")):
        return ""
    rest = re.match(r'(?:[^"]|"")*+"(?:[,;\t].*|$)', text[end : end + 1000], re.MULTILINE)
    return rest[0] if rest else ""


def _cells(line: str, plan: Plan) -> list[str]:
    if line.strip() in plan.known:
        return [line.strip()]
    if not line.strip(",; \t"):
        return [""]
    bare = _QUOTED.sub("q", line)
    # Where there are semicolons or tabs, a comma is a decimal mark, or part of a remark. The
    # reverse holds if the row begins with two numbers and a remark, all parted by commas.
    marks = "," if re.match(r"[^,;\t]*,[^,;\t]*,", bare) else ";\t|,"
    inner = bare.strip().rstrip(",;")
    mark = next((mark for text in (inner, bare) for mark in marks if mark in text), " ")
    if mark == " ":
        line = line.strip()
    cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    return [cell.strip().strip(_INVISIBLE) for cell in cells]


def number(cell: str) -> float | None:
    """Read a number with a decimal point or comma. Return None for anything else."""
    if not cell or len(cell) > _LONGEST_NUMBER:
        return None
    cell = cell.translate(_LOOKALIKES).removeprefix("'")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def whole(cell: str) -> int | None:
    value = number(cell)
    return int(value) if value is not None and value.is_integer() else None
