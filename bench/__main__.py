import sys
import tempfile
from pathlib import Path

from bench import (
    bitbang,
    calls,
    clips,
    commands,
    footprint,
    network,
    nodes,
    soak,
    streaming,
    strobes,
)
from bench.contenders import Stage

PARTS = {
    "peers": streaming.against_peers,
    "network": network.against_olad,
    "floor": streaming.against_the_floor,
    "wire": streaming.at_the_wires_limit,
    "buses": streaming.on_ten_buses,
    "fades": streaming.fades,
    "clips": clips.against_a_stream,
    "calls": calls.set_frame,
    "commands": commands.on_many_buses,
    "paced": calls.paced,
    "layers": calls.among_layers,
    "strobes": strobes.lateness,
    "nodes": nodes.reading_and_blinking,
    "writes": nodes.writing,
    "footprint": footprint.memory_and_start,
    "idle": footprint.idle,
    "bitbang": bitbang.against_python,
}

SLOW_PARTS = {"soak": soak.run}

if unknown := set(sys.argv[1:]) - {*PARTS, *SLOW_PARTS}:
    sys.exit(f"there is no part {min(unknown)}; the parts are {', '.join(PARTS | SLOW_PARTS)}")
with tempfile.TemporaryDirectory(prefix="lvsvc-") as folder:
    stage = Stage(Path(folder))
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}", flush=True)
        (PARTS | SLOW_PARTS)[name](stage)
