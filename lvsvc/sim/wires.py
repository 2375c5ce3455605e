"""Simulated 2-wire and 3-wire receivers. The chips of a bus hear the same bits, so share one."""

from typing import Protocol


class Listener(Protocol):
    def begin(self) -> None:
        """A write starts."""

    def take(self, byte: int) -> None:
        """The write's next byte is complete: address, register, then data."""


class TwoWire:
    """Nine 1s and a 0 start a write at any moment. A 0 after a byte commits it; a 1 aborts."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._ones = 0
        self._shift: int | None = None  # bits behind a leading 1; None while waiting for a start

    def clock(self, bit: int) -> None:
        started = not bit and self._ones >= 9
        self._ones = self._ones + 1 if bit else 0
        if started:
            self._shift = 1
            self._listener.begin()
        elif self._shift is None:
            pass
        elif self._shift < 0x100:
            self._shift = self._shift << 1 | bit
        elif bit:
            self._shift = None
        else:
            self._listener.take(self._shift & 0xFF)
            self._shift = 1


class ThreeWire:
    """One write for each time that SDEN is high. A part of a byte is dropped."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._shift: int | None = None  # as in TwoWire; None while SDEN is low

    def enable(self, high: bool) -> None:
        if not high:
            self._shift = None
        elif self._shift is None:
            self._shift = 1
            self._listener.begin()

    def clock(self, bit: int) -> None:
        if self._shift is None:
            return
        self._shift = self._shift << 1 | bit
        if self._shift >= 0x100:
            self._listener.take(self._shift & 0xFF)
            self._shift = 1


def clock_bytes(receiver: TwoWire | ThreeWire, data: bytes) -> None:
    for byte in data:
        for position in (7, 6, 5, 4, 3, 2, 1, 0):
            receiver.clock(byte >> position & 1)
