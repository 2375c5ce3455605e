"""The replies to DDP's queries, by which show software finds a display."""

import json
import struct
from ipaddress import IPv4Address

from lvsvc import __version__

# The specification has controllers wait for half a second.
LONGEST_DELAY_S = 0.25

_LAST_REPLY = 0x45
_CONFIGURATION, _STATUS = 250, 251


def query_reply(queried_id: int, model: str, address: IPv4Address) -> bytes:
    """An ID that cannot be read gets an empty reply."""
    answers = {
        _STATUS: {"status": {"man": "lvsvc", "mod": model, "ver": __version__, "push": True}},
        # If this listed "ports", xLights would give the controller 0 channels.
        _CONFIGURATION: {"config": {"ip": str(address)}},
    }
    body = json.dumps(answers[queried_id]).encode() if queried_id in answers else b""
    header = struct.pack(">BxxB4xH", _LAST_REPLY, queried_id, len(body))
    # xLights ignores the length, and reads up to a NUL in a buffer that may hold an earlier packet.
    return header + body + b"\0" if body else header
