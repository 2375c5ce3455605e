"""The registers of each chip, and what its outputs do with them."""

import time
from abc import ABC, abstractmethod
from typing import NamedTuple

from lvsvc.board.model import LvSetup, Ncp5608Setup, Setup

FULL_DUTY = 256
_DEAF_AFTER_RESET_S = 100e-6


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
        """The reset pin or a missing supply clears the chip, and keeps it deaf."""
        if held and cause not in self._held_by:
            self._held_by.add(cause)
            self.clear()
        elif not held and cause in self._held_by:
            self._held_by.remove(cause)
            self._awake_at_s = time.monotonic() + _DEAF_AFTER_RESET_S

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


class SimLv(SimChip):
    """Its outputs are R1, G1, B1, R2 and so on."""

    def __init__(self, setup: LvSetup) -> None:
        super().__init__()
        self._setup = setup
        self._is_lv52511 = setup.model == "lv52511"

    def store(self, register: int, value: int) -> int | None:
        last = 0x2F if self._is_lv52511 else 0x1F
        if register > last:
            return None
        self.registers[register] = value
        if 0x20 <= register <= 0x22:
            self.registers[6 + register - 0x20 : 0x1E : 3] = bytes([value]) * 8
        elif 0x23 <= register <= 0x26:
            first = 6 + 6 * (register - 0x23)
            self.registers[first : first + 6] = bytes([value]) * 6
        return 0 if register == last else register + 1

    @property
    def pwm_period_us(self) -> int:
        """Of an LV5239TA at 30 kΩ."""
        return 500 << (self.registers[0] >> 5)

    def outputs(self) -> list[Output]:
        registers = bytes(self.registers)
        sinks_ua = [round(self._sink_ua(bank, registers[bank])) for bank in range(3)]
        first_open_drain = {"open-drain": 0, "mixed": 6}.get(self._setup.output_mode, 8)
        return [
            Output(
                FULL_DUTY if registers[3 + bank] >> led & 1 else registers[6 + 3 * led + bank],
                self._setup.open_drain_ua if led >= first_open_drain else sinks_ua[bank],
            )
            for led in range(8)
            for bank in range(3)
        ]

    def _sink_ua(self, bank: int, code: int) -> float:
        ohms = self._setup.iref_ohms
        if not self._is_lv52511:
            at_30k_ua = (6400, 10150, 13900, 17650, 21150, 24900, 28650, 32400)[code & 7]
            return at_30k_ua * 30_000 / ohms[0]
        if len(ohms) == 3:
            return 696e6 / ohms[bank]
        return 21.75e6 * ((code & 31) + 1) / ohms[0]


class SimNcp5608(SimChip):
    """Its outputs are LED1 to LED4, the backlight, and LED5 to LED8, the flash."""

    def __init__(self, setup: Ncp5608Setup) -> None:
        super().__init__()
        self._setup = setup

    def store(self, register: int, value: int) -> int | None:
        if register in (1, 2):
            self.registers[register] = value
        return None

    @property
    def pump_running(self) -> bool:
        return any(self.registers)

    def outputs(self) -> list[Output]:
        backlight, flash = self.registers[1:3]
        backlight_ua = round((backlight & 0x1F) * 6e6 / self._setup.backlight_iref_ohms)
        flash_ua = round((flash & 0x7F) * 6e6 / self._setup.flash_iref_ohms)
        currents_ua = [backlight_ua] * 3 + [backlight_ua * (backlight >> 7)] + [flash_ua] * 4
        return [Output(FULL_DUTY if microamps else 0, microamps) for microamps in currents_ua]


def make_chip(setup: Setup) -> SimChip:
    return SimLv(setup) if isinstance(setup, LvSetup) else SimNcp5608(setup)
