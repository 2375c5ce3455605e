"""Turning a capture into a list of its writes and of what breaks the datasheets' rules."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lvsvc.apps.decode.capture import Capture
from lvsvc.apps.decode.framing import DECODERS, Violation, Write
from lvsvc.apps.decode.timing import SHORTEST_NS, Timing
from lvsvc.board import protocols
from lvsvc.board.model import Bus, Chip
from lvsvc.chips.describe import describe_write, family_at
from lvsvc.chips.family import UNDOCUMENTED
from lvsvc.errors import Error
from lvsvc.text import counted


class Row(NamedTuple):
    time_ns: float
    kind: str  # "write" or "violation"
    text: str


class Report(NamedTuple):
    protocol: str
    resolution_ns: float
    rows: list[Row]

    @property
    def is_too_coarse(self) -> bool:
        """Whether the samples are too far apart to judge every timing rule."""
        return self.protocol != protocols.I2C and self.resolution_ns > SHORTEST_NS


def decode(
    data: bytes, channels: Mapping[str, str | None], protocol: str | None, bus: Bus | None
) -> Report:
    """Decode a VCD file. Raises Error if it cannot be read.

    `channels` is as for Capture. Without a `protocol`, the board's `bus` decides it, and without
    that the channels do.
    """
    capture = Capture(data, channels)
    protocol = protocol or (bus.wiring.protocol if bus else _guess_protocol(capture))
    chips = {chip.address: chip for chip in bus.chips} if bus else {}
    events = sorted(_events(capture, protocol), key=lambda event: event.time_ns)
    rows = [row for event in events for row in _rows(event, chips)]
    return Report(protocol, capture.resolution_ns, rows)


def _guess_protocol(capture: Capture) -> str:
    if capture.names_i2c:
        return protocols.I2C
    return protocols.THREE_WIRE if "sden" in capture.signals else protocols.TWO_WIRE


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


def _rows(event: Write | Violation, chips: dict[int, Chip]) -> Iterator[Row]:
    if isinstance(event, Violation):
        yield Row(event.time_ns, "violation", event.text)
        return
    address, is_odd = divmod(event.data[0], 2)
    if is_odd or family_at(address) is None:
        yield Row(event.time_ns, "violation", f"no chip has the address byte {event.data[0]:02X}h")
        return
    text = describe_write(address, event.data[1], event.data[2:], chips.get(address))
    yield Row(event.time_ns, "write", text)
    if UNDOCUMENTED in text:
        yield Row(event.time_ns, "violation", "the datasheets do not say what this write does")
    if chips and address not in chips:
        yield Row(event.time_ns, "violation", "the board has no chip at this address")
