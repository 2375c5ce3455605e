"""A decoder for each protocol, which finds the writes in a capture and what chips would drop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from lvsvc.apps.decode.capture import Moment
from lvsvc.board import protocols


class Write(NamedTuple):
    time_ns: float
    data: bytes  # the address byte, the register, and at least one value


class Violation(NamedTuple):
    time_ns: float
    text: str


class Decoder(ABC):
    def __init__(self) -> None:
        self.events: list[Write | Violation] = []
        self.stray_clocks: list[float] = []
        self._start_ns: float | None = None  # None outside a write
        self._bytes = bytearray()
        self._bits = ""

    @abstractmethod
    def feed(self, moment: Moment) -> None: ...

    def finish(self, time_ns: float) -> None:
        self._end(time_ns)

    def _begin(self, time_ns: float) -> None:
        self._start_ns, self._bytes, self._bits = time_ns, bytearray(), ""

    def _end(self, time_ns: float, complaint: str = "") -> None:
        if self._start_ns is None:
            return
        if len(self._bytes) >= 3:
            self.events.append(Write(self._start_ns, bytes(self._bytes)))
        elif not complaint:
            complaint = (
                f"a write ends after {len(self._bytes)} of at least 3 bytes, and does nothing"
            )
        if complaint:
            self.events.append(Violation(time_ns, complaint))
        self._start_ns = None


class TwoWire(Decoder):
    stray_advice = "a write starts with nine 1s and a 0"

    def __init__(self) -> None:
        super().__init__()
        self._ones = 0

    def feed(self, moment: Moment) -> None:
        if not moment.rises("sclk"):
            return
        bit, ones = moment.levels["sdata"], self._ones
        self._ones = ones + 1 if bit else 0
        if not bit and ones >= 9:
            self._begin(moment.time_ns)
        elif self._start_ns is None:
            if not bit:
                self.stray_clocks.append(moment.time_ns)
        elif len(self._bits) < 8:
            self._bits += "01"[bit]
        elif bit:
            # A byte of only 1s is no mistake: it is the filling, or the start of the next write.
            dropped = f"the byte {self._bits} is followed by a 1, so it and the rest are dropped"
            self._end(moment.time_ns, dropped if "0" in self._bits else "")
        else:
            self._bytes.append(int(self._bits, 2))
            self._bits = ""

    def finish(self, time_ns: float) -> None:
        self._end(time_ns, "the capture ends within a byte" if "0" in self._bits else "")


class ThreeWire(Decoder):
    stray_advice = "SDEN must be high during a write; is spi-cs-high missing?"

    def feed(self, moment: Moment) -> None:
        if moment.levels["sden"] and self._start_ns is None:
            self._begin(moment.time_ns)
        if moment.rises("sclk") and self._start_ns is None:
            self.stray_clocks.append(moment.time_ns)
        elif moment.rises("sclk"):
            self._bits += "01"[moment.levels["sdata"]]
            if len(self._bits) == 8:
                self._bytes.append(int(self._bits, 2))
                self._bits = ""
        if moment.falls("sden"):
            self.finish(moment.time_ns)

    def finish(self, time_ns: float) -> None:
        if not self._bytes and not self._bits:
            self._start_ns = None  # SDEN alone does nothing
        self._end(
            time_ns,
            f"the last {len(self._bits)} bits are no whole byte, and are dropped"
            if self._bits
            else "",
        )


class I2c(Decoder):
    stray_advice = "there was no start condition"

    def __init__(self) -> None:
        super().__init__()
        self._refused = False

    def feed(self, moment: Moment) -> None:
        if "sdata" in moment.changed and moment.levels["sclk"] and "sclk" not in moment.changed:
            self._end(moment.time_ns)
            self._refused = False
            if moment.falls("sdata"):
                self._begin(moment.time_ns)
        elif not moment.rises("sclk") or self._refused:
            return
        elif self._start_ns is None:
            self.stray_clocks.append(moment.time_ns)
        elif len(self._bits) < 8:
            self._bits += "01"[moment.levels["sdata"]]
        else:
            self._take(int(self._bits, 2), not moment.levels["sdata"], moment.time_ns)

    def _take(self, byte: int, acknowledged: bool, time_ns: float) -> None:
        address_byte, self._bits = self._bytes[0] if self._bytes else byte, ""
        if acknowledged and not address_byte & 1:
            self._bytes.append(byte)
            return
        address = f"0x{address_byte >> 1:x}"
        self._end(
            time_ns,
            f"a read from {address}" if acknowledged else f"no acknowledgement from {address}",
        )
        self._refused = True


DECODERS: dict[str, Callable[[], TwoWire | ThreeWire | I2c]] = {
    protocols.TWO_WIRE: TwoWire,
    protocols.THREE_WIRE: ThreeWire,
    protocols.I2C: I2c,
}
