#!/usr/bin/env python3
"""One round of a game in asyncio, which ends in a tilt. docs/cabinet.md walks through it."""

import asyncio

from lvsvc.client import AsyncClient


async def play_round(lamps: AsyncClient) -> None:
    await lamps.start_scene("playing")
    await asyncio.to_thread(input, "Playing; press Enter to tilt\n")

    statuses = lamps.follow()
    await anext(statuses)  # from here on, no scene's end is missed
    await lamps.start_scene("tilt")
    async for status in statuses:
        if "tilt" in status.ended_scenes or not status.is_running:
            break
    await lamps.start_scene("attract")
    print("Game over")


async def main() -> None:
    async with AsyncClient(wait_s=30) as lamps:
        await play_round(lamps)


asyncio.run(main())
