"""A bus's own loop at any chosen moment, as far as the registers and without a wire."""

from lvsvc._core import lib
from lvsvc.core.loop import Loop


def step_at(loop: Loop, now_ns: int) -> int:
    """Returns when the next step is due. No bus's thread may be using the mixer or the encoder."""
    lib.lv_loop_plan(loop._c, 0, now_ns)
    lib.lv_loop_commit(loop._c, 0)
    return int(loop._c.next_step_ns)
