"""One chip as the core sees it: its outputs, its registers, and the current that it may draw."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Any

from lvsvc._core import ffi, lib

MAX_OUTPUTS: int = lib.LV_OUTPUTS


class Trust(IntEnum):
    """How far the copy of a chip's registers can be trusted."""

    KNOWN = lib.LV_KNOWN
    STALE = lib.LV_STALE  # probably right, but every register is written again
    UNKNOWN = lib.LV_UNKNOWN


@lru_cache(maxsize=16)
def _curve(gamma: float) -> Any:
    return ffi.new("float[]", [(level / 255) ** gamma for level in range(256)])


class CoreChip:
    def __init__(self, family: str, address: int, outputs: Sequence[int], gamma: float) -> None:
        """`family` names a table in families.h. Each level of a frame goes to one of `outputs`."""
        self._curve = _curve(gamma)
        self._c = chip = ffi.new("struct lv_chip *")
        chip.ops = getattr(lib, f"lv_family_{family}")
        chip.address, chip.frame_size, chip.curve = address, len(outputs), self._curve
        chip.trust = Trust.UNKNOWN
        for index, output in enumerate(chip.outputs):
            output.channel = outputs.index(index) if index in outputs else lib.LV_UNUSED

    @property
    def address(self) -> int:
        return int(self._c.address)

    @property
    def trust(self) -> Trust:
        return Trust(self._c.trust)

    @trust.setter
    def trust(self, trust: Trust) -> None:
        self._c.trust = trust

    @property
    def is_blanked(self) -> bool:
        """A blanked chip is dark, whatever the frame says."""
        return bool(self._c.blanked)

    @is_blanked.setter
    def is_blanked(self, blanked: bool) -> None:
        self._c.blanked = blanked

    @property
    def allowance_ua(self) -> float:
        """The mean current at which it gets too hot, or 0 for no limit."""
        return float(self._c.allowance_ua)

    @allowance_ua.setter
    def allowance_ua(self, microamps: float) -> None:
        self._c.allowance_ua = microamps

    @property
    def strobe_value(self) -> int:
        return int(self._c.strobe_value)

    def set_strobe(self, output: int, value: int) -> None:
        """Give an output a value that no frame or limit changes, until cancel_strobe()."""
        self._c.strobe_output, self._c.strobe_value = output, value

    def cancel_strobe(self) -> None:
        self._c.strobe_value = 0

    def set_setup(self, setup: Sequence[int]) -> None:
        """The family's C file says what these bytes mean."""
        self._c.setup = list(setup)

    def set_code_currents(self, currents: Sequence[float], fixed_outputs: Iterable[int]) -> None:
        """Give each current code's current, in any one unit, and the outputs that ignore it."""
        self._c.code_currents = list(currents)
        self._c.fixed_outputs = sum(1 << output for output in fixed_outputs)

    def top(self, output: int) -> float:
        return float(self._c.outputs[output].top)

    def set_top(self, output: int, value: float) -> None:
        """Set the output's value at level 255."""
        self._c.outputs[output].top = value

    def set_step(self, output: int, microamps: float) -> None:
        """Set the mean current for each unit of the output's value."""
        self._c.outputs[output].step_ua = microamps

    def set_heat_discount(self, output: int, part: float) -> None:
        """Leave this part of the output's current out of what counts against the allowance."""
        self._c.outputs[output].heat_discount = part

    def disconnect(self, output: int) -> None:
        self._c.outputs[output].channel = lib.LV_UNUSED

    def registers(self, count: int) -> bytes:
        """As last written."""
        return bytes(ffi.buffer(self._c.shadow))[:count]

    @property
    def full_load_ua(self) -> float:
        """With every LED at level 255, before any limit."""
        return sum(self.full_loads_ua)

    @property
    def full_loads_ua(self) -> list[float]:
        """Each output's part of the full load."""
        loads_ua = []
        for output in self._c.outputs:
            value = 0 if output.channel == lib.LV_UNUSED else max(1, int(output.top + 0.5))
            loads_ua.append((256 if value == 255 else value) * output.step_ua)
        return loads_ua

    @property
    def most_ua(self) -> float:
        """The most that it may be drawing now. This is kept up only on a bus with limits."""
        return float(sum(self._c.most_ua))

    def assume_load(self, microamps: float) -> None:
        self._c.most_ua = [microamps / MAX_OUTPUTS] * MAX_OUTPUTS

    def take_over_from(self, other: "CoreChip") -> None:
        """Go on with what is known of the registers of the same chip under other settings."""
        self._c.shadow, self._c.least = other._c.shadow, other._c.least
        self._c.most_ua = other._c.most_ua
