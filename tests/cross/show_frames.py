"""Send frames through the engine to simulated chips, on a Python that has no pytest."""

import platform

from lvsvc.mixer.layers import Options
from support import boards
from support.harness import Harness

# In nanoseconds this is far more than 32 bits hold.
HOUR_MS = 3_600_000

with Harness(boards.CABINET) as cabinet:
    levels = list(range(1, 49))
    cabinet.set("sign", levels)
    assert cabinet.duties("tile0") + cabinet.duties("tile1") == levels, "2-wire"
    cabinet.set("bulbs", levels[:24])
    assert cabinet.duties("bulbs") == levels[:24], "3-wire"
    cabinet.set("lamp", [1, 2, 3, 4])
    assert cabinet.duties("lamp") == [1, 3, 2, *[0] * 20, 4], "I2C"
    assert not any(cabinet.currents("panel"))
    cabinet.fill("panel", 255)
    assert all(cabinet.currents("panel")), "NCP5608"

    def fade(chip, level, fade_ms):
        frame, options = bytes([level] * 24), Options(fade_ms=fade_ms)
        cabinet.run(cabinet.engine.set_frame, cabinet.target(chip), frame, options)

    fade("tile0", 200, HOUR_MS)
    fade("tile1", 100, 100)
    cabinet.wait_for(lambda: cabinet.duties("tile1") == [100] * 24)
    assert max(cabinet.duties("tile0")) < 100, "a long fade"

print(f"Frames arrive with Python {platform.python_version()} on {platform.machine()}")
