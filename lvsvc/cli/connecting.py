"""Connects a command to the service, which may be just starting."""

import os
from argparse import ArgumentTypeError, Namespace

from lvsvc.cli.parsing import number
from lvsvc.client import Client, InvalidArgsError

_DEFAULT_WAIT_S = "5"


def connect(arguments: Namespace) -> Client:
    try:
        wait_s = number(0, 3600)(os.environ.get("LVSVC_WAIT_S") or _DEFAULT_WAIT_S)
    except ArgumentTypeError as error:
        raise InvalidArgsError(f"LVSVC_WAIT_S: {error}") from None
    return Client(session=arguments.session, wait_s=wait_s)
