"""A simulated bus, which hands each byte of a write to the chip that it addresses."""

import threading
from collections.abc import Callable, Iterable

from lvsvc.chips.simulated import SimChip
from lvsvc.sim.wires import ThreeWire, TwoWire


class SimBus:
    def __init__(self) -> None:
        self.chips: dict[int, SimChip] = {}  # by address byte
        self.two_wire = TwoWire(self)
        self.three_wire = ThreeWire(self)
        self.on_store: Callable[[SimChip], None] | None = None  # called after each byte
        self._i2c_lock = threading.Lock()  # as an adapter, it takes one transaction at a time
        self._position = 0
        self._chip: SimChip | None = None
        self._register: int | None = None

    def begin(self) -> None:
        self._position = 0

    def take(self, byte: int) -> None:
        self._position += 1
        if self._position == 1:
            chip = self.chips.get(byte)
            self._chip = chip if chip and chip.listening else None
        elif self._position == 2:
            self._register = byte
        elif self._chip and self._chip.listening and self._register is not None:
            self._register = self._chip.store(self._register, byte)
            if self.on_store:
                self.on_store(self._chip)

    def i2c_write(self, address: int, data: Iterable[int]) -> bool:
        """Returns whether a chip acknowledged."""
        with self._i2c_lock:
            self.begin()
            for byte in (address * 2, *data):
                self.take(byte)
            return self._chip is not None
