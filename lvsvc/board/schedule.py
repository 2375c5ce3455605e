"""Reading and checking the [schedule] table."""

import re
import unicodedata

from lvsvc.board.model import ScheduleEntry
from lvsvc.board.scenes import scene_named
from lvsvc.board.section import Names, Section

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_KEY = re.compile(r"(?:([a-z][a-z, -]*) )?(\d\d?):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NO_SCENE = "off"


def read_schedule(section: Section, scenes: Names) -> tuple[ScheduleEntry, ...]:
    """One entry for each day that a key names, in the order of the week."""
    claims: dict[tuple[int, int], dict[int, tuple[str, str | None]]] = {}
    for key in section.entries:
        if (when := _read_key(key)) is None:
            remedy = 'write "07:00", "sat,sun 09:30" or "mon-fri 18:00", from 00:00 to 23:59'
            section.report(key, "this is no time of day", remedy)
            continue
        (days, second), scene = when, _read_scene(section, key, scenes)
        for day in sorted(days):
            other_key, other = claims.setdefault((day, second), {}).setdefault(
                len(days), (key, scene)
            )
            if other != scene:
                message = f'"{other_key}" names another scene for this time on {_DAYS[day].title()}'
                section.report(key, message, "keep one of them")
                break
    # Of two keys for one moment, the one with fewer days is the exception to the other.
    return tuple(ScheduleEntry(*when, keys[min(keys)][1]) for when, keys in sorted(claims.items()))


def _read_scene(section: Section, key: str, scenes: Names) -> str | None:
    name = section.value(key)
    if not isinstance(name, str):
        section.reject(key, f'one scene\'s name in quotes, or "{_NO_SCENE}"')
        return None
    if name.strip().lower() == _NO_SCENE:
        return scenes.find(name.strip())
    return scene_named(section, key, name, scenes)


def _read_key(key: str) -> tuple[set[int], int] | None:
    plain = unicodedata.normalize("NFKC", key).replace("\N{EN DASH}", "-")
    found = _KEY.fullmatch(" ".join(plain.split()))
    if not found or int(found[2]) > 23:
        return None
    days = set()
    for part in re.sub(" ?- ?", "-", found[1] or "mon-sun").replace(",", " ").split():
        ends = [_day(word) for word in part.split("-")]
        if len(ends) > 2 or -1 in ends:
            return None
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return days, int(found[2]) * 3600 + int(found[3]) * 60 + int(found[4] or 0)


def _day(word: str) -> int:
    """Returns -1 for a word that is no day."""
    return next((n for n, day in enumerate(_DAYS) if len(word) > 1 and day.startswith(word)), -1)
