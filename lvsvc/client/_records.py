"""The records that the client returns. They are not tuples, so that they can gain fields."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BusInfo:
    """A bus. Its `state` is "online", "offline" (the device is gone) or "failed".

    `statistics` counts "frames", "dropped_frames", "bits", "errors" and "refreshes".
    `load_microamp` is what counts against `budget_microamp` now. Without a budget, both are 0.
    """

    name: str
    protocol: str
    device: str
    speed_hz: int
    state: str
    frame_size: int
    statistics: dict[str, int]
    budget_microamp: int = 0
    load_microamp: int = 0


@dataclass(frozen=True)
class FlashLimits:
    """What a chip's flash allows: the currents per LED, the longest strobe, and the rest after."""

    step_microamp: int
    max_microamp: int
    max_duration_us: int
    rest_us: int


@dataclass(frozen=True)
class ChipInfo:
    """A chip. Its `state` is "online", "offline" or "failed", and `last_error` says why.

    `limited` is true while a limit holds some output below its level. `pwm_period_us` is 0 if the
    period cannot be set, and `flash` is None if the chip has no flash.
    """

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
    """An LED. It takes one level for each of its `colors`, and `outputs` names their pins."""

    name: str
    bus: str
    chip: str
    colors: tuple[str, ...]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class GroupInfo:
    """A group. `leds` names its LEDs in the order of its frame.

    `places` has x and y from the top left, by the LED's name. Without a shape it is empty, and
    `width` and `height` are 0.
    """

    name: str
    leds: tuple[str, ...]
    width: int
    height: int
    places: dict[str, tuple[int, int]]
    frame_size: int


@dataclass(frozen=True)
class LayerInfo:
    """A layer. `covered` names the LEDs that it has set, and `shown` those where it is on top."""

    name: str
    priority: int
    writer: str  # the D-Bus name of the client that wrote it
    is_stream: bool
    covered: tuple[str, ...]
    shown: tuple[str, ...]


@dataclass(frozen=True)
class SceneInfo:
    """A scene of the board. Its `kind` is the key that says what it shows, such as "text".

    Its `state` is "making", "ready", "running" or "failed", and `error` says why it failed.
    """

    name: str
    kind: str
    state: str
    error: str


@dataclass(frozen=True)
class SensorInfo:
    """A sensor of the board. Its `unit` is "lux" or "°C".

    While it has failed, `reading` is None and `error` says why.
    """

    name: str
    unit: str
    reading: float | None
    error: str


@dataclass(frozen=True)
class TriggerInfo:
    """A running trigger, such as "timer", with its settings, such as "delay_on"."""

    name: str
    settings: dict[str, int | list[int]]


@dataclass(frozen=True)
class SimulatedOutput:
    """What one pin of a simulated chip does."""

    duty: int  # in 256ths
    microamps: int  # while it is on


@dataclass(frozen=True)
class Status:
    """The service at one moment, as `follow` reports it. While it is away, the rest is empty.

    `started_scenes` and `ended_scenes` name those that have done so since the previous status,
    however briefly they ran. `scenes` tells which are running now.
    """

    is_running: bool
    brightness: int = 0
    buses: tuple[BusInfo, ...] = ()
    chips: tuple[ChipInfo, ...] = ()
    scenes: tuple[SceneInfo, ...] = ()
    started_scenes: tuple[str, ...] = ()
    ended_scenes: tuple[str, ...] = ()
