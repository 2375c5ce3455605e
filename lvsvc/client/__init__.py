"""The Python client of lvsvc. The names in `__all__` are its public API.

from lvsvc.client import Client

with Client() as leds:
    leds.set("rgb:status", "orange")
"""

from lvsvc.client._client import AsyncClient, Client
from lvsvc.client._options import Options
from lvsvc.client._records import (
    BusInfo,
    ChipInfo,
    FlashLimits,
    GroupInfo,
    LayerInfo,
    LedInfo,
    SceneInfo,
    SensorInfo,
    SimulatedOutput,
    Status,
    TriggerInfo,
)
from lvsvc.client._stream import Stream
from lvsvc.errors import (
    BusyError,
    Error,
    InvalidArgsError,
    IoError,
    LimitExceededError,
    NotAllowedError,
    NotSupportedError,
    UnavailableError,
)

__all__ = [
    "AsyncClient",
    "BusInfo",
    "BusyError",
    "ChipInfo",
    "Client",
    "Error",
    "FlashLimits",
    "GroupInfo",
    "InvalidArgsError",
    "IoError",
    "LayerInfo",
    "LedInfo",
    "LimitExceededError",
    "NotAllowedError",
    "NotSupportedError",
    "Options",
    "SceneInfo",
    "SensorInfo",
    "SimulatedOutput",
    "Status",
    "Stream",
    "TriggerInfo",
    "UnavailableError",
]
