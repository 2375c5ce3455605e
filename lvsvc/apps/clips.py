"""Hands frames over to the service as a clip, which then plays without this process."""

import os
from collections.abc import Iterable
from typing import Any

from lvsvc.client import Client
from lvsvc.content.clips import write_clip
from lvsvc.content.pictures import Picture


def hand_over(
    client: Client, target: str, frames: Iterable[Picture], loop: bool, options: dict[str, Any]
) -> None:
    with open(os.memfd_create("clip"), "w+b") as file:
        client.play_clip(target, file, write_clip(frames, file), loop=loop, **options)
