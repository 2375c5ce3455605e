"""Bit-banging on the test kernel. Under emulation only the ratio means anything."""

import subprocess
from pathlib import Path

from bench.contenders import Stage
from bench.measure import report
from support import rig
from support.guest import PROJECT, Guest


def against_python(stage: Stage) -> None:
    image = subprocess.check_output([PROJECT / "tests/kernel/image/build"], text=True).strip()
    with Guest(Path(image), rig.tree()) as guest:
        output = guest.python(Path(__file__).with_name("bitbang_loops.py").read_text())
    in_c, in_python = map(float, output.split())
    report("the C loop against Python's gpiod", f"{in_c / in_python:.1f} times as fast")
