"""Reading the board file and its drop-ins into sections, in any usual text encoding."""

import os
import re
import stat
import tomllib
from pathlib import Path
from typing import Any

from lvsvc.board.depth import MAX_DEPTH, line_too_deep
from lvsvc.board.problems import BoardError, Problem
from lvsvc.board.section import KINDS, Entry, Section
from lvsvc.text import decode_text, quoted, suggest

MAX_FILE_BYTES = 1 << 20

# A board has only one of each of these, so they have no name. Each comes with an example line.
_SINGLE_TABLES = {"schedule": '"07:00" = "day"', "daylight": 'sensor = "veml7700"'}
_TABLES = (*KINDS, "group", "scene", *_SINGLE_TABLES)
_UNDECODABLE = "\N{REPLACEMENT CHARACTER}"
_WORD_PROCESSOR_MARKS = "\u2018\u2019\u201c\u201d\u2013\u2212\u00a0"


def read_files(main: Path, required: bool) -> tuple[list[Section], list[Problem]]:
    """The tables of the board file and its drop-ins, and what is wrong with the files as such."""
    sections: dict[tuple[str, str], Section] = {}
    problems: list[Problem] = []
    paths = [main] if required or os.path.lexists(main) else []
    for path in paths + _drop_in_files(main):
        try:
            problems += _merge_file(path, sections)
        except BoardError as error:
            problems += error.problems
        except MemoryError:
            problems.append(Problem(str(path), "", "does not fit into memory", "make it smaller"))
    return list(sections.values()), problems


def _drop_in_files(main: Path) -> list[Path]:
    folder = main.parent / "board.d"
    try:
        names = sorted(os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise _unreadable(folder, error) from None
    return [folder / n for n in names if n.lower().endswith(".toml") and not n.startswith(".")]


def _merge_file(path: Path, sections: dict[tuple[str, str], Section]) -> list[Problem]:
    """Add a file's tables to `sections`. Its keys replace those of earlier files.

    Raises BoardError if the file cannot be read as TOML at all.
    """
    file, problems = str(path), []
    for kind, tables in _parse(file, decode_text(_read(path))).items():
        if kind.lower() not in _TABLES:
            remedy = suggest(kind, _TABLES, "put keys under [bus.NAME], [chip.NAME] or [led.NAME]")
            problems.append(Problem(file, kind, "unknown key", remedy))
            continue
        if example := _SINGLE_TABLES.get(kind.lower()):
            if not isinstance(tables, dict):
                remedy = f"write [{kind}], in single brackets, above lines such as {example}"
                problems.append(Problem(file, kind, "must be a table", remedy))
                continue
            tables = {"": tables}
        if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
            remedy = f"write [{kind}.NAME], in single brackets, above its keys"
            problems.append(Problem(file, kind, f"each {kind} needs a named table", remedy))
            continue
        for name, table in tables.items():
            section = sections.setdefault((kind.lower(), name), Section(kind.lower(), name, file))
            for key, value in table.items():
                if key.lower() in section and section.entries[key.lower()].file == file:
                    section.report(key.lower(), "given twice", "keep one spelling")
                section.entries[key.lower()] = Entry(value, file)
    return problems


def _unreadable(path: Path, error: OSError) -> BoardError:
    missing = isinstance(error, FileNotFoundError)
    remedy = "create it, or name another with --config" if missing else "make it readable"
    return BoardError([Problem(str(path), "", error.strerror or str(error), remedy)])


def _read(path: Path) -> bytes:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise BoardError([Problem(str(path), "", "is a folder", "name the board file itself")])
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise _unreadable(path, error) from None
    if len(data) > MAX_FILE_BYTES:
        raise BoardError([Problem(str(path), "", "is larger than 1 MiB", "split it into board.d/")])
    return data


def _parse(file: str, text: str) -> dict[str, Any]:
    if line := line_too_deep(text):
        message = f"has more than {MAX_DEPTH} dotted parts in a key, or levels of brackets"
        raise BoardError(
            [Problem(file, f"line {line}", message, "write plain keys under [KIND.NAME]")]
        )
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise BoardError([_syntax_problem(file, text, str(error))]) from None
    if _UNDECODABLE in text and _holds_undecodable(document):
        lines = enumerate(text.split("\n"), 1)
        where = next((f"line {n}" for n, s in lines if _UNDECODABLE in s.partition("#")[0]), "")
        raise BoardError([Problem(file, where, "is not UTF-8", "save the file as UTF-8")])
    return document


def _holds_undecodable(document: dict[str, Any]) -> bool:
    values: list[object] = [document]
    for value in values:
        if isinstance(value, str) and _UNDECODABLE in value:
            return True
        if isinstance(value, dict | list):
            values += [*value, *value.values()] if isinstance(value, dict) else value
    return False


def _with_quoted_name(line: str) -> str | None:
    """The mended part of a line where a name with a colon, a space or the like lacks its quotes."""
    bare = re.compile(r"[\w.-]+", re.ASCII)
    header = re.match(r"\[\s*(\w+)\s*\.([^\"']+)\]\s*(#|$)", line[:200])
    if header and not bare.fullmatch(name := header[2].strip()):
        return f"[{header[1]}.{quoted(name)}]"
    unquoted = re.sub(r"\"[^\"]*\"|'[^']*'", '""', line[:200]).partition("#")[0]
    keys = re.findall(r"[{,]\s*([^\s\"{},=]+)\s*=", unquoted)
    return next((f"{{ {quoted(key)} = ... }}" for key in keys if not bare.fullmatch(key)), None)


def _syntax_problem(file: str, text: str, error: str) -> Problem:
    where, line = "", ""
    if found := re.search(r" \(at line (\d+), column \d+\)", error):
        where, line = f"line {found[1]}", text.split("\n")[int(found[1]) - 1].strip()
        error = error[: found.start()]
    if _UNDECODABLE in line.partition("#")[0]:
        # In Shift JIS, half of a letter may look like a backslash.
        return Problem(file, where, "is not UTF-8", "save the file as UTF-8")
    if any(mark in line.partition("#")[0] for mark in _WORD_PROCESSOR_MARKS):
        remedy = "retype its curly quotes, long dashes and no-break spaces as plain ones"
    elif mended := _with_quoted_name(line):
        remedy = f"quote the name, as in {mended}"
    elif "twice" in error or "overwrite" in error:
        remedy = "give each table and key once"
    elif line.partition("=")[2].lstrip().startswith(("[", "(")):
        remedy = 'write a list as ["a", "b"], [1, 2] or [[1, 20], [10000, 255]], without units'
    else:
        remedy = 'write key = "text", key = 27000, key = 1.5 or key = true'
    message = f"not valid TOML ({error})" + (f": {line[:80]}" if line else "")
    return Problem(file, where, message, remedy)
