"""`lvsvc trigger`: shows or starts the triggers of LEDs."""

from argparse import Namespace
from dataclasses import asdict

from lvsvc.client import Client, InvalidArgsError, TriggerInfo
from lvsvc.terminal.tables import print_json, print_table
from lvsvc.text import quoted

_SETTINGS = ("delay_on", "delay_off", "invert", "shot", "pattern", "repeat")


def run(arguments: Namespace) -> None:
    given = {key: value for key in _SETTINGS if (value := getattr(arguments, key)) is not None}
    if "pattern" in given:
        given["pattern"] = _numbers(given["pattern"])
    if given and arguments.trigger is None:
        raise InvalidArgsError("name the LEDs and then the trigger that these settings are for")
    with Client(session=arguments.session) as client:
        if arguments.trigger is not None:
            client.set_trigger(arguments.target, arguments.trigger, **given)
            return
        running, none = client.triggers(), TriggerInfo("none", {})
        triggers = {led.name: running.get(led.name, none) for led in client.leds(arguments.target)}
    if arguments.json:
        print_json({name: asdict(trigger) for name, trigger in triggers.items()})
    else:
        print_table((), [(name, each.name, _as_text(each)) for name, each in triggers.items()])


def _numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InvalidArgsError(f"a pattern is whole numbers, not {quoted(text)}") from None


def _as_text(trigger: TriggerInfo) -> str:
    return " ".join(f"{key}={quoted(value)}" for key, value in trigger.settings.items())
