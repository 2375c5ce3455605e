"""Take the manual's screenshot of the demo's page, as root: draw_web.py docs/web.png"""

import io
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from lvsvc.apps.private_bus import running
from support.browser import chromium, emulate, loopback_only
from support.daemon import LVSVC
from support.waiting import wait_for

SIZE, GAP = (390, 1000), 12


def click(driver: Any, selector: str) -> None:
    wait_for(lambda: driver.find_elements("css selector", selector))[0].click()


def screen(driver: Any, theme: str, top: str) -> Image.Image:
    emulate(driver, SIZE, theme)
    driver.execute_script(f"document.querySelector('{top}').scrollIntoView(); scrollBy(0, -12)")
    return Image.open(io.BytesIO(driver.get_screenshot_as_png()))


def screens(driver: Any, url: str) -> list[Image.Image]:
    emulate(driver, SIZE)
    driver.get(url)
    wait_for(lambda: driver.find_element("id", "health").text == "Live")
    driver.find_element("id", "text").send_keys("OPEN")
    click(driver, "[aria-label=Orange]")
    click(driver, "#sign")
    layers = driver.find_element("id", "layers")
    for is_blinking in True, False:
        wait_for(lambda wanted=is_blinking: ("web-blink" in layers.text) == wanted)
    driver.execute_script("document.getElementById('machine').textContent = 'demo'")
    return [screen(driver, "light", "header"), screen(driver, "dark", "#paint")]


def main(path: str) -> None:
    command = [*LVSVC, "demo", "--web"]
    with loopback_only(), running(command, stdout=subprocess.PIPE) as demo, chromium() as driver:
        assert demo.stdout
        url = next(found[0] for line in demo.stdout if (found := re.search(r"http:\S+", line)))
        shots = screens(driver, url)
    picture = Image.new("RGB", (len(shots) * (SIZE[0] + GAP) - GAP, SIZE[1]), "white")
    for number, shot in enumerate(shots):
        picture.paste(shot, (number * (SIZE[0] + GAP), 0))
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


main(sys.argv[1])
