"""lvsvc check"""

import sys
from argparse import Namespace
from typing import Any

from lvsvc.board import parts
from lvsvc.board.load import load_board
from lvsvc.board.model import Bus, Chip
from lvsvc.board.problems import BoardError
from lvsvc.chips.bank import make_driver
from lvsvc.chips.ncp5608 import Ncp5608Driver
from lvsvc.cli.layout import currents, hertz, print_json, print_table
from lvsvc.text import counted
from lvsvc.transport.base import frame_seconds


def run(arguments: Namespace) -> int:
    try:
        board = load_board(arguments.config, arguments.device_tree)
    except BoardError as error:
        if arguments.json:
            problems = [problem._asdict() for problem in error.problems]
            print_json({"valid": False, "problems": problems, "buses": []})
        else:
            print(error, counted(len(error.problems), "problem"), sep="\n", file=sys.stderr)
        return 1
    buses = [_describe_bus(bus) for bus in board.buses]
    if arguments.json:
        print_json({"valid": True, "problems": [], "buses": buses})
    else:
        for bus in buses:
            _print_bus(bus)
        print("The board is valid.")
    return 0


def _describe_bus(bus: Bus) -> dict[str, Any]:
    return {
        "name": bus.name,
        "protocol": bus.wiring.protocol,
        "device": str(bus.wiring),
        "bit_banged": bool(bus.wiring.lines),
        "speed_hz": bus.wiring.speed_hz,
        "frame_size": bus.frame_size,
        "max_frames_per_s": round(1 / frame_seconds(bus), 1) if bus.chips else None,
        "chips": [_describe_chip(chip) for chip in bus.chips],
    }


def _describe_chip(chip: Chip) -> dict[str, Any]:
    driver = make_driver(chip)
    flash = isinstance(driver, Ncp5608Driver) and driver.max_strobe_ua
    return {
        "name": chip.name,
        "model": chip.setup.model,
        "address": chip.address,
        "currents_microamp": driver.currents_ua,
        "max_strobe_microamp": flash or None,
        "reset_gpio": str(chip.reset.line) if chip.reset else None,
        "leds": [
            {
                "name": led.name,
                "colors": led.colors,
                "outputs": [chip.setup.pins[output] for output in led.outputs],
            }
            for led in chip.leds
        ],
    }


def _print_bus(bus: dict[str, Any]) -> None:
    print(f"bus {bus['name']}: {bus['protocol']} on {bus['device']} at {hertz(bus['speed_hz'])}")
    if bus["chips"]:
        rate = f"the wire allows {bus['max_frames_per_s']:.0f} full frames/s"
        caveat = "; bit-banging will give fewer" if bus["bit_banged"] else ""
        print(f"  {counted(bus['frame_size'], 'channel')}; {rate}{caveat}")
        header = ("CHIP", "MODEL", "ADDRESS", "LEDS", "RESET", "CURRENT")
        print_table(header, map(_chip_row, bus["chips"]), indent="  ")
    print()


def _chip_row(chip: dict[str, Any]) -> tuple[object, ...]:
    address, microamps = f"0x{chip['address']:x}", chip["currents_microamp"]
    if strobe_ua := chip["max_strobe_microamp"]:
        named = zip(("backlight", "torch", "flash"), (*microamps, strobe_ua), strict=True)
        current = ", ".join(f"{name} {currents([value])}" for name, value in named)
    else:
        address += f" (strap {chip['address'] - parts.LV_FIRST_ADDRESS})"
        current = currents(microamps)
    return (
        chip["name"],
        chip["model"],
        address,
        len(chip["leds"]),
        chip["reset_gpio"] or "-",
        current,
    )
