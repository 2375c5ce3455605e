"""identify, completion, and what doctor can say without a kernel's devices."""

import json
import subprocess

import pytest

from lvsvc.apps.private_bus import running
from support.boards import bus, lv
from support.daemon import LVSVC, lvsvc
from support.waiting import wait_for


@pytest.mark.parametrize("ending", ["input ends", "killed"])
def test_identify_names_what_it_lights_and_restores_the_sign(cabinet, ending):
    cabinet.client.set("all", 7)
    command = [*LVSVC, "identify", "lamp", "--session", "--step"]
    with running(
        command, env=cabinet.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as identify:
        for text, lit in [
            ("lamp: lv52511 on front, strap 0, address 0x40", {0, 1, 2, 23}),
            ("  R1: red of rgb:status", {0}),
            ("  B1: green of rgb:status", {2}),
        ]:
            if len(lit) == 1:
                print(file=identify.stdin, flush=True)
            assert identify.stdout.readline() == text + "\n"
            assert cabinet.duties("lamp") == [128 * (n in lit) for n in range(24)]
        identify.kill() if ending == "killed" else identify.stdin.close()
        wait_for(lambda: cabinet.duties("lamp")[:3] == [7] * 3)


@pytest.mark.parametrize(
    ("line", "word", "expected"),
    [
        ("lvsvc do", "do", ["doctor"]),
        ("lvsvc set --fa", "--fa", ["--fade-ms"]),
        ("lvsvc set --session ti", "ti", None),
        ("lvsvc set --session rgb:s", "s", ["status"]),
        ("lvsvc set --fade-ms 5 all ora", "ora", ["orange"]),
        ("lvsvc trigger all h", "h", ["heartbeat"]),
        ("lvsvc serve --nodes ", "", ["own", "handed", "off"]),
        ("lvsvc check --config ", "", []),
    ],
)
def test_completion(cabinet, line, word, expected):
    offered = lvsvc(
        "complete", "--", "lvsvc", word, "", env={**cabinet.env, "COMP_LINE": line}
    ).stdout.split()
    assert offered == expected if expected is not None else {"tile0", "tile1"} < set(offered)


def test_doctor_gives_a_fix_for_each_problem(cabinet, tmp_path):
    board = (
        bus(device="/dev/null", reset_gpio="NO_SUCH_LINE")
        + lv()
        + bus("front", "i2c", device="/nonexistent")
    )
    (tmp_path / "board.toml").write_text(board)
    result = cabinet.cli("doctor", "--json", "--config", tmp_path / "board.toml")
    problems = [each for each in json.loads(result.stdout) if each["status"] == "problem"]
    assert result.returncode == 1
    assert all(each["fix"] for each in problems)
    for words in "no device node for /nonexistent", "NO_SUCH_LINE", "/dev/null is no spidev node":
        assert any(words in each["message"] for each in problems)
