"""`lvsvc cleanup`, which makes the board safe after the service has died."""

import sys
from argparse import Namespace

from lvsvc.apps.cleanup import clean_up


def run(arguments: Namespace) -> int:
    problems = clean_up(
        arguments.config, arguments.device_tree, arguments.runtime_dir, arguments.dark
    )
    for problem in problems:
        print(f"lvsvc: {problem}", file=sys.stderr)
    return 1 if problems else 0
