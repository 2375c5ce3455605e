"""Runtime directories as earlier releases left them."""

import json
import shutil
from pathlib import Path

from lvsvc.mixer import streams
from support.harness import Harness

RELEASED = Path(__file__).with_name("released")


def left_by(version, folder, sim=None):
    """A service that starts on those files, as if they were of this boot and of real chips."""
    shutil.copytree(RELEASED / version, folder)
    boot_id = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    for path in folder.glob("*/*.json"):
        origin = {"boot_id": boot_id, "simulated": False}
        path.write_text(json.dumps({**json.loads(path.read_text()), "origin": origin}))
    return Harness((folder / "board.toml").read_text(), sim, folder)


def test_an_upgrade_from_version_1_does_not_blink(tmp_path):
    with left_by("1", tmp_path / "lighting") as sign:
        sign.for_restart = True
    seen = set()
    sign.sim.events.clear()
    sign.on_store(lambda chip: seen.add((*sign.duties("tile1")[:3], sign.currents("tile0")[0])))
    with left_by("1", tmp_path / "upgrade", sign.sim) as sign:
        assert seen == {(0, 0, 204, 4833)}
        assert ("GPIO17", False) not in sign.sim.events


def test_the_files_of_version_2_still_open(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "HOLD_NS", 10**12)
    with left_by("2", tmp_path / "run") as sign:
        layers = [(layer.name, layer.priority) for layer in sign.engine.layers()]
        assert layers == [("notice", 4), ("show", 2), ("live", 1), ("default", 0)]
        # A layer, a pattern and a clip; then a stream's last frame.
        assert sign.duties("tile1")[:9] == [0, 0, 256, 100, 100, 100, 1, 2, 3]
        assert (sign.duties("tile0")[:3], sign.currents("tile0")[0]) == ([7] * 3, 4833)
        assert sign.currents("panel") == [30_000] * 4 + [0] * 4
    assert not list(tmp_path.rglob("*.damaged"))
