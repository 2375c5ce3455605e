from typing import Any, TypedDict

from lvsvc.dbus.library import Variant
from lvsvc.errors import InvalidArgsError
from lvsvc.text import quoted

_SIGNATURES = {bool: "b", int: "x", str: "s"}


class Options(TypedDict, total=False):
    """The keyword arguments of the methods that write."""

    layer: str
    priority: int
    fade_ms: int
    timeout_ms: int
    transient: bool


def as_variants(options: Options) -> dict[str, Any]:
    """The service checks the names and the values."""
    for name, value in options.items():
        if type(value) not in _SIGNATURES or (isinstance(value, int) and abs(value) >= 2**63):
            raise InvalidArgsError(f"the option {name} cannot be {quoted(value)}")
    return {name: Variant(_SIGNATURES[type(value)], value) for name, value in options.items()}
