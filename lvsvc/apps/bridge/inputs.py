"""The bridge's inputs: each protocol's port, its receiver, and its answers to queries."""

import socket
import time
from abc import ABC, abstractmethod

from lvsvc import __version__
from lvsvc.apps.bridge.settings import Settings
from lvsvc.core.receiver import ArtnetReceiver, DdpReceiver, Patch, Query, Receiver, SacnReceiver
from lvsvc.protocols import artnet, ddp, sacn
from lvsvc.protocols.interfaces import hardware_address
from lvsvc.protocols.replies import ReplyQueue
from lvsvc.protocols.udp import Port


class Input(ABC):
    name: str
    receiver: Receiver

    def __init__(self, port: Port, longest_reply_delay_s: float = 0.0) -> None:
        self.port = port
        self.queries = ReplyQueue[Query](longest_reply_delay_s)

    @abstractmethod
    def describe_patch(self) -> str:
        """Where the target lies among the sender's channels, for the log."""

    def subscribe(self) -> None:
        """Open the sockets that are missing for broadcasts or multicasts."""
        self.port.hear_broadcasts()

    def answer(self, query: Query) -> None:  # noqa: B027
        """Reply, if the protocol has replies and their rate allows it."""


class SacnInput(Input):
    name = "sACN"
    receiver: SacnReceiver

    def __init__(self, settings: Settings, first_universe: int) -> None:
        super().__init__(Port(settings.listen, settings.sacn_port, shared=True))
        self.receiver = SacnReceiver(_patch(settings, first_universe), settings.holds)

    def describe_patch(self) -> str:
        return _in_universes(self.receiver.universes)

    def subscribe(self) -> None:
        universes = {*self.receiver.universes, *self.receiver.sync_addresses}
        self.port.join(set(map(sacn.multicast_group, universes)))


class ArtnetInput(Input):
    name = "Art-Net"
    receiver: ArtnetReceiver

    def __init__(self, settings: Settings, first_universe: int) -> None:
        port = Port(settings.listen, settings.artnet_port, shared=True)
        super().__init__(port, artnet.LONGEST_DELAY_S)
        self.receiver = ArtnetReceiver(_patch(settings, first_universe), settings.holds)
        self._target = settings.target

    def describe_patch(self) -> str:
        return f"{_in_universes(self.receiver.universes)}, counted from 0"

    def answer(self, query: Query) -> None:
        numbered = enumerate(self.receiver.universes[: artnet.MAX_REPLIES], 1)
        asked = [(number, universe) for number, universe in numbered if universe in query.asked]
        if not self.queries.may_send(len(asked), time.monotonic()):
            return
        address = self.port.address_towards(query.sender)
        long_name = f"{self._target} on {socket.gethostname()} (lvsvc {__version__})"
        node = artnet.Node(
            address, self.port.number, hardware_address(address), self._target, long_name
        )
        for number, universe in asked:
            reply = artnet.poll_reply(node, universe, number, self.receiver.has_data(universe))
            # Art-Net's replies go to its own port, whichever the poll came from.
            self.port.send(reply, query.sender, self.port.number)


class DdpInput(Input):
    name = "DDP"

    def __init__(self, settings: Settings) -> None:
        port = Port(settings.listen, settings.ddp_port, shared=False)
        super().__init__(port, ddp.LONGEST_DELAY_S)
        self.receiver = DdpReceiver(settings.ddp_offset, settings.ddp_any_type, settings.holds)
        self._target, self._offset = settings.target, settings.ddp_offset

    def describe_patch(self) -> str:
        return f"from offset {self._offset}, counted from 0"

    def answer(self, query: Query) -> None:
        if self.queries.may_send(1, time.monotonic()):
            address = self.port.address_towards(query.sender)
            reply = ddp.query_reply(query.asked[0], self._target, address)
            self.port.send(reply, query.sender, query.port)


def open_inputs(settings: Settings) -> list[Input]:
    inputs: list[Input] = []
    if settings.sacn is not None:
        inputs.append(SacnInput(settings, settings.sacn))
    if settings.artnet is not None:
        inputs.append(ArtnetInput(settings, settings.artnet))
    if settings.ddp:
        inputs.append(DdpInput(settings))
    return inputs


def _in_universes(universes: range) -> str:
    first, last = universes[0], universes[-1]
    return f"in universe {first}" if first == last else f"in universes {first} to {last}"


def _patch(settings: Settings, first_universe: int) -> Patch:
    channels, start = settings.channels_per_universe, settings.start_channel
    return Patch(first_universe, channels, start, settings.sync_universe)
