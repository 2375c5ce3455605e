"""The rules for the names of buses, chips, LEDs, groups and scenes."""

from lvsvc.board.section import Section

# An LED's name has the kernel's limit. A chip's leaves room for the names of its default LEDs.
MAX_BYTES = {"bus": 44, "chip": 44, "led": 63, "group": 63, "scene": 63}


def check_name(section: Section) -> None:
    name, max_bytes = section.name, MAX_BYTES[section.kind]
    if name in ("", ".", "..") or "/" in name or not name.isprintable() or name != name.strip():
        remedy = "use printable characters, with no slash and no space at either end"
        section.report("", "this is not a usable name", remedy)
    elif len(name.encode()) > max_bytes:
        section.report("", "the name is too long", f"use at most {max_bytes} bytes")
