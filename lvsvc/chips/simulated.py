"""The base class of the simulator's chips, which turn register writes into outputs.

A simulated chip shares no table or function with the encoder, so that a mistake in one shows up
as a disagreement with the other. From a setup it takes only what is soldered.
"""

import time
from abc import ABC, abstractmethod
from typing import NamedTuple

FULL_DUTY = 256
_START_UP_S = 100e-6


class Output(NamedTuple):
    duty: int  # in 256ths
    microamps: int  # while it is on


class SimChip(ABC):
    def __init__(self) -> None:
        self.registers = bytearray(0x30)
        self.resets = 0
        self._held_by: set[str] = set()
        self._awake_at_s = 0.0

    def hold(self, cause: str, held: bool) -> None:
        """While its reset pin is active or its supply is off, a chip is clear and takes no data."""
        if held and cause not in self._held_by:
            self._held_by.add(cause)
            self.clear()
        elif not held and cause in self._held_by:
            self._held_by.remove(cause)
            self._awake_at_s = time.monotonic() + _START_UP_S

    def clear(self) -> None:
        self.registers = bytearray(len(self.registers))
        self.resets += 1

    @property
    def listening(self) -> bool:
        return not self._held_by and time.monotonic() > self._awake_at_s

    @property
    def load_ua(self) -> float:
        return sum(output.duty * output.microamps for output in self.outputs()) / FULL_DUTY

    @abstractmethod
    def store(self, register: int, value: int) -> int | None:
        """Returns the register that the write's next byte goes to, if any."""

    @abstractmethod
    def outputs(self) -> list[Output]: ...
