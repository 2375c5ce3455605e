"""The boards of the walk-throughs, used as their pages say."""

import re
import time

import pytest

from support.scenes import BLUE, DARK, RED, states, wait_until_made
from support.waiting import wait_for

BOARDS = {"shop-sign": "shop-sign/board.toml", "cabinet": "cabinet.toml"}


@pytest.mark.parametrize("page", BOARDS)
def test_a_page_quotes_its_board(project, page):
    board = (project / "examples" / BOARDS[page]).read_text()
    blocks = re.findall(r"(?s)```toml\n(.*?)```", (project / f"docs/{page}.md").read_text())
    assert blocks
    assert [table for block in blocks for table in block.split("\n\n") if table not in board] == []


def test_the_shop_sign(serve, project):
    def lit():
        chips = daemon.client.simulated_outputs().values()
        leds = (pins[first : first + 3] for pins in chips for first in range(0, 24, 3))
        return {tuple(pin.duty for pin in led) for led in leds} - {(0, 0, 0)}

    # In this zone it is now about ten at night.
    zone = {"TZ": f"XXX{time.gmtime().tm_hour - 22:+}"}
    daemon = serve(None, "--config", project / "examples" / BOARDS["shop-sign"], env=zone)
    wait_for(lambda: lit() == {(40, 0, 0)})
    wait_until_made(daemon)
    assert set(states(daemon).values()) == {"ready", "running"}
    daemon.client.start_scene("day")
    wait_for(lambda: [led[0] for led in lit()] == [256])
    first = daemon.client.simulated_outputs()
    wait_for(lambda: daemon.client.simulated_outputs() != first)
    assert daemon.cli("scene", "lunch").returncode == 0
    assert lit() == {(0, 256, 256)}


def test_the_cabinet(serve, project):
    daemon = serve(None, "--config", project / "examples" / BOARDS["cabinet"])
    wait_for(lambda: daemon.duties("side0") != DARK)
    wait_until_made(daemon)
    daemon.client.start_scene("playing")
    assert (daemon.duties("side0"), states(daemon)["attract"]) == (BLUE, "ready")
    daemon.call("", "Manager.StartScene", "sa{sv}", "tilt", 0)
    for duties in RED, DARK, BLUE:
        wait_for(lambda duties=duties: daemon.duties("side1") == duties)
        assert daemon.duties("side2") == [256, 256, 0] * 8
