"""Boards with scenes, and ways to watch them."""

from support import boards
from support.waiting import wait_for

RED, GREEN, BLUE, DARK = ([256, 0, 0] * 8, [0, 256, 0] * 8, [0, 0, 256] * 8, [0] * 24)
TILES = boards.bus() + boards.lv(count=2)


def scene(name, **keys):
    return boards.table("scene", name, **keys)


def schedule(entries):
    return "[schedule]\n" + "".join(f'"{when}" = "{name}"\n' for when, name in entries.items())


def states(daemon):
    return {each.name: each.state for each in daemon.client.scenes()}


def wait_until_made(daemon):
    wait_for(lambda: "making" not in states(daemon).values())


def save_picture(path, *colors, duration_ms=100):
    from PIL import Image

    first, *others = (Image.new("RGB", (8, 1), color) for color in colors)
    first.save(path, save_all=bool(others), append_images=others, duration=duration_ms)
