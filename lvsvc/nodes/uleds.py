"""Real kernel LEDs, for those that ask for it, so that the kernel's triggers can drive them."""

import asyncio
import logging
import os
import struct
from contextlib import suppress

from lvsvc.engine.engine import Engine

log = logging.getLogger(__name__)

DEVICE = "/dev/uleds"

_REGISTRATION = struct.Struct("64si")
_BRIGHTNESS = struct.Struct("i")


def _register(name: str) -> int:
    if os.path.lexists(f"/sys/class/leds/{name}"):
        log.warning("the kernel has an LED %s already, and gives ours another name", name)
    fd = os.open(DEVICE, os.O_RDWR | os.O_NONBLOCK)
    try:
        os.write(fd, _REGISTRATION.pack(name.encode(), 255))
    except OSError:
        os.close(fd)
        raise
    return fd


class KernelLeds:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._fds: dict[str, int] = {}
        self._complaint = ""

    async def follow_board(self) -> None:
        wanted = [name for name, led in self._engine.leds.items() if led.config.kernel_led]
        loop = asyncio.get_running_loop()
        for name in self._fds.keys() - set(wanted):
            loop.remove_reader(fd := self._fds.pop(name))
            await asyncio.to_thread(os.close, fd)
        try:
            for name in (name for name in wanted if name not in self._fds):
                fd = self._fds[name] = await asyncio.to_thread(_register, name)
                # The first read gives 0 at once, which is nobody's command.
                self._read(name, ignored=0)
                loop.add_reader(fd, self._read, name)
        except OSError as error:
            if self._complaint != str(error):
                log.warning("there are no kernel LEDs: %s: %s", DEVICE, error.strerror)
            self._complaint = str(error)

    def stop(self) -> None:
        for fd in self._fds.values():
            asyncio.get_running_loop().remove_reader(fd)

    def _read(self, name: str, ignored: int | None = None) -> None:
        with suppress(BlockingIOError):
            [brightness] = _BRIGHTNESS.unpack(os.read(self._fds[name], _BRIGHTNESS.size))
            if brightness != ignored and (led := self._engine.leds.get(name)):
                self._engine.set_led_brightness(led, brightness)
