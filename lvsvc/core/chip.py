"""One chip as the core sees it: its outputs, its registers, and the current that it may draw."""

import math
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import Any

from lvsvc._core import ffi, lib

MAX_OUTPUTS: int = lib.LV_OUTPUTS
_LOAD_PER_UA: int = lib.LV_LOAD_PER_UA


class Trust(IntEnum):
    """How far the copy of a chip's registers can be trusted."""

    KNOWN = lib.LV_KNOWN
    STALE = lib.LV_STALE  # probably right, but every register is written again
    UNKNOWN = lib.LV_UNKNOWN


@lru_cache(maxsize=16)
def _curve(gamma: float) -> Any:
    return ffi.new("float[]", [(level / 255) ** gamma for level in range(256)])


@lru_cache(maxsize=16)
def _code_table(currents_ua: tuple[int, ...]) -> Any:
    # A code hands over where the next one's rounded duty gives at least its own 254 steps,
    # so that the light never falls while the level rises.
    reaches_ua = [(math.ceil(254 * ua / more) - 0.5) * more for ua, more in pairwise(currents_ua)]
    reaches_ua += [math.inf] * (lib.LV_CURRENT_CODES - len(reaches_ua))
    return ffi.new("struct lv_code_table *", (currents_ua, reaches_ua))


def _to_load(microamps: float) -> int:
    return int(min(microamps * _LOAD_PER_UA, lib.LV_MOST_OUTPUT_LOAD))


class CoreChip:
    def __init__(self, family: str, address: int, outputs: Sequence[int], gamma: float) -> None:
        """`family` names a table in families.h. Each level of a frame goes to one of `outputs`."""
        self._curve = _curve(gamma)
        self._c = chip = ffi.new("struct lv_chip *")
        chip.ops = getattr(lib, f"lv_family_{family}")
        chip.address, chip.frame_size, chip.curve = address, len(outputs), self._curve
        chip.trust = Trust.UNKNOWN
        chip.channels = [
            outputs.index(output) if output in outputs else lib.LV_UNUSED
            for output in range(MAX_OUTPUTS)
        ]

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

    @property
    def dims_finely(self) -> bool:
        return bool(self._c.dims_finely)

    @dims_finely.setter
    def dims_finely(self, dims_finely: bool) -> None:
        self._c.dims_finely = dims_finely

    def set_pwm_period(self, period_ns: int) -> None:
        """A current is raised only this long after the duties that it scales have been lowered."""
        self._c.pwm_period_ns = period_ns

    def set_code_currents(self, currents_ua: tuple[int, ...], fixed_outputs: Iterable[int]) -> None:
        """Give each current code's current, and the outputs that ignore it."""
        self._c.codes = self._code_table = _code_table(currents_ua)
        self._c.fixed_outputs = sum(1 << output for output in fixed_outputs)

    def top(self, output: int) -> float:
        return float(self._c.tops[output])

    def set_top(self, output: int, value: float) -> None:
        """Set the output's value at level 255."""
        self._c.tops[output] = value

    def set_step(self, output: int, microamps: float) -> None:
        """Set the mean current for each unit of the output's value."""
        self._c.step_loads[output] = _to_load(microamps)

    def set_heat_discount(self, output: int, part: float) -> None:
        """Leave this part of the output's current out of what counts against the allowance."""
        self._c.heat_discounts[output] = part

    def disconnect(self, output: int) -> None:
        self._c.channels[output] = lib.LV_UNUSED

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
        for channel, top, step in zip(
            self._c.channels, self._c.tops, self._c.step_loads, strict=True
        ):
            value = 0 if channel == lib.LV_UNUSED else max(1, int(top + 0.5))
            loads_ua.append((256 if value == 255 else value) * step / _LOAD_PER_UA)
        return loads_ua

    @property
    def most_ua(self) -> float:
        """The most that it may be drawing now. This is kept up only on a bus with limits."""
        return float(sum(self._c.most_loads) / _LOAD_PER_UA)

    def assume_load(self, microamps: float) -> None:
        self._c.most_loads = [_to_load(microamps / MAX_OUTPUTS)] * MAX_OUTPUTS

    def take_over_from(self, other: "CoreChip") -> None:
        """Go on with what is known of the registers of the same chip under other settings."""
        self._c.shadow, self._c.least = other._c.shadow, other._c.least
        self._c.most_loads = other._c.most_loads
