"""Sending a few writes to a real bus without the service, as `cleanup` and `doctor` do."""

from collections.abc import Sequence
from contextlib import closing

from lvsvc.board.model import Bus, Wiring
from lvsvc.chips.family import RegisterWrite
from lvsvc.core.wire import Write
from lvsvc.transport.linux import Linux


def send_once(wiring: Wiring, writes: Sequence[RegisterWrite]) -> dict[int, str]:
    """Open the bus, send the writes and close it. Returns why each address failed, if any did.

    Raises DeviceError if the whole bus failed.
    """
    with closing(Linux().open_bus(Bus("", wiring, None, 0, "off", None, ()))) as transport:
        return transport.send([Write(*each) for each in writes])
