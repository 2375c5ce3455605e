"""The recipes' files in examples/, run as their pages say, and judged by the chips' outputs."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from lvsvc.apps.private_bus import running
from support.scenes import BLUE, DARK, RED, states, wait_until_made
from support.waiting import PATIENCE_S, wait_for

RECIPES = ("shop-sign", "cabinet", "appliance", "bring-up")
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
# The scripts call `lvsvc` and `python3`, which must be the ones under test.
PATH = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


@pytest.fixture
def examples(project):
    return project / "examples"


def on_system_bus(daemon):
    return daemon.env | PATH | {"DBUS_SYSTEM_BUS_ADDRESS": daemon.address, "LEDS": daemon.nodes}


def run(daemon, *command):
    subprocess.run(command, env=on_system_bus(daemon), check=True, timeout=PATIENCE_S)


def press_enter(process):
    print(file=process.stdin, flush=True)


def unindented(text):
    return re.sub(r"(?m)^\s+", "", text)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_page_quotes_its_files_and_links_to_each(project, examples, recipe):
    files = [path for path in (examples / recipe).iterdir() if path.suffix not in ("", ".gif")]
    page = (project / f"docs/{recipe}.md").read_text()
    assert [path.name for path in files if f"../examples/{recipe}/{path.name})" not in page] == []
    source = unindented("".join(path.read_text() for path in files))
    quotes = "\n".join(re.findall(r"(?s)```\w+\n(.*?)```", page)).split("\n\n")
    assert len(quotes) > 1
    assert [quote for quote in quotes if unindented(quote) not in source] == []


def test_the_quick_start_as_the_readme_has_it(project, examples, tmp_path):
    readme = (project / "README.md").read_text()
    assert f"```toml\n{(examples / 'sign.toml').read_text()}```" in readme
    [line] = re.findall(r"(?m)^    (examples/simulate .*lvsvc watch)\b", readme)
    env = os.environ | PATH | {"TMPDIR": tmp_path}
    with running(line.split(), cwd=project, env=env, stdout=subprocess.PIPE) as shell:
        try:
            # Into a pipe, watch draws a lit LED with one of these characters.
            assert any(re.search("[#@]", row) for row in shell.stdout)
        finally:
            os.killpg(shell.pid, signal.SIGINT)
    wait_for(lambda: not any(tmp_path.iterdir()))


def test_simulate_passes_on_the_status_and_stops_at_a_bad_board(examples, tmp_path):
    def simulate(*arguments):
        options = {"env": os.environ | PATH, "capture_output": True, "text": True}
        return subprocess.run([examples / "simulate", *arguments], timeout=PATIENCE_S, **options)

    result = simulate(examples / "i2c.toml", "sh", "-c", "lvsvc set keys 7; lvsvc get; exit 9")
    assert (result.returncode, result.stdout.count("7,7,7")) == (9, 8)
    result = simulate(tmp_path / "none.toml", "echo", "started")
    assert (result.returncode, result.stdout, "none.toml" in result.stderr) == (1, "", True)


def test_the_shop_sign(serve, examples):
    def lit():
        chips = daemon.client.simulated_outputs().values()
        leds = (pins[first : first + 3] for pins in chips for first in range(0, 24, 3))
        return {tuple(pin.duty for pin in led) for led in leds} - {(0, 0, 0)}

    # In this zone it is now about ten at night.
    zone = {"TZ": f"XXX{time.gmtime().tm_hour - 22:+}"}
    daemon = serve(None, "--config", examples / "shop-sign/board.toml", env=zone)
    wait_for(lambda: lit() == {(40, 0, 0)})
    wait_until_made(daemon)
    assert set(states(daemon).values()) == {"ready", "running"}
    daemon.client.start_scene("day")
    wait_for(lambda: [led[0] for led in lit()] == [256])
    first = daemon.client.simulated_outputs()
    wait_for(lambda: daemon.client.simulated_outputs() != first)
    assert daemon.cli("scene", "lunch").returncode == 0
    assert lit() == {(0, 256, 256)}
    run(daemon, examples / "shop-sign/special.sh", "-20%")
    assert lit() == {(256, 256, 0)}
    run(daemon, examples / "shop-sign/special.sh")
    wait_for(lambda: lit() == {(0, 256, 256)})


@pytest.fixture
def arcade(serve, examples):
    daemon = serve(None, "--config", examples / "cabinet/board.toml")
    wait_for(lambda: daemon.duties("side0") != DARK)
    wait_until_made(daemon)
    return daemon


def test_the_cabinet_from_asyncio(arcade, examples):
    with running([examples / "cabinet/game.py"], env=on_system_bus(arcade), **PIPES) as game:
        assert game.stdout.readline().startswith("Playing")
        assert (arcade.duties("side0"), states(arcade)["attract"]) == (BLUE, "ready")
        press_enter(game)
        assert (game.stdout.read(), game.wait()) == ("Game over\n", 0)
    assert (states(arcade)["tilt"], states(arcade)["attract"]) == ("ready", "running")


def test_the_cabinet_from_c(arcade, project, examples, tmp_path):
    (tmp_path / "examples").symlink_to(examples)
    [build] = re.findall(r"(?m)^    (cc .*)", (project / "docs/cabinet.md").read_text())
    subprocess.run(f"{build} -Wall -Werror", shell=True, cwd=tmp_path, check=True)
    with pytest.raises(subprocess.CalledProcessError):
        run(arcade, tmp_path / "scene", "tlit")
    run(arcade, tmp_path / "scene", "playing", "tilt")
    for duties in RED, DARK, BLUE:
        wait_for(lambda duties=duties: arcade.duties("side1") == duties)
        assert arcade.duties("side2") == [256, 256, 0] * 8


@pytest.fixture
def appliance(serve, examples):
    folders = "--runtime-dir", "{}", "--state-dir", "{}/state"
    return serve(None, "--config", examples / "appliance/board.toml", *folders)


@pytest.mark.skipif(not os.access("/dev/fuse", os.W_OK), reason="needs /dev/fuse")
def test_the_appliances_status_light(appliance, examples):
    def wait_until_it_shows(*colors):
        for color in colors:
            wait_for(lambda color=color: appliance.duties("lights")[:3] == color)

    wait_until_it_shows([256] * 3, [0] * 3)
    run(appliance, examples / "appliance/status.sh", "updating")
    wait_until_it_shows([0, 0, 256], [0, 0, 0], [0, 0, 256])
    run(appliance, examples / "appliance/status.sh", "ready")
    assert appliance.duties("lights")[:3] == [0, 256, 0]


def test_the_appliances_backlight_and_fault_light(appliance, examples):
    def wait_until(fault_duty, backlight_ua):
        wait_for(lambda: appliance.duties("lights")[3] == fault_duty)
        wait_for(lambda: appliance.currents("display") == [backlight_ua] * 4 + [0] * 4)

    run(appliance, "lvsvc", "set", "white:backlight", "10%")
    wait_until(256, 3000)
    with running([examples / "appliance/panel.py"], env=on_system_bus(appliance), **PIPES) as panel:
        wait_until(0, 3000)
        appliance.stop(signal.SIGKILL)
        press_enter(panel)
        appliance.start()
        press_enter(panel)
        wait_until(0, 30_000)
        panel.kill()
    wait_for(lambda: appliance.duties("lights")[3] == 256)


def as_seen(daemon):
    """The rows of a sign whose tile2 has red and green swapped, and whose tile5 is upside down."""
    rows = [""] * 4
    for number in range(8):
        duties = daemon.duties(f"tile{number}")
        letters = "grb" if number == 2 else "rgb"
        leds = ""
        for first in range(0, 24, 3):
            lit = [letters[pin] for pin in range(3) if duties[first + pin]]
            leds += "w" if len(lit) == 3 else "".join(lit) or "."
        leds = leds[::-1] if number == 5 else leds
        rows[number // 4 * 2] += leds[:4]
        rows[number // 4 * 2 + 1] += leds[4:]
    return rows


def test_bringing_up_a_sign_with_a_swapped_colour_and_a_turned_tile(serve, project, examples):
    def patterns():
        seen = []
        with running([examples / "bring-up/patterns.py"], env=on_system_bus(sign), **PIPES) as show:
            for _ in filter(lambda line: "press Enter" in line, show.stdout):
                seen.append(as_seen(sign))
                press_enter(show)
        wait_for(lambda: as_seen(sign) == ["." * 16] * 4)
        return seen

    sign = serve((examples / "bring-up/board.toml").read_text())
    red, _, rows, _ = patterns()
    drawing = "".join(f"    {left}    {right}\n" for left, right in zip(red, rows, strict=True))
    assert drawing in (project / "docs/bring-up.md").read_text()

    (sign.folder / "board.d").mkdir()
    shutil.copy(examples / "bring-up/as-built.toml", sign.folder / "board.d")
    run(sign, "lvsvc", "reload")
    assert patterns() == [["r" * 16] * 4, ["g" * 16] * 4, ["w" * 16, "." * 16] * 2, ["w." * 8] * 4]
