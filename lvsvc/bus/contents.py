"""What a bus drives under one version of the board."""

from typing import NamedTuple

from lvsvc.board.model import Bus
from lvsvc.chips.driver import Driver
from lvsvc.core.encoder import Encoder
from lvsvc.mixer.spans import BusMixer


class BusContents(NamedTuple):
    config: Bus
    drivers: tuple[Driver, ...]  # in the order of the frame
    mixer: BusMixer
    encoder: Encoder
