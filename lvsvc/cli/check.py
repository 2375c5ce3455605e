"""`lvsvc check`, which prints a board's problems, or else its rates, currents and heat."""

import sys
from argparse import Namespace
from typing import Any

from lvsvc.apps.check import describe_bus, describe_group
from lvsvc.board.load import load_board
from lvsvc.board.model import Daylight
from lvsvc.board.problems import BoardError
from lvsvc.chips import families, family_of
from lvsvc.chips.cautions import warnings_of
from lvsvc.terminal.tables import currents, hertz, print_json, print_table
from lvsvc.text import counted, milliamps


def run(arguments: Namespace) -> int:
    try:
        board = load_board(families(), arguments.file or arguments.config, arguments.device_tree)
    except BoardError as error:
        if arguments.json:
            problems = [problem._asdict() for problem in error.problems]
            print_json({"valid": False, "problems": problems, "warnings": [], "buses": []})
        else:
            print(error, counted(len(error.problems), "problem"), sep="\n", file=sys.stderr)
        return 1
    buses = [describe_bus(bus) for bus in board.buses]
    groups = [describe_group(group) for group in board.groups]
    warnings = warnings_of(board)
    if arguments.json:
        listed = [warning._asdict() for warning in warnings]
        daylight = board.daylight._asdict() if board.daylight else None
        parts = {"buses": buses, "groups": groups, "daylight": daylight}
        print_json({"valid": True, "problems": [], "warnings": listed, **parts})
    else:
        for bus in buses:
            _print_bus(bus)
        _print_groups(groups)
        if board.daylight:
            _print_daylight(board.daylight)
        for warning in warnings:
            print(f"warning: {warning}")
        print("The board is valid.")
    return 0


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


def _print_groups(groups: list[dict[str, Any]]) -> None:
    for group in groups:
        shape = f", {group['width']} by {group['height']}" if group["width"] else ""
        if shape and (unplaced := len(group["leds"]) - len(group["places"])):
            shape += f", {unplaced} without a place"
        print(f"group {group['name']}: {counted(len(group['leds']), 'LED')}{shape}")
        for note in group["notes"]:
            print(f"  note: {note}")
    if groups:
        print()


def _print_daylight(daylight: Daylight) -> None:
    points = (f"{level:g} at {lux:g} lux" for lux, level in daylight.brightness_by_lux)
    print(f"daylight follows {daylight.sensor}: {', '.join(points)}\n")


def _print_limits(bus: dict[str, Any]) -> None:
    worst_ua, budget_ua = bus["worst_case_microamp"], bus["budget_microamp"]
    verdict = "the supply limit is off, for lack of budget-ma"
    if budget_ua:
        verdict = f"the budget is {milliamps(budget_ua)}"
        if worst_ua > budget_ua:
            verdict += ", so bright frames are dimmed"
    print(f"  with all LEDs on, {worst_ua / 1000:.0f} mA; {verdict}")
    if added_ua := bus["tolerance_microamp"]:
        tolerance = f"the chips' tolerance can add {added_ua / 1000:.0f} mA to that"
        if budget_ua:
            tolerance += f", and {bus['budget_tolerance_microamp'] / 1000:.0f} mA to the budget"
        print(f"  {tolerance}")
    if any(chip["heat_is_assumed"] for chip in bus["chips"]):
        print("  * lacks output-drop-v and ambient-c, so 25 °C and the least drop are assumed")
    if sensors := dict.fromkeys(filter(None, (chip["ambient_sensor"] for chip in bus["chips"]))):
        print(
            f"  the heat is shown for ambient-c; the service follows {', '.join(sensors)} instead"
        )


def _heat(chip: dict[str, Any]) -> str:
    worst_w, allowed_w = chip["worst_case_watts"], chip["allowed_watts"]
    if allowed_w is None:
        return "-"
    mark = "*" if chip["heat_is_assumed"] else ""
    return f"{worst_w:.2f} of {allowed_w:.2f} W{mark}{', dimmed' if worst_w > allowed_w else ''}"


def _currents(chip: dict[str, Any]) -> str:
    names, microamps = family_of(chip["model"]).current_names, chip["currents_microamp"]
    texts = [f"{name} {currents([ua])}" for name, ua in zip(names, microamps, strict=False)]
    texts = texts or [currents(microamps)]
    if strobe_ua := chip["max_strobe_microamp"]:
        texts.append(f"flash {currents([strobe_ua])}")
    return ", ".join(texts)


def _chip_row(chip: dict[str, Any]) -> tuple[object, ...]:
    address = f"0x{chip['address']:x}"
    if (strap := family_of(chip["model"]).strap(chip["address"])) is not None:
        address += f" (strap {strap})"
    return (
        chip["name"],
        chip["model"],
        address,
        len(chip["leds"]),
        chip["reset_gpio"] or "-",
        _heat(chip),
        _currents(chip),
    )
