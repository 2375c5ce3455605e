import os
import time

PATIENCE_S = int(os.environ.get("LVSVC_TEST_PATIENCE_S", "60"))


def wait_for(condition, pause=time.sleep, patience_s=PATIENCE_S):
    """Returns the condition's first true value."""
    end = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        pause(0.005)
    return value


def duties_of(levels):
    """What a plain chip shows for these levels, in 256ths."""
    return [256 if level == 255 else level for level in levels]
