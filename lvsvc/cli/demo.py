"""`lvsvc demo`: animates a simulated sign."""

from argparse import Namespace

from lvsvc.apps.demo.run import run_demo
from lvsvc.errors import InvalidArgsError


def run(arguments: Namespace) -> None:
    if arguments.web:
        from lvsvc.apps.demo.browser import run_in_browser

        run_in_browser(arguments.port, arguments.seconds)
    elif arguments.port:
        raise InvalidArgsError("--port goes with --web")
    else:
        run_demo(arguments.seconds)
