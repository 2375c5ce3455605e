"""What the test kernel's trace events say about its pins and I2C adapters."""

import re
import subprocess
from typing import NamedTuple

from support.guest import SHARE

TRACING = "/sys/kernel/tracing"
# The first gpiochip of the test trees has 32 lines, at the top of the kernel's 1024 numbers.
FIRST_LINE = 992


class Pins(NamedTuple):
    sclk: int
    sdata: int
    sden: int | None = None


class Edge(NamedTuple):
    time_s: float
    line: int
    level: int


def start(guest):
    guest.run(f"""cd {TRACING}; echo 32768 >buffer_size_kb; echo mono >trace_clock
        echo 1 >events/gpio/gpio_value/enable; echo 1 >events/i2c/i2c_write/enable
        echo 1 >events/smbus/smbus_write/enable""")


class Trace:
    """Everything since the last Trace."""

    def __init__(self, guest):
        # Reading the pipe consumes it, so no event falls between two readings. dd ends on EAGAIN.
        drain = f"dd if={TRACING}/trace_pipe of=/run/trace iflag=nonblock bs=64k"
        guest.run(f"{drain} || true; cp /run/trace {SHARE}/trace")
        self._folder = guest.share
        self._text = (guest.share / "trace").read_text()
        assert "LOST" not in self._text
        found = re.findall(r"([\d.]+): gpio_value: (\d+) set (\d)", self._text)
        self.sets = [Edge(float(t), int(line) - FIRST_LINE, int(level)) for t, line, level in found]

    def of(self, line):
        return [edge for edge in self.sets if edge.line == line]

    def i2c_writes(self, adapter):
        found = re.findall(rf"i2c_write: i2c-{adapter} #0 a=(\w+) .*\[(.*)\]", self._text)
        return [(int(address, 16), bytes.fromhex(data.replace("-", ""))) for address, data in found]

    def smbus_writes(self):
        found = re.findall(
            r"smbus_write: \S+ a=(\w+) f=\w+ c=(\w+) I2C_BLOCK_DATA .*\[(.*)\]", self._text
        )
        return [
            (
                int(address, 16),
                bytes([int(register, 16)]) + bytes.fromhex(data.replace("-", ""))[1:],
            )
            for address, register, data in found
        ]

    def play(self, pins, sim_bus, inverted=(), levels=None):
        """Let simulated chips hear the pins. `levels` carries them over from an earlier trace."""
        levels = dict.fromkeys(pins, 0) if levels is None else levels
        receiver = sim_bus.two_wire if pins.sden is None else sim_bus.three_wire
        for _, line, level in self.sets:
            level ^= line in inverted
            if line == pins.sden:
                receiver.enable(bool(level))
            elif line == pins.sclk and level > levels[line]:
                receiver.clock(levels[pins.sdata])
            levels[line] = level

    def sigrok(self, pins, word_bits=8):
        """sigrok's SPI decoder as an outside judge: a list of words for each SDEN window."""
        names = {line: name for name, line in pins._asdict().items() if line is not None}
        lines = ["$timescale 1us $end", *(f"$var wire 1 {n} {n} $end" for n in names.values())]
        lines += ["$enddefinitions $end", "#0", *(f"0{name}" for name in names.values())]
        # One tick for each event, since their time stamps can be equal.
        edges = [edge for edge in self.sets if edge.line in names]
        lines += [f"#{tick}\n{edge.level}{names[edge.line]}" for tick, edge in enumerate(edges, 1)]
        (self._folder / "trace.vcd").write_text("\n".join([*lines, f"#{len(edges) + 2}\n"]))
        decoder, row = f"spi:clk=sclk:mosi=sdata:wordsize={word_bits}", "mosi-data"
        if pins.sden is not None:
            decoder, row = decoder + ":cs=sden:cs_polarity=active-high", "mosi-transfer"
        command = ["sigrok-cli", "-I", "vcd", "-i", self._folder / "trace.vcd", "-P", decoder]
        output = subprocess.run(
            [*command, "-A", f"spi={row}"], capture_output=True, text=True, check=True
        )
        rows = [[int(word, 16) for word in line.split()[1:]] for line in output.stdout.splitlines()]
        return [row for row in rows if row] if pins.sden is not None else [[row[0] for row in rows]]
