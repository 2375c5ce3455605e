"""lvsvc decode"""

from argparse import Namespace
from collections.abc import Iterator

from lvsvc.board import protocols
from lvsvc.board.load import BoardSource
from lvsvc.board.model import Chip
from lvsvc.bringup.capture import USUAL_NAMES, Capture
from lvsvc.bringup.framing import DECODERS, Violation, Write
from lvsvc.bringup.timing import SHORTEST_NS, Timing
from lvsvc.chips import families
from lvsvc.chips.describe import describe_write, family_at
from lvsvc.chips.family import UNDOCUMENTED
from lvsvc.errors import Error
from lvsvc.terminal.tables import print_json
from lvsvc.text import counted, either, quoted


def run(arguments: Namespace) -> int:
    protocol, chips = _from_board(arguments)
    with open(0 if str(arguments.file) == "-" else arguments.file, "rb") as file:
        data = file.read()
    try:
        capture = Capture(data, {name: getattr(arguments, name) for name in USUAL_NAMES})
        serial = protocols.THREE_WIRE if "sden" in capture.signals else protocols.TWO_WIRE
        protocol = protocol or (protocols.I2C if capture.names_i2c else serial)
        events = sorted(_events(capture, protocol), key=lambda event: event.time_ns)
    except Error as error:
        raise Error(f"{arguments.file}: {error}") from None
    rows = [row for event in events for row in _rows(event, chips)]
    violations = sum(kind == "violation" for _, kind, _ in rows)
    writes = len(rows) - violations
    if arguments.json:
        listed = [{"time_ns": time_ns, "kind": kind, "text": text} for time_ns, kind, text in rows]
        print_json({"protocol": protocol, "resolution_ns": capture.resolution_ns, "events": listed})
        return int(violations > 0)
    for time_ns, kind, text in rows:
        print(f"{time_ns / 1e6:14.6f} ms  {'! ' * (kind == 'violation')}{text}")
    print(f"{protocol}: {counted(writes, 'write')}, {counted(violations, 'violation')}")
    if protocol != protocols.I2C and capture.resolution_ns > SHORTEST_NS:
        print(f"With {capture.resolution_ns:.0f} ns between samples, not all is judged.")
    return int(violations > 0)


def _from_board(arguments: Namespace) -> tuple[str | None, dict[int, Chip]]:
    if not arguments.bus:
        return arguments.protocol, {}
    buses = {
        bus.name: bus
        for bus in BoardSource(families(), arguments.config, arguments.device_tree).load().buses
    }
    if (bus := buses.get(arguments.bus)) is None:
        raise Error(f"there is no bus {quoted(arguments.bus)}; name {either(buses)}")
    return arguments.protocol or bus.wiring.protocol, {chip.address: chip for chip in bus.chips}


def _events(capture: Capture, protocol: str) -> Iterator[Write | Violation]:
    if protocol == protocols.THREE_WIRE and "sden" not in capture.signals:
        raise Error("which channel is SDEN? Give --sden")
    if protocol != protocols.THREE_WIRE:
        capture.signals.pop("sden", None)
    decoder, timing = DECODERS[protocol](), Timing(capture.resolution_ns, protocol != protocols.I2C)
    end_ns, is_clocked = 0.0, False
    for moment in capture.moments():
        decoder.feed(moment)
        timing.feed(moment)
        end_ns, is_clocked = moment.time_ns, is_clocked or moment.rises("sclk")
    if not is_clocked:
        yield Violation(0, "SCLK never rises; check the probe, the channel and the trigger")
    decoder.finish(end_ns)
    yield from decoder.events
    yield from timing.violations()
    if stray := decoder.stray_clocks:
        yield Violation(
            stray[0], f"{counted(len(stray), 'bit')} outside any write: {decoder.stray_advice}"
        )


def _rows(event: Write | Violation, chips: dict[int, Chip]) -> Iterator[tuple[float, str, str]]:
    if isinstance(event, Violation):
        yield event.time_ns, "violation", event.text
        return
    address, is_odd = divmod(event.data[0], 2)
    if is_odd or family_at(address) is None:
        yield event.time_ns, "violation", f"no chip has the address byte {event.data[0]:02X}h"
        return
    text = describe_write(address, event.data[1], event.data[2:], chips.get(address))
    yield event.time_ns, "write", text
    if UNDOCUMENTED in text:
        yield event.time_ns, "violation", "the datasheets do not say what this write does"
    if chips and address not in chips:
        yield event.time_ns, "violation", "the board has no chip at this address"
