"""The a{sv} options of the methods that write."""

from collections.abc import Mapping

from lvsvc.errors import InvalidArgsError
from lvsvc.text import quoted


def refuse_unknown(options: Mapping[str, object]) -> None:
    for name in options:
        raise InvalidArgsError(f"unknown option {quoted(name)}; this method takes none")
