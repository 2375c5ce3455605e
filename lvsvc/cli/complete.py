"""`lvsvc complete`: completes the command line that the shell passes in COMP_LINE."""

import argparse
import os
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress

from lvsvc.board.triggers import SETTINGS
from lvsvc.cli.arguments import commands_of, make_parser
from lvsvc.colors import NAMED
from lvsvc.errors import Error


def run(arguments: Namespace) -> None:
    line = os.environ.get("COMP_LINE", "")
    line = line[: int(os.environ.get("COMP_POINT", len(line)))]
    before = line.split()[1:]
    word = before.pop() if before and not line.endswith(" ") else ""
    # bash also breaks words at colons, and wants only the part that it passes as its second word.
    known = len(word) - len(arguments.words[1]) if len(arguments.words) > 1 else 0
    for candidate in _candidates(before, word):
        if candidate.startswith(word):
            print(candidate[max(known, 0) :])


def _candidates(before: list[str], word: str) -> Iterable[str]:
    commands = commands_of(make_parser())
    if not before or before[0] not in commands:
        return [] if before else commands
    actions = commands[before[0]]._actions
    flags = {flag: action for action in actions for flag in action.option_strings}
    if word.startswith("-"):
        return flags
    waiting = [action for action in actions if not action.option_strings]
    value_for, has_several = None, False
    for each in before[1:]:
        if value_for is None and not each.startswith("-"):
            has_several = bool(waiting) and waiting[0].nargs in ("*", "+")
            waiting = waiting if has_several else waiting[1:]
        value_for = flags[each] if each in flags and flags[each].nargs != 0 else None
    # After one of several targets comes either another, or the next argument.
    possible = [value_for] if value_for else waiting[: 2 if has_several else 1]
    return [value for each in possible for value in _values(each, "--session" in before)]


def _values(action: argparse.Action, session: bool) -> Iterable[str]:
    from lvsvc.client import Client

    fixed = {"color": [*NAMED, "on", "off"], "trigger": list(SETTINGS)}
    if action.dest not in ("target", "chip", "layer", "scene"):
        return [str(choice) for choice in action.choices or fixed.get(action.dest, ())]
    with suppress(Error), Client(session=session) as client:
        if not client.is_running():
            return []
        if action.dest == "scene":
            return [scene.name for scene in client.scenes()]
        if action.dest == "layer":
            return [layer.name for layer in client.layers()]
        leds = client.leds()
        names = [led.chip for led in leds]
        if action.dest == "target":
            names += ["all", *(name for led in leds for name in (led.bus, led.name))]
            names += [group.name for group in client.groups()]
        return sorted(set(names))
    return []
