#!/usr/bin/env python3
"""An appliance's main loop, with Enter for any key. docs/appliance.md walks through it."""

import select
import sys
from contextlib import suppress

from lvsvc.client import Client, IoError, UnavailableError

with Client(wait_s=1) as leds:
    while True:
        has_key = bool(select.select([sys.stdin], [], [], 1)[0])
        if has_key and not sys.stdin.readline():
            break
        # The appliance goes on working while the service restarts, or a chip is failing.
        with suppress(UnavailableError, IoError):
            leds.set("red:fault", "off", layer="alive", timeout_ms=3000)
            if has_key:
                leds.set("white:backlight", "on", layer="awake", fade_ms=300, timeout_ms=30_000)
