"""Serves the page's files and its requests. Import it only after `require_aiohttp`."""

import asyncio
import json
import logging
import os
import signal
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError

from lvsvc.apps.web import guards
from lvsvc.apps.web.actions import Actions, Fields
from lvsvc.apps.web.connections import Connections
from lvsvc.apps.web.holders import Holders
from lvsvc.apps.web.settings import Settings
from lvsvc.apps.web.view import View
from lvsvc.client import AsyncClient, Error, InvalidArgsError, UnavailableError
from lvsvc.text import printable

MAX_BODY_BYTES = 4096

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Cache-Control": "no-store",
    # With the last rule, the browser itself refuses to turn any string into markup.
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def serve(
    settings: Settings,
    bus_address: str,
    on_ready: Callable[[str], None],
    seconds: float | None = None,
) -> None:
    """Run until a signal or `seconds` ends it. `on_ready` is given the page's address."""
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    asyncio.run(_serve(settings, bus_address, on_ready, seconds))


def _is_our_fault(record: logging.LogRecord) -> bool:
    """aiohttp quotes a malformed request, which may hold the token, and anyone can send many."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError | ConnectionError)


async def _serve(
    settings: Settings, bus_address: str, on_ready: Callable[[str], None], seconds: float | None
) -> None:
    loop, stopped = asyncio.get_running_loop(), asyncio.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        loop.add_signal_handler(number, stopped.set)
    async with AsyncExitStack() as stack:
        # A page that is left open must not start a service that someone has stopped.
        client = await stack.enter_async_context(AsyncClient(address=bus_address, activate=False))
        stack.push_async_callback((holders := Holders(bus_address)).close)
        stack.callback((view := View(client, holders)).close)
        site = _Site(settings, view, Actions(client))
        stack.push_async_callback(site.close)
        try:
            listener = await loop.create_server(site.connections, settings.listen, settings.port)
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise Error(
                f"cannot listen on {settings.listen}, port {settings.port}: {reason}"
            ) from None
        stack.callback(listener.close)
        host, port = listener.sockets[0].getsockname()[:2]
        on_ready(f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/")
        if seconds is not None:
            loop.call_later(seconds, stopped.set)
        await stopped.wait()


class _Site:
    def __init__(self, settings: Settings, view: View, actions: Actions) -> None:
        self._settings, self._view, self._actions = settings, view, actions
        # No request ever reaches the file system.
        self._files = {
            "/" + path.name.removesuffix("index.html"): (path.read_bytes(), _TYPES[path.suffix])
            for path in _PAGE.iterdir()
            if path.suffix in _TYPES
        }
        self._server = web.Server(self._handle, access_log=None, auto_decompress=False)
        self.connections = Connections(self._server)

    async def close(self) -> None:
        self.connections.close()
        await self._server.shutdown(0.1)

    async def _handle(self, request: web.BaseRequest) -> web.Response:
        try:
            response = await self._answer(request)
        except web.HTTPException as refusal:
            response = web.Response(status=refusal.status, text=refusal.text)
            if refusal.status == web.HTTPUnauthorized.status_code:
                response.headers["WWW-Authenticate"] = "Bearer"
        except Error as error:
            status = {InvalidArgsError: 400, UnavailableError: 503}.get(type(error), 409)
            response = web.Response(status=status, text=printable(str(error)))
        response.headers.update(_HEADERS)
        return response

    async def _answer(self, request: web.BaseRequest) -> web.Response:
        guards.check_host(request, self._settings)
        if request.method in ("GET", "HEAD") and request.path in self._files:
            body, kind = self._files[request.path]
            return web.Response(body=body, content_type=kind, charset="utf-8")
        name = request.path.removeprefix("/api/")
        if request.method != "POST" or name not in ("news", *self._actions.by_name):
            raise web.HTTPNotFound(text="There is no such page.")
        guards.check_caller(request, self._settings)
        self.connections.trust(request.transport)
        fields = await _fields(request)
        if name == "news":
            news = await self._view.news(fields.get("seen", dict), fields.get("target", str))
            return web.json_response(text=news)
        try:
            return web.json_response({"note": await self._actions.by_name[name](fields)})
        finally:
            self._view.note_change()


async def _fields(request: web.BaseRequest) -> Fields:
    if (size := request.content_length) is None:
        raise web.HTTPLengthRequired(text="The request must state its length.")
    if size > MAX_BODY_BYTES:
        text = f"A request has at most {MAX_BODY_BYTES} bytes."
        raise web.HTTPRequestEntityTooLarge(MAX_BODY_BYTES, size, text=text)
    try:
        return Fields(json.loads(await request.read()))
    except (ValueError, RecursionError):
        raise InvalidArgsError("the request is not JSON") from None
