"""A service whose SetFrame does nothing: null_service.py LIBRARY ADDRESS"""

import asyncio
import importlib
import sys
from typing import Any

from lvsvc.ipc import names


async def serve(library: str, address: str) -> None:
    aio = importlib.import_module(f"{library}.aio")
    service: Any = importlib.import_module(f"{library}.service")

    def set_frame(self: object, levels: bytes, options: object) -> None:
        """The library answers once this has returned."""

    # The libraries take a method's signature from its annotations.
    set_frame.__annotations__ = {"levels": "ay", "options": "a{sv}"}
    methods = {"set_frame": service.method("SetFrame")(set_frame)}
    output = type("Output", (service.ServiceInterface,), methods)("io.lvsvc1.Output")
    connection = await aio.MessageBus(bus_address=address, negotiate_unix_fd=True).connect()
    connection.export(names.bus_path("sign"), output)
    await connection.request_name(names.SERVICE)
    print("ready", flush=True)
    await connection.wait_for_disconnect()


asyncio.run(serve(*sys.argv[1:]))
