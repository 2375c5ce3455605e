"""On spidev the core sends a call's frame and answers it, without the bus's Python."""

import asyncio
import errno

import pytest

from lvsvc.client import AsyncClient, IoError
from support.boards import bus, lv

BOARD = bus(device="NODE") + lv(count=2)


def test_a_call_is_answered_only_after_its_transfer(wired):
    sign = wired(bus(device="NODE", speed_hz=100_000) + lv(count=2), paced=True)
    for level in range(1, 9):
        sign.client.set("sign", level)
        assert sign.duties("tile1") == [level] * 24


def test_a_failed_transfer_fails_its_call_and_the_next_call_mends_the_bus(wired):
    sign = wired(BOARD, "--runtime-dir", "{}", "--nodes=off")
    for level in 1, 3, 5:
        sign.node.configure(fail=errno.EIO)
        with pytest.raises(IoError):
            sign.client.set("tile0", level)
        sign.node.configure()
        sign.client.set("tile1", level + 1)
        assert (sign.duties("tile0")[0], sign.duties("tile1")[0]) == (level, level + 1)


def test_writes_between_other_commands_are_all_answered(wired):
    sign = wired(BOARD, "--runtime-dir", "{}", "--nodes=off")

    async def run():
        async with AsyncClient(address=sign.daemon.address) as client:
            for level in range(1, 21):
                writes = [client.set(chip, level) for chip in ("tile0", "tile1") * 4]
                await asyncio.gather(*writes[:4], client.set_currents("tile0", [9000]), *writes[4:])
                assert sign.duties("tile0") + sign.duties("tile1") == [level] * 48

    asyncio.run(run())
