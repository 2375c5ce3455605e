"""Reading a logic analyser's VCD file as a series of moments at which a signal changes."""

import codecs
import io
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from lvsvc.apps.decode.changes import states
from lvsvc.errors import Error
from lvsvc.text import either, quoted

MAX_CAPTURE_MIB = 16
MAX_HEADER_KIB = 256

USUAL_NAMES = {
    "sclk": ("sclk", "sck", "scl", "clk", "clock"),
    "sdata": ("sdata", "sda", "mosi", "copi", "data"),
    "sden": ("sden", "cs", "ss", "en", "enable"),
    "reset": ("reset", "rst"),
}
_VARIABLE = re.compile(rb"(\$var(?: +\S+){3} +)([^$\[\n ][^$\[\n]*) \$end")
_END_OF_HEADER = re.compile(rb"\$enddefinitions\s+\$end")
_NO_WIRES = ("real", "realtime", "string")
_WIDEST_VECTOR = 64
_NS_PER_UNIT = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3, "fs": 1e-6}
_HZ_PER_UNIT = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}


class Moment(NamedTuple):
    time_ns: float
    levels: Mapping[str, bool]  # by signal
    changed: frozenset[str]
    edges: frozenset[str]  # the changed signals, each also with + for a rise or - for a fall

    def rises(self, signal: str) -> bool:
        return signal in self.changed and self.levels[signal]

    def falls(self, signal: str) -> bool:
        return signal in self.changed and not self.levels[signal]


class _Channel(NamedTuple):
    code: str  # of its variable
    place: int  # among the variable's bits, counted from the right


class Capture:
    """`chosen` gives the channel for each signal, or None to go by the channels' names."""

    def __init__(self, data: bytes, chosen: Mapping[str, str | None]) -> None:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16", errors="replace").encode()
        self._data, self._header_size = data, _header_size(data)
        self._tick_ns, sample_ns = 1.0, 0.0
        channels: dict[str, _Channel] = {}
        for token in _tokens(data[: self._header_size]):
            if token.kind.name == "VAR":
                channels |= _channels_of(token.data)
            elif token.kind.name == "TIMESCALE":
                self._tick_ns = token.data.magnitude * _NS_PER_UNIT.get(token.data.unit.value, 0)
            elif token.kind.name == "COMMENT" and (
                rate := re.search(r"at ([1-9]\d{0,20}(?:\.\d*)?) ([kMG]?)Hz", token.data)
            ):
                sample_ns = 1e9 / float(rate[1]) / _HZ_PER_UNIT[rate[2]]
        if not channels:
            raise Error("there is no channel in it; export the capture as Value Change Dump")
        self.resolution_ns = max(sample_ns, self._tick_ns)
        self.names_i2c = {"scl", "sda"} <= {name.casefold() for name in channels}
        found = {signal: _channel(signal, name, channels) for signal, name in chosen.items()}
        self.signals = {signal: channel for signal, channel in found.items() if channel}

    def moments(self) -> Iterator[Moment]:
        bits = {name: 1 << index for index, name in enumerate(self.signals)}
        masks: dict[bytes, dict[int, int]] = {}
        for name, (code, place) in self.signals.items():
            places = masks.setdefault(code.encode(), {})
            places[place] = places.get(place, 0) | bits[name]

        @cache
        def describe(
            high: int, flipped: int
        ) -> tuple[dict[str, bool], frozenset[str], frozenset[str]]:
            levels = {name: bool(high & bit) for name, bit in bits.items()}
            changed = frozenset(name for name, bit in bits.items() if flipped & bit)
            return levels, changed, changed | {name + "-+"[levels[name]] for name in changed}

        was_high = was_known = 0
        for ticks, high, known in states(self._data, self._header_size, masks):
            if flipped := (high ^ was_high) & was_known:
                yield Moment(ticks * self._tick_ns, *describe(high, flipped))
            elif known and not was_known:
                yield Moment(ticks * self._tick_ns, *describe(high, 0))
            was_high, was_known = high, known


def _header_size(data: bytes) -> int:
    if b"$" not in data[:200]:
        raise Error("it is no VCD file; export the capture as Value Change Dump")
    if end := _END_OF_HEADER.search(data, 0, MAX_HEADER_KIB << 10):
        return end.end()
    if len(data) > MAX_HEADER_KIB << 10:
        raise Error(f"its header does not end within {MAX_HEADER_KIB} KiB; export fewer channels")
    return len(data)


def _tokens(data: bytes) -> Iterator[Any]:
    try:
        from vcd.reader import VCDParseError, tokenize
    except ImportError:
        raise Error(
            "decoding needs the Python package pyvcd, which the decode extra installs"
        ) from None
    # Some releases of sigrok-cli print a line before the header.
    start = data.index(b"$")
    text = re.sub(rb"[\x80-\xff]", b"?", data[start:]) + b"\n"
    # sigrok lets a channel's name have spaces, which VCD does not.
    text = _VARIABLE.sub(lambda found: found[1] + b"_".join(found[2].split()) + b" $end", text)
    try:
        yield from tokenize(io.BytesIO(b"\n" * data.count(b"\n", 0, start) + text))
    except (VCDParseError, ValueError) as error:
        raise Error(f"it is no valid VCD file: {str(error)[:200]}") from None


def _channels_of(variable: Any) -> dict[str, _Channel]:
    """Name each bit of a variable, as `port[3]`. A vector of one bit is like any other wire."""
    code, size, index = variable.id_code, variable.size, variable.bit_index
    if variable.type_.value in _NO_WIRES or size > _WIDEST_VECTOR:
        return {}
    if size == 1:
        name = variable.reference if isinstance(index, tuple) else variable.ref_str
        return {variable.ref_str: _Channel(code, 0), name: _Channel(code, 0)}
    left, right = index if isinstance(index, tuple) else (size - 1, 0)
    step = 1 if left >= right else -1
    return {
        f"{variable.reference}[{right + step * place}]": _Channel(code, place)
        for place in range(size)
    }


def _channel(signal: str, name: str | None, channels: dict[str, _Channel]) -> _Channel | None:
    def folded(text: str) -> str:
        return text.replace(" ", "_").strip("#/!~").casefold()

    by_folded = {folded(each): channel for each, channel in channels.items()}
    for candidate in [name] if name else USUAL_NAMES[signal]:
        if channel := channels.get(candidate) or by_folded.get(folded(candidate)):
            return channel
    if name or signal in ("sclk", "sdata"):
        problem = (
            f"there is no channel {quoted(name)}."
            if name
            else f"which channel is {signal.upper()}?"
        )
        raise Error(f"{problem} Give --{signal} {either(channels)}")
    return None
