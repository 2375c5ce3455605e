"""Reading the keys that give a group its shape: a grid, a sign of tiles, or a layout file."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from lvsvc.board.model import Led
from lvsvc.board.section import Section, is_number
from lvsvc.content.layout import MAX_SIDE, Layout, from_file
from lvsvc.content.tiles import Grid, Mounting, tiled
from lvsvc.errors import Error
from lvsvc.text import counted, quoted

_TILE_KEYS = ("tile-width", "tile-height", "tile-serpentine", "tile-columns")
_GRID_KEYS = ("serpentine", "columns", "turned", "mirrored", *_TILE_KEYS)
KEYS = ("width", "height", "layout", *_GRID_KEYS)

# What each layout file gave at the last reload, by all that decides it.
ReadLayouts: TypeAlias = dict[tuple[object, ...], Layout]


class Members(NamedTuple):
    leds: Sequence[Led]
    # If a member is absent, the number of LEDs before it. The later ones have no known place.
    before_gap: int | None
    # Gives the LEDs of a name in a key, or None if it is absent or has been reported.
    expand: Callable[[str, str], Sequence[str] | None]


def read_shape(section: Section, members: Members, known: ReadLayouts) -> Layout | None:
    """Returns None if the group has no shape, or after reporting a problem."""
    problems = len(section.problems)
    width, height = (section.integer(key, 1, MAX_SIDE, 0) for key in ("width", "height"))
    if len(section.problems) > problems:
        return None
    if "layout" in section:
        section.forbid(_GRID_KEYS, "the layout file places every LED")
        return _read_file(section, members, width, height, known)
    if width or height:
        return _read_grid(section, members, width, height)
    if key := next((key for key in _GRID_KEYS if key in section), None):
        section.report(key, "needs the size of the shape", "add width or height, in LEDs")
    return None


def _read_file(
    section: Section, members: Members, width: int, height: int, known: ReadLayouts
) -> Layout | None:
    if (name := section.text("layout")) is None:
        return None
    path = Path(section.entries["layout"].file).parent / name
    key = path, tuple(led.name for led in members.leds), width, height
    try:
        if key in known:
            return known[key]
        # A pipe would hold up the service's start for ever.
        if path.exists() and not path.is_file():
            section.report("layout", f"{path} is no regular file", "name the layout file itself")
            return None
        known[key] = from_file(path, members.leds, width or None, height or None)
    except OSError as error:
        remedy = "put it beside this file, and make it readable"
        section.report("layout", f"cannot read {path}: {error.strerror}", remedy)
    except Error as error:
        if isinstance(error.__cause__, OSError):
            section.report("layout", str(error), "put it beside this file, and make it readable")
        # The file may well be right, and place LEDs that have yet to come.
        elif members.before_gap is None:
            message, _, remedy = str(error).partition("; ")
            section.report("layout", message, remedy or "correct that file")
    return known.get(key)


def _read_grid(section: Section, members: Members, width: int, height: int) -> Layout | None:
    problems = len(section.problems)
    names = [led.name for led in members.leds[: members.before_gap]]
    order = section.flag("serpentine", False), section.flag("columns", False)
    has_tiles = any(key in section for key in _TILE_KEYS)
    if has_tiles:
        section.require("tile-width", "4, in LEDs")
        section.require("tile-height", "2, in LEDs")
    tile = Grid(
        section.integer("tile-width", 1, MAX_SIDE, 1),
        section.integer("tile-height", 1, MAX_SIDE, 1),
        section.flag("tile-serpentine", False),
        section.flag("tile-columns", False),
    )
    if len(section.problems) > problems or not names:
        return None
    size = tile.width * tile.height
    if len(names) % size and members.before_gap is None:
        message = f"{counted(len(names), 'LED')} do not make whole tiles of {size}"
        section.report("leds", message, "correct the LEDs, tile-width or tile-height")
        return None
    count = -(-len(names) // size)
    mountings = _read_mountings(section, members, size if has_tiles else None, count)
    rooms = {mounting.size(tile) for mounting in mountings}
    if len(rooms) > 1:
        message = f"a tile of {tile.width} by {tile.height} on its side does not fit among the rest"
        section.report("turned", message, "turn all tiles or none by 90 or 270, or use a layout")
        return None
    if not (tiles := _count_tiles(section, (width, height), rooms.pop(), count, len(names))):
        return None
    if has_tiles:
        return tiled(names, tile, Grid(*tiles, *order), mountings)
    # Without tiles, the whole sign is one. Its width and height are those that the viewer sees.
    upright = mountings[0].size(Grid(*tiles))
    return tiled(names, Grid(*upright, *order), Grid(1, 1), mountings)


def _count_tiles(
    section: Section, sides: tuple[int, int], room: tuple[int, int], count: int, led_count: int
) -> tuple[int, int] | None:
    """How many tiles the sign has across and down. A side of 0 is fitted."""
    for key, side, step in zip(("width", "height"), sides, room, strict=True):
        if side % step:
            message = f"{side} LEDs are no whole number of tiles"
            section.report(key, message, f"use a multiple of {step}")
            return None
    across, down = sides[0] // room[0], sides[1] // room[1]
    across, down = across or -(-count // down), down or -(-count // across)
    width, height = across * room[0], down * room[1]
    if across * down < count:
        message = f"{width} by {height} has no room for {counted(led_count, 'LED')}"
        section.report("height", message, "enlarge the shape, or name fewer LEDs")
    elif max(width, height) > MAX_SIDE:
        message = f"the shape would be {width} by {height}"
        section.report("", message, f"keep both sides within {MAX_SIDE}")
    else:
        return across, down
    return None


def _read_mountings(
    section: Section, members: Members, tile_size: int | None, count: int
) -> list[Mounting]:
    positions = {led.name: position for position, led in enumerate(members.leds)}

    def tiles_of(key: str, name: str | None) -> list[int]:
        if name is None:
            return list(range(count))
        if tile_size is None:
            section.report(
                key, "names a tile, but there are none", "add tile-width and tile-height"
            )
            return []
        leds = members.expand(key, name)
        found = {positions[led] // tile_size for led in leds or () if led in positions}
        if leds is not None and not found:
            section.report(key, f"{quoted(name)} is not in this group", "name one of its tiles")
        return [number for number in found if number < count]

    mountings = [Mounting()] * count
    for name, degrees in _read_turns(section):
        for number in tiles_of("turned", name):
            mountings[number] = Mounting(degrees)
    for name in _read_mirrored(section):
        for number in tiles_of("mirrored", name):
            mountings[number] = mountings[number]._replace(is_mirrored=True)
    return mountings


def _read_turns(section: Section) -> list[tuple[str | None, int]]:
    """The name None stands for every tile."""
    value = section.value("turned")
    if value is None:
        return []
    turns = [*value.items()] if isinstance(value, dict) else [(None, value)]
    valid = [(name, int(by) % 360) for name, by in turns if is_number(by) and by % 90 == 0]
    if len(valid) < len(turns):
        section.reject("turned", "90, 180 or 270 degrees clockwise, as in { tile3 = 180 }")
    return valid


def _read_mirrored(section: Section) -> Sequence[str | None]:
    value = section.value("mirrored")
    if isinstance(value, bool):
        return [None] * value
    return section.texts("mirrored", 'true, or a list of tiles such as ["tile3"]')
