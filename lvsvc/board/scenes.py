"""Reading and checking [scene.NAME] tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from lvsvc.board.model import Color, Look, Scene
from lvsvc.board.names import check_name
from lvsvc.board.section import Names, Section
from lvsvc.colors import NAMED, parse_level, parse_rgb
from lvsvc.content.fitting import FITS
from lvsvc.errors import InvalidArgsError
from lvsvc.text import quoted, suggest

MAX_SCENES = 256
MAX_NESTING = 8
MIN_DURATION_MS = 20

_MAX_MS = 2**32 - 1
_MAX_LAYER_BYTES = 63
_PLAYING_KEYS = ("layer", "priority", "fade-ms", "timeout-ms", "duration-ms", "loop")
_COMMON_KEYS = (*_PLAYING_KEYS, "brightness", "autostart", "optional")
# The first of these that a scene has is its kind. It allows these further keys.
_KEYS_BY_KIND = {
    "playlist": (),
    "file": ("target", "fit", "start-channel"),
    "text": ("target", "color", "font", "speed"),
    "effect": ("target", "color", "period-ms"),
    "colors": (),
    "color": ("target",),
    "brightness": (),
}
_OWN_KEYS = tuple(dict.fromkeys(k for kind, more in _KEYS_BY_KIND.items() for k in (kind, *more)))
KEYS = tuple(dict.fromkeys((*_OWN_KEYS, *_COMMON_KEYS)))


def read_scenes(sections: Sequence[Section]) -> tuple[Scene, ...]:
    for section in sections[MAX_SCENES : MAX_SCENES + 1]:
        section.report("", f"there are more than {MAX_SCENES} scenes", "remove some")
    names = Names([section.name for section in sections])
    scenes = {section.name: _read_scene(section, names) for section in sections[:MAX_SCENES]}
    _check_nesting(scenes, {section.name: section for section in sections})
    return tuple(scenes.values())


def scene_named(section: Section, key: str, name: str, names: Names) -> str | None:
    """Find the scene that a key's value refers to, or report that there is none."""
    if (found := names.find(name.strip())) is None:
        remedy = suggest(name, names.all, "declare it as [scene.NAME]")
        section.report(key, f"there is no scene {quoted(name)}", remedy)
    return found


def _read_scene(section: Section, names: Names) -> Scene:
    check_name(section)
    section.allow_only(KEYS)
    kind = _read_kind(section)
    layer = section.text("layer") or section.name
    priority = section.integer("priority", -(2**31), 2**31 - 1, 0)
    if len(layer.encode()) > _MAX_LAYER_BYTES and "layer" in section:
        section.reject("layer", f"at most {_MAX_LAYER_BYTES} bytes")
    if layer == "default" and priority:
        section.report("priority", "the default layer lies at the bottom", "name another layer")
    return Scene(
        name=section.name,
        look=_read_look(section, kind),
        targets=_texts(section, "target", 'a name such as "front", or a list of names'),
        playlist=_read_playlist(section, names),
        layer=layer,
        priority=priority,
        fade_ms=section.integer("fade-ms", 0, _MAX_MS, 0) if "fade-ms" in section else None,
        timeout_ms=section.integer("timeout-ms", 0, _MAX_MS, 0),
        duration_ms=section.integer("duration-ms", MIN_DURATION_MS, _MAX_MS, 0) or None,
        loop=section.flag("loop", True),
        brightness=_read_brightness(section),
        autostart=section.flag("autostart", False),
        optional=section.flag("optional", False),
        declared_in=section.file,
    )


def _read_kind(section: Section) -> str:
    kind = next((kind for kind in _KEYS_BY_KIND if kind in section), None)
    if kind is None:
        if not section.problems:
            remedy = "give it a color, colors, effect, text, file, playlist or brightness"
            section.report("", "this scene shows nothing", remedy)
        return ""
    allowed = (kind, *_KEYS_BY_KIND[kind], *_COMMON_KEYS)
    for key in _OWN_KEYS:
        if key in section and key not in allowed:
            remedy = "move it to the members" if kind == "playlist" else "remove one of them"
            section.report(key, f"does not go with {kind}", remedy)
    return kind


def _read_look(section: Section, kind: str) -> Look:
    effect = None
    if "effect" in section:
        from lvsvc.content.effects import NAMES

        effect = section.choice("effect", NAMES)
    return Look(
        kind=kind,
        color=_read_color(section, "color", section.value("color")) if "color" in section else None,
        colors=_read_colors(section),
        effect=effect,
        period_ms=section.integer("period-ms", 20, 3_600_000, 0) or None,
        text=_read_text(section),
        font=_read_path(section, "font"),
        speed=section.number("speed", 1, 1000),
        file=_read_path(section, "file"),
        fit=section.choice("fit", FITS) or "contain",
        start_channel=section.integer("start-channel", 1, 2**32 - 1, 1),
    )


def _read_text(section: Section) -> str | None:
    """Unlike a name, a sign's text keeps its spaces, which may be wide or no-break ones."""
    value = section.value("text")
    if isinstance(value, str) and value.strip():
        return value
    return section.text("text")


def _read_path(section: Section, key: str) -> Path | None:
    name = section.text(key)
    return (Path(section.entries[key].file).parent / name).absolute() if name else None


def _read_color(section: Section, key: str, value: object) -> Color | None:
    if isinstance(value, str) and (rgb := parse_rgb(value)):
        return Color(rgb, is_rgb=True)
    parts = value if isinstance(value, list) else str(value).split(",")
    try:
        if levels := bytes(parse_level(str(part)) for part in parts):
            if (
                key == "color"
                and len(levels) not in (1, 3)
                and {"text", "effect"} & {*section.entries}
            ):
                section.reject(key, "one level, or red, green and blue")
            return Color(levels, is_rgb=False)
    except InvalidArgsError:
        pass
    forms = 'use a name such as "orange", "#ff8000", "40%", "off" or [255, 128, 0]'
    section.report(key, f"{quoted(value)} is no colour", suggest(str(value), NAMED, forms))
    return None


def _read_colors(section: Section) -> tuple[tuple[str, Color], ...]:
    table = section.value("colors")
    if not (isinstance(table, dict) and table):
        if "colors" in section:
            section.reject("colors", 'a colour for each target, as in { front = "red" }')
        return ()
    colors = ((target, _read_color(section, "colors", value)) for target, value in table.items())
    return tuple((target, color) for target, color in colors if color)


def _read_brightness(section: Section) -> int | None:
    if "brightness" not in section:
        return None
    if not isinstance(value := section.value("brightness"), str):
        return section.integer("brightness", 0, 255, 255)
    try:
        return parse_level(value)
    except InvalidArgsError:
        section.reject("brightness", 'a level from 0 to 255, or a percentage such as "40%"')
        return None


def _texts(section: Section, key: str, expected: str) -> tuple[str, ...]:
    if section.value(key) == []:
        section.reject(key, expected)
    return tuple(section.texts(key, expected))


def _read_playlist(section: Section, names: Names) -> tuple[str, ...]:
    members = _texts(section, "playlist", 'a list of scenes, such as ["open", "logo"]')
    return tuple(filter(None, (scene_named(section, "playlist", each, names) for each in members)))


def _check_nesting(scenes: Mapping[str, Scene], sections: Mapping[str, Section]) -> None:
    depths: dict[str, int] = {}

    def depth_of(name: str, path: list[str]) -> int:
        if name in path:
            circle = " > ".join([*path[path.index(name) :], name])
            message = f"the playlist contains itself ({circle})"
            sections[name].report("playlist", message, "take one of these out")
            return 0
        if name in scenes and name not in depths:
            depths[name] = 0
            for member in dict.fromkeys(scenes[name].playlist):
                depths[name] = max(depths[name], 1 + depth_of(member, [*path, name]))
            if depths[name] == MAX_NESTING + 1:
                message = f"playlists are nested more than {MAX_NESTING} deep"
                sections[name].report("playlist", message, "list their members directly")
        return depths.get(name, 0)

    for name in scenes:
        depth_of(name, [])
