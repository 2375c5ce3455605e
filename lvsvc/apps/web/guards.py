"""Decides whether a request is answered, by its Host, its Origin and its token."""

import re
import secrets
import socket
from ipaddress import ip_address

from aiohttp import web

from lvsvc.apps.web.settings import Settings
from lvsvc.text import quoted

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::[0-9]{1,5})?", re.ASCII)


def check_host(request: web.BaseRequest, settings: Settings) -> None:
    """Another site could point its own name at this machine, and then count as the same origin."""
    found = _HOST.fullmatch(host := request.headers.get("Host", "").lower())
    if not (found and _is_ours(found[1] or found[2], settings)):
        raise web.HTTPForbidden(
            text=f"This page does not go by the name {quoted(host)}. "
            "Use its address, or give lvsvc web the name with --allow-host."
        )


def check_caller(request: web.BaseRequest, settings: Settings) -> None:
    """Only the page itself, or a program that is no browser, may read or change the sign."""
    host = request.headers["Host"].lower()
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        raise web.HTTPForbidden(
            text="This request comes from another site, or through a proxy that changes Host."
        )
    if settings.token is not None:
        given = request.headers.get("Authorization", "").encode(errors="replace")
        if not secrets.compare_digest(given, f"Bearer {settings.token}".encode()):
            raise web.HTTPUnauthorized(text="This needs the token.")
    # A browser sends this type to another site only with that site's consent, which we never give.
    if request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType(text="The request must be application/json.")


def _is_ours(name: str, settings: Settings) -> bool:
    is_shared = settings.token is not None
    try:
        return ip_address(name).is_loopback or is_shared
    except ValueError:
        machine = socket.gethostname().lower()
        names = machine, f"{machine.partition('.')[0]}.local", *settings.host_names
        return name == "localhost" or (is_shared and name in names)
