"""Plots a simulated chip's light against its level: python scripts/draw_dimming.py FILE.png"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from lvsvc.board.load import load_board
from lvsvc.chips import families, family_of, make_driver
from lvsvc.core.encoder import Encoder
from lvsvc.transport.base import cost_of

GAMMA, TOP_LEVEL, TOP_PERCENT = 2.2, 48, 3
BOARD = f"""
[bus.sign]
protocol = "2-wire"
device = "/dev/spidev0.0"

[chip.tile]
bus = "sign"
model = "lv52511"
address = 0
iref-ohms = 27_000
gamma = {GAMMA}
"""
SIZE, PLOT = (720, 400), (70, 20, 700, 345)
OVERSAMPLING = 3


def light_percents(board_text: str) -> list[float]:
    """The first output's mean current at each level, against that at level 255."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "board.toml")).write_text(board_text)
        [bus] = load_board(families(), path, Path(folder)).buses
    [chip] = bus.chips
    driver, simulated = make_driver(chip), family_of(chip.setup.model).simulate(chip.setup)
    encoder, means_ua = Encoder([driver.core], None, cost_of(bus.wiring)), []
    for level in range(256):
        for write in encoder.encode(bytes([level]) * 24):
            for register, value in enumerate(write.data, write.register):
                simulated.store(register, value)
        output = simulated.outputs()[0]
        means_ua.append(output.duty * output.microamps)
    return [100 * ua / means_ua[-1] for ua in means_ua]


def place(level: float, percent: float) -> tuple[float, float]:
    left, top, right, bottom = (OVERSAMPLING * edge for edge in PLOT)
    return (
        left + (right - left) * level / TOP_LEVEL,
        bottom - (bottom - top) * percent / TOP_PERCENT,
    )


def staircase(percents: Sequence[float]) -> list[tuple[float, float]]:
    return [
        place(min(max(level + side, 0), TOP_LEVEL), percent)
        for level, percent in enumerate(percents[: TOP_LEVEL + 1])
        for side in (-0.5, 0.5)
    ]


def plot() -> Image.Image:
    image = Image.new("RGB", (OVERSAMPLING * SIZE[0], OVERSAMPLING * SIZE[1]), "white")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(14 * OVERSAMPLING)
    for level in range(0, TOP_LEVEL + 1, 8):
        draw.line([place(level, 0), place(level, TOP_PERCENT)], "#e4e4e4", OVERSAMPLING)
        draw.text(place(level, -0.07), str(level), "black", font, "mt")
    for percent in range(TOP_PERCENT + 1):
        draw.line([place(0, percent), place(TOP_LEVEL, percent)], "#e4e4e4", OVERSAMPLING)
        draw.text(place(-0.7, percent), f"{percent} %", "black", font, "rm")
    draw.text(place(TOP_LEVEL / 2, -0.28), f"level, with gamma {GAMMA}", "black", font, "mt")
    draw.text(place(1, 2.85), "mean current, of full scale", "black", font, "lm")
    ideal = [place(n / 4, 100 * (n / 4 / 255) ** GAMMA) for n in range(4 * TOP_LEVEL + 1)]
    curves = (
        ("ideal", "#909090", ideal),
        ("duty alone", "#d95f02", staircase(light_percents(BOARD))),
        ("fine dimming", "#1b62b5", staircase(light_percents(BOARD + "fine-dimming = true"))),
    )
    for row, (name, color, points) in enumerate(curves):
        height = 2.6 - 0.2 * row
        for line in points, [place(1, height), place(3, height)]:
            draw.line(line, color, 2 * OVERSAMPLING)
        draw.text(place(3.7, height), name, "black", font, "lm")
    return image.reduce(OVERSAMPLING).quantize(32)


if __name__ == "__main__":
    plot().save(sys.argv[1], optimize=True)
