"""The engine on simulated chips in this process, where every state in between can be seen."""

import asyncio

from lvsvc.engine.engine import Engine
from lvsvc.engine.runner import Runner
from lvsvc.sim.simulator import Simulator
from lvsvc.state.runtime import RuntimeState
from support import boards
from support.waiting import wait_for


class RecordingSimulator(Simulator):
    def __init__(self):
        super().__init__()
        self.events = []

    def drive(self, line, high):
        self.events.append((str(line), high))
        super().drive(line, high)


class Harness:
    def __init__(self, text, sim=None, runtime_dir=None):
        self.board = boards.load(text)
        self.sim = sim or RecordingSimulator()
        self.sim.wire_up(self.board)
        self._asyncio = asyncio.Runner()
        self.runner = self.engine = None
        self._runtime = RuntimeState(runtime_dir) if runtime_dir else None
        self.for_restart = False

    def __enter__(self):
        self.runner = self.run(lambda: Runner(self.board, self.sim, self._runtime))
        self.engine = Engine(self.runner)
        if self._runtime:
            self.run(self._runtime.restore, self.runner)
        self.before_start()
        self.run(self.runner.start)
        return self

    def before_start(self):
        """For a subclass that adds a part of the service."""

    def __exit__(self, *exception):
        with self._asyncio:
            self.run(self.runner.stop, self.for_restart)
        if self._runtime:
            self._runtime.close()
        assert not self.engine.events.crashed.is_set()

    def run(self, function, *arguments):
        """Call on the event loop, and wait for the result."""

        async def call():
            result = function(*arguments)
            is_pending = asyncio.isfuture(result) or asyncio.iscoroutine(result)
            return await result if is_pending else result

        return self._asyncio.run(call())

    def wait_for(self, condition):
        return wait_for(condition, lambda seconds: self.run(asyncio.sleep, seconds))

    def on_store(self, observer):
        for bus in self.sim.buses.values():
            bus.on_store = observer

    def target(self, name):
        return (self.engine.chips.get(name) or self.engine.buses.get(name) or self.engine).target

    def set(self, name, levels):
        self.run(self.engine.set_frame, self.target(name), bytes(levels))

    def fill(self, name, level):
        self.set(name, [level] * self.target(name).size)

    def on_chip(self, method, name, *arguments):
        return self.run(getattr(self.engine, method), self.engine.chips[name], *arguments)

    def duties(self, chip):
        return [output.duty for output in self.sim.chips[chip].outputs()]

    def currents(self, chip):
        return [output.microamps for output in self.sim.chips[chip].outputs()]

    def fault(self, name, fault):
        self.sim.faults[self.sim.chips.get(name) or self.sim.buses[name]] = fault
