"""Reading a key that names a sensor. Whether the sensor is there is no concern of the board."""

from pathlib import Path

from lvsvc.board.section import Section


def read_sensor(section: Section, key: str) -> str | None:
    """A name or a label, or else an absolute path. A relative one starts beside its file."""
    name = section.text(key)
    if name is None or "/" not in name:
        return name
    entry = section.entries[key]
    if entry.property_name is not None and not name.startswith("/"):
        section.reject(key, "a name, a label or an absolute path")
        return None
    return str((Path(entry.file).parent / name).absolute())
