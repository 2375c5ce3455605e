"""A simulated LV5239TA or LV52511MNZ. Its figures are repeated here on purpose."""

from lvsvc.chips.lv.setup import LvSetup
from lvsvc.chips.simulated import FULL_DUTY, Output, SimChip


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
        """The period that an LV5239TA would have with a resistor of 30 kΩ."""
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
