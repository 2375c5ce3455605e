"""lvsvc list and get"""

from argparse import Namespace
from dataclasses import asdict

from lvsvc.cli.layout import currents, hertz, print_json, print_table
from lvsvc.client import Client, LedInfo

_MAX_LEDS_UNASKED = 64


def list_(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        buses, chips, leds = client.buses(), client.chips(), client.leds()
        levels = client.get_leds()
    if arguments.json:
        print_json(
            {
                "buses": [asdict(bus) for bus in buses],
                "chips": [asdict(chip) for chip in chips],
                "leds": [
                    {**asdict(led), "levels": list(levels.get(led.name, b""))} for led in leds
                ],
            }
        )
        return
    print_table(
        ("BUS", "PROTOCOL", "DEVICE", "SPEED", "STATE"),
        [(bus.name, bus.protocol, bus.device, hertz(bus.speed_hz), bus.state) for bus in buses],
    )
    print()
    print_table(
        ("CHIP", "MODEL", "BUS", "ADDRESS", "CURRENT", "STATE"),
        [
            (
                *(chip.name, chip.model, chip.bus, f"0x{chip.address:x}"),
                currents(chip.currents_microamp),
                ": ".join(filter(None, (chip.state + ", limited" * chip.limited, chip.last_error))),
            )
            for chip in chips
        ],
    )
    print()
    if len(leds) > _MAX_LEDS_UNASKED and not arguments.leds:
        print(f"{len(leds)} LEDs; --leds lists them.")
        return
    print_table(
        ("LED", "CHIP", "OUTPUTS", "LEVELS"),
        [(led.name, led.chip, _wiring(led), as_text(levels.get(led.name, b""))) for led in leds],
    )


def get(arguments: Namespace) -> None:
    with Client(session=arguments.session) as client:
        levels = client.get_leds(arguments.target)
    if arguments.json:
        print_json({name: list(each) for name, each in levels.items()})
    else:
        print_table((), [(name, as_text(each)) for name, each in levels.items()])


def as_text(levels: bytes) -> str:
    """As `lvsvc set` takes them."""
    return ",".join(map(str, levels))


def _wiring(led: LedInfo) -> str:
    return " ".join(map("{}={}".format, led.colors, led.outputs))
