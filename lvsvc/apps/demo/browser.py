"""Runs the demo's sign behind the installer's page, and opens that in a browser."""

import os
import subprocess
from contextlib import ExitStack, suppress

from lvsvc.apps.demo.run import start_sign
from lvsvc.apps.web.settings import Settings, require_aiohttp
from lvsvc.terminal.signals import end_like_ctrl_c


def run_in_browser(port: int, seconds: float | None) -> None:
    require_aiohttp()
    from lvsvc.apps.web.server import serve

    end_like_ctrl_c()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        _, address, _ = start_sign(stack)
        serve(Settings("127.0.0.1", port), address, _open, seconds)


def _open(url: str) -> None:
    print(f"The page is at {url} until you press Ctrl-C.", flush=True)
    # Without a desktop, xdg-open would start a text browser in this terminal.
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            subprocess.Popen(
                ["xdg-open", url], stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
            )
