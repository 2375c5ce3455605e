"""What the service reports. Later releases may add fields, so these are not tuples."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BusInfo:
    name: str
    protocol: str
    device: str
    speed_hz: int
    state: str
    frame_size: int
    statistics: dict[str, int]


@dataclass(frozen=True)
class FlashLimits:
    step_microamp: int
    max_microamp: int
    max_duration_us: int
    rest_us: int


@dataclass(frozen=True)
class ChipInfo:
    name: str
    model: str
    bus: str
    address: int
    state: str
    last_error: str
    currents_microamp: tuple[int, ...]
    pwm_period_us: int
    limited: bool
    frame_size: int
    flash: FlashLimits | None


@dataclass(frozen=True)
class LedInfo:
    name: str
    bus: str
    chip: str
    colors: tuple[str, ...]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class LayerInfo:
    name: str
    priority: int
    writer: str  # a D-Bus name
    is_stream: bool
    covered: tuple[str, ...]  # names of LEDs
    shown: tuple[str, ...]


@dataclass(frozen=True)
class TriggerInfo:
    name: str
    settings: dict[str, int | list[int]]


@dataclass(frozen=True)
class SimulatedOutput:
    duty: int  # in 256ths
    microamps: int  # while it is on
