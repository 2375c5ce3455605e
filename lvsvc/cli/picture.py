"""`lvsvc picture`: saves a scene of a board file as a PNG or a GIF."""

import asyncio
import logging
from argparse import Namespace
from functools import partial

from lvsvc.apps.picture.saving import Request, save_picture
from lvsvc.board.load import BoardSource
from lvsvc.chips import families
from lvsvc.cli.options import chosen_layout
from lvsvc.colors import parse_level


def run(arguments: Namespace) -> None:
    logging.basicConfig(format="lvsvc: warning: %(message)s")
    request = Request(
        scene=arguments.scene,
        path=arguments.file,
        target=arguments.target,
        arrange=partial(chosen_layout, arguments),
        at_ms=_ms(arguments.at),
        length_ms=_ms(arguments.seconds),
        brightness=None if arguments.brightness is None else parse_level(arguments.brightness),
        led_pixels=arguments.led_pixels,
    )
    # As in the service, another scene's missing file is no reason to refuse the board.
    source = BoardSource(families(), arguments.config, arguments.device_tree)
    board = source.load()
    for problem in source.skipped:
        logging.warning("skipping %s", problem)
    asyncio.run(save_picture(board, request))


def _ms(seconds: float | None) -> int | None:
    return None if seconds is None else round(1000 * seconds)
