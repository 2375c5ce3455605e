"""`lvsvc web`: checks the flags, and serves the installer's page."""

import logging
from argparse import Namespace

from lvsvc.apps.web.settings import Settings, require_aiohttp, token_from
from lvsvc.ipc import library
from lvsvc.terminal.logs import log_to_stderr

log = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    require_aiohttp()
    from lvsvc.apps.web.server import serve

    path = arguments.token_file
    token = token_from(path) if path else None
    settings = Settings(arguments.listen, arguments.port, token, tuple(arguments.allow_host))
    log_to_stderr()

    def tell(url: str) -> None:
        log.info("the page is at %s%s", url, f", and its token is in {path}" if path else "")

    serve(settings, library.default_address(arguments.session), tell)
