"""The service on its real back ends. Behind a stand-in node, simulated chips outlive it."""

from pathlib import Path

from lvsvc.sim.simulator import Simulator
from support import boards, stand_in
from support.daemon import Daemon


class Wired:
    """The board has one bus, whose device is spelled NODE."""

    def __init__(self, library, folder, board, *flags, env=None, **settings):
        self.node = stand_in.Node(folder / "node", **settings)
        self.board = board.replace("NODE", str(self.node.path))
        env = {"LD_PRELOAD": library, **(env or {})}
        self.daemon = Daemon(self.board, *flags, simulate=False, env=env)
        self.client = self.daemon.client
        loaded = boards.load(self.board)
        self.sim = Simulator()
        self.sim.wire_up(loaded)
        self.wire = self.sim.buses[loaded.buses[0].name]
        self._protocol = loaded.buses[0].wiring.protocol

    def __enter__(self):
        self.daemon.__enter__()
        return self

    def __exit__(self, *exception):
        self.daemon.__exit__()

    def guard_pid(self):
        pid = self.daemon.process.pid
        [child] = [
            int(child)
            for children in Path(f"/proc/{pid}/task").glob("*/children")
            for child in children.read_text().split()
            if Path(f"/proc/{child}/comm").read_text() == "lvsvc-guard\n"
        ]
        return child

    def load_ua(self):
        return sum(chip.load_ua for chip in self.wire.chips.values())

    def listen(self):
        """Returns what was sent since the last call, and lets the chips hear it."""
        records = self.node.take()
        stand_in.replay(records, self.wire, self._protocol)
        return records

    def duties(self, chip):
        self.listen()
        return [output.duty for output in self.sim.chips[chip].outputs()]

    def currents(self, chip):
        self.listen()
        return [output.microamps for output in self.sim.chips[chip].outputs()]
