"""Board files for tests."""

import json
import tempfile
from pathlib import Path

from lvsvc.board.load import load_board
from lvsvc.board.problems import BoardError
from lvsvc.chips import families

WIRINGS = {
    "2-wire": {"protocol": "2-wire", "device": "/dev/spidev0.0", "speed_hz": 5_000_000},
    "3-wire": {"protocol": "3-wire", "device": "/dev/spidev1.0", "speed_hz": 5_000_000},
    "i2c": {"protocol": "i2c", "device": "/dev/i2c-1", "speed_hz": 400_000},
    "2-wire-gpio": {"protocol": "2-wire", "sclk_gpio": "GPIO5", "sdata_gpio": "GPIO6"},
    "3-wire-gpio": {
        "protocol": "3-wire",
        "sclk_gpio": "GPIO22",
        "sdata_gpio": "GPIO23",
        "sden_gpio": "GPIO24",
    },
}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k} = {_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


def table(kind, name, **keys):
    """Underscores in keys become hyphens, and None leaves a key out."""
    lines = [f"{k.replace('_', '-')} = {_toml(v)}\n" for k, v in keys.items() if v is not None]
    return f"[{kind}.{_toml(name)}]\n" + "".join(lines)


def bus(name="sign", wiring="2-wire", **keys):
    """Without refreshes unless asked, so that they cannot hide a wrong write."""
    return table("bus", name, **{**WIRINGS[wiring], "refresh_ms": 0, **keys})


def lv(name="tile", **keys):
    defaults = {"bus": "sign", "model": "lv52511", "address": 0, "iref_ohms": 27_000}
    return table("chip", name, **defaults | keys)


def ncp(name="panel", **keys):
    ohms = {"backlight_iref_ohms": 6000, "flash_iref_ohms": 6000}
    return table("chip", name, **{"bus": "front", "model": "ncp5608"} | ohms | keys)


def led(name, chip="tile", outputs=None, **keys):
    outputs = outputs or {"red": "R1", "green": "G1", "blue": "B1"}
    return table("led", name, chip=chip, outputs=outputs, **keys)


def full_buses(count, **chip_keys):
    """Each has 56 chips and 448 LEDs, such as "b0t55:rgb:indicator-8"."""
    return "".join(
        bus(f"b{n}", device=f"/dev/spidev{n}.0") + lv(f"b{n}t", bus=f"b{n}", count=56, **chip_keys)
        for n in range(count)
    )


def load(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "board.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_board(families(), path, Path(folder))


def problems(text):
    try:
        load(text)
    except BoardError as error:
        return error.problems
    return ()


# Every model and protocol.
CABINET = (
    bus(reset_gpio="GPIO17")
    + lv(count=2)
    + bus("marquee", "3-wire", reset_gpio="GPIO17")
    + lv("bulbs", bus="marquee", model="lv5239", iref_ohms=30_000)
    + bus("front", "i2c")
    + ncp()
    + lv("lamp", bus="front")
    + led("rgb:status", "lamp", {"red": "R1", "green": "B1", "blue": "G1"})
    + led("amber:fault", "lamp", {"amber": "B8"})
)
