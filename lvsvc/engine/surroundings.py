"""What the board's sensors say, for the front ends. lvsvc.sensors keeps it up."""

from collections.abc import Sequence
from typing import Protocol


class SensorStatus(Protocol):
    name: str
    unit: str
    reading: float | None  # the last good one

    @property
    def error(self) -> str:
        """Why there is no reading to go by, or else empty."""


class Surroundings:
    def __init__(self) -> None:
        self.daylight = 1.0  # where the factor is, or is fading to
        self.sensors: Sequence[SensorStatus] = ()
