"""The Python client of lvsvc. The names in `__all__` are its public API.

from lvsvc.client import Client

with Client() as leds:
    leds.set("rgb:status", "orange")
"""

from lvsvc.client._client import Client
from lvsvc.client._records import BusInfo, ChipInfo, FlashLimits, LedInfo, SimulatedOutput
from lvsvc.errors import (
    BusyError,
    Error,
    InvalidArgsError,
    IoError,
    NotAllowedError,
    NotSupportedError,
    UnavailableError,
)

__all__ = [
    "BusInfo",
    "BusyError",
    "ChipInfo",
    "Client",
    "Error",
    "FlashLimits",
    "InvalidArgsError",
    "IoError",
    "LedInfo",
    "NotAllowedError",
    "NotSupportedError",
    "SimulatedOutput",
    "UnavailableError",
]
