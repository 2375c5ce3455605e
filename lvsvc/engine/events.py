"""What the engine tells the rest of the service. Each call comes on the event loop."""

import asyncio
from collections.abc import Callable

from lvsvc.engine.inventory import RunningLed
from lvsvc.mixer.spans import Target


class Events:
    def __init__(self) -> None:
        self.crashed = asyncio.Event()
        self.on_bus_change: Callable[[str], None] = lambda name: None
        self.on_board_change: Callable[[], None] = lambda: None
        self.on_brightness_change: Callable[[], None] = lambda: None
        self.on_write: Callable[[], None] = lambda: None
        self.on_release: Callable[[str, Target], None] = lambda layer, target: None
        self.on_owner_gone: Callable[[int], None] = lambda owner: None
        # After a reload has made new drivers, and before any bus has them.
        self.on_new_chips: Callable[[], None] = lambda: None
        # After a reload has made new LEDs, and before any bus shows them.
        self.on_new_leds: Callable[[dict[str, RunningLed]], None] = lambda before: None
