"""`lvsvc list` and `lvsvc get`: print what the running service has and shows."""

from argparse import Namespace
from dataclasses import asdict

from lvsvc.cli.connecting import connect
from lvsvc.client import BusInfo, ChipInfo, Client, GroupInfo, LayerInfo, LedInfo, SensorInfo
from lvsvc.terminal.tables import currents, hertz, print_json, print_table

_MAX_LEDS_UNASKED = 64


def list_(arguments: Namespace) -> None:
    with connect(arguments) as client:
        buses, chips, layers = client.buses(), client.chips(), client.layers()
        groups, brightness = client.groups(), client.get_brightness()
        sensors, daylight = client.sensors(), client.get_daylight()
        led_count = sum(len(layer.shown) for layer in layers)
        lists_leds = arguments.json or arguments.leds or led_count <= _MAX_LEDS_UNASKED
        leds = _leds(client, layers) if lists_leds else []
    if arguments.json:
        print_json(
            {
                "brightness": brightness,
                "daylight": daylight,
                "sensors": [vars(sensor) for sensor in sensors],
                "buses": [asdict(bus) for bus in buses],
                "chips": [asdict(chip) for chip in chips],
                "groups": [vars(group) for group in groups],
                "layers": [vars(layer) for layer in layers],
                "leds": [{**vars(led), "levels": [*each], "layer": on} for led, each, on in leds],
            }
        )
        return
    header = ("BUS", "PROTOCOL", "DEVICE", "SPEED", "STATE", "FRAMES", "DROPPED", "ERRORS")
    print_table(header, map(_bus_row, buses))
    print()
    print_table(("CHIP", "MODEL", "BUS", "ADDRESS", "CURRENT", "STATE"), map(_chip_row, chips))
    print()
    if groups:
        print_table(("GROUP", "LEDS", "SHAPE"), map(_group_row, groups))
        print()
    if sensors:
        columns = ("SENSOR", "READING", "SETS", "STATE")
        print_table(columns, (_sensor_row(sensor, daylight) for sensor in sensors))
        print()
    print_table(("LAYER", "PRIORITY", "WRITER", "COVERS", "SHOWS"), map(_layer_row, layers))
    print(f"\nThe master brightness is {brightness}.\n" if brightness < 255 else "")
    if not lists_leds:
        print(f"{led_count} LEDs; --leds lists them.")
        return
    rows = [(led.name, led.chip, _wiring(led), as_text(each), on) for led, each, on in leds]
    print_table(("LED", "CHIP", "OUTPUTS", "LEVELS", "LAYER"), rows)


def _leds(client: Client, layers: list[LayerInfo]) -> list[tuple[LedInfo, bytes, str]]:
    """Each LED, with its levels and the layer that it shows."""
    levels = client.get_leds()
    holders = {name: layer.name for layer in layers for name in layer.shown}
    return [(led, levels.get(led.name, b""), holders.get(led.name, "")) for led in client.leds()]


def _bus_row(bus: BusInfo) -> tuple[object, ...]:
    counts = (bus.statistics[name] for name in ("frames", "dropped_frames", "errors"))
    return bus.name, bus.protocol, bus.device, hertz(bus.speed_hz), bus.state, *counts


def _chip_row(chip: ChipInfo) -> tuple[object, ...]:
    state = f"{chip.state}, limited" if chip.limited else chip.state
    if chip.last_error:
        state += f": {chip.last_error}"
    return (
        chip.name,
        chip.model,
        chip.bus,
        f"0x{chip.address:x}",
        currents(chip.currents_microamp),
        state,
    )


def _group_row(group: GroupInfo) -> tuple[object, ...]:
    return group.name, len(group.leds), f"{group.width} by {group.height}" if group.width else "-"


def _sensor_row(sensor: SensorInfo, daylight: int) -> tuple[object, ...]:
    reading = "-" if sensor.reading is None else f"{sensor.reading:g} {sensor.unit}"
    sets = f"daylight {daylight} of 255" if sensor.unit == "lux" else "the heat limit"
    return sensor.name, reading, sets, sensor.error or "online"


def _layer_row(layer: LayerInfo) -> tuple[object, ...]:
    writer = (layer.writer or "-") + (" (stream)" if layer.is_stream else "")
    priority = "bottom" if layer.name == "default" else layer.priority
    return layer.name, priority, writer, len(layer.covered), len(layer.shown)


def get(arguments: Namespace) -> None:
    with connect(arguments) as client:
        levels = client.get_leds(arguments.target)
    if arguments.json:
        print_json({name: list(each) for name, each in levels.items()})
    else:
        print_table((), [(name, as_text(each)) for name, each in levels.items()])


def as_text(levels: bytes) -> str:
    """Format levels in the way that `lvsvc set` takes them."""
    return ",".join(map(str, levels))


def _wiring(led: LedInfo) -> str:
    return " ".join(map("{}={}".format, led.colors, led.outputs))
