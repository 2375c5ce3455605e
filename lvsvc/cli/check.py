"""lvsvc check"""

import sys
from argparse import Namespace
from typing import Any

from lvsvc.board import parts
from lvsvc.board.load import load_board
from lvsvc.board.model import Bus, Chip, LvSetup
from lvsvc.board.problems import BoardError
from lvsvc.chips.bank import make_driver
from lvsvc.chips.ncp5608.driver import Ncp5608Driver
from lvsvc.terminal.tables import currents, hertz, print_json, print_table
from lvsvc.text import counted, milliamps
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
    chips = [_describe_chip(chip) for chip in bus.chips]
    return {
        "name": bus.name,
        "protocol": bus.wiring.protocol,
        "device": str(bus.wiring),
        "bit_banged": bool(bus.wiring.lines),
        "speed_hz": bus.wiring.speed_hz,
        "frame_size": bus.frame_size,
        "max_frames_per_s": round(1 / frame_seconds(bus), 1) if bus.chips else None,
        "worst_case_microamp": sum(chip["worst_case_microamp"] for chip in chips),
        "budget_microamp": bus.budget_ua,
        "chips": chips,
    }


def _describe_chip(chip: Chip) -> dict[str, Any]:
    driver = make_driver(chip)
    flash = isinstance(driver, Ncp5608Driver) and driver.max_strobe_ua
    load_ua, watts = driver.full_load_ua, None
    if isinstance(chip.setup, LvSetup) and (heat := chip.setup.heat):
        watts = load_ua / 1e6 * heat.output_drop_v, chip.setup.part.allowed_w(heat.ambient_c)
    return {
        "name": chip.name,
        "model": chip.setup.model,
        "address": chip.address,
        "currents_microamp": driver.currents_ua,
        "max_strobe_microamp": flash or None,
        "worst_case_microamp": round(load_ua),
        "worst_case_watts": round(watts[0], 3) if watts else None,
        "allowed_watts": round(watts[1], 3) if watts else None,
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
        header = ("CHIP", "MODEL", "ADDRESS", "LEDS", "RESET", "HEAT", "CURRENT")
        print_table(header, map(_chip_row, bus["chips"]), indent="  ")
        _print_limits(bus)
    print()


def _print_limits(bus: dict[str, Any]) -> None:
    worst_ua, budget_ua = bus["worst_case_microamp"], bus["budget_microamp"]
    verdict = "the supply limit is off, for lack of budget-ma"
    if budget_ua:
        verdict = f"the budget is {milliamps(budget_ua)}" + ", so bright frames are dimmed" * (
            worst_ua > budget_ua
        )
    print(f"  with all LEDs on, {worst_ua / 1000:.0f} mA; {verdict}")
    if any(c["model"] != parts.NCP5608 and c["allowed_watts"] is None for c in bus["chips"]):
        print("  where HEAT is off, that limit lacks output-drop-v and ambient-c")


def _heat(chip: dict[str, Any]) -> str:
    worst_w, allowed_w = chip["worst_case_watts"], chip["allowed_watts"]
    if allowed_w is None:
        return "-" if chip["model"] == parts.NCP5608 else "off"
    return f"{worst_w:.2f} of {allowed_w:.2f} W{', dimmed' * (worst_w > allowed_w)}"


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
        _heat(chip),
        current,
    )
