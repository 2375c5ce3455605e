"""`lvsvc trigger`: shows or starts the triggers of LEDs."""

import json
from argparse import Namespace
from collections.abc import Callable

from lvsvc.cli.connecting import connect
from lvsvc.client import InvalidArgsError, TriggerInfo
from lvsvc.terminal.tables import print_table
from lvsvc.text import quoted

_SETTINGS = ("delay_on", "delay_off", "invert", "shot", "pattern", "repeat")


def run(arguments: Namespace) -> None:
    # The list of targets has taken every word, so the last of several is the trigger.
    if arguments.trigger is None and len(arguments.target) > 1:
        *arguments.target, arguments.trigger = arguments.target
    given = {key: value for key in _SETTINGS if (value := getattr(arguments, key)) is not None}
    if "pattern" in given:
        given["pattern"] = _numbers(given["pattern"])
    if given and arguments.trigger is None:
        raise InvalidArgsError("name the LEDs and then the trigger that these settings are for")
    with connect(arguments) as client:
        if arguments.trigger is not None:
            client.set_trigger(arguments.target, arguments.trigger, **given)
            return
        running, none = client.triggers(), TriggerInfo("none", {})
        triggers = {led.name: running.get(led.name, none) for led in client.leds(arguments.target)}
    if arguments.json:
        print("{", end="")
        for number, (name, text) in enumerate(_described(triggers, _as_json).items()):
            print(f"{',' if number else ''}\n  {json.dumps(name)}: {text}", end="")
        print("\n}" if triggers else "}")
    else:
        texts = _described(triggers, _as_text)
        print_table((), [(name, each.name, texts[name]) for name, each in triggers.items()])


def _described(
    triggers: dict[str, TriggerInfo], describe: Callable[[TriggerInfo], str]
) -> dict[str, str]:
    """Thousands of LEDs may share a long pattern, so each record is described only once."""
    records = {id(each): each for each in triggers.values()}
    texts = {key: describe(each) for key, each in records.items()}
    return {name: texts[id(each)] for name, each in triggers.items()}


def _as_json(trigger: TriggerInfo) -> str:
    return json.dumps(vars(trigger), indent=2).replace("\n", "\n  ")


def _numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InvalidArgsError(f"a pattern is whole numbers, not {quoted(text)}") from None


def _as_text(trigger: TriggerInfo) -> str:
    return " ".join(f"{key}={quoted(value)}" for key, value in trigger.settings.items())
