"""The keyword arguments of the client's writing methods, and their encoding for D-Bus."""

from collections.abc import Mapping
from typing import Any, TypedDict

from lvsvc.errors import InvalidArgsError
from lvsvc.ipc.library import Variant
from lvsvc.text import quoted

_SIGNATURES = {bool: "b", int: "x", str: "s"}


class Options(TypedDict, total=False):
    """The keyword arguments of the methods that write.

    `layer` names the layer to write to, and the layer with the highest `priority` shows. The change
    fades in over `fade_ms`. The LEDs are released after `timeout_ms`, or with `transient` when the
    client disconnects.
    """

    layer: str
    priority: int
    fade_ms: int
    timeout_ms: int
    transient: bool


def as_variants(options: Mapping[str, object]) -> dict[str, Any]:
    """Encode options for D-Bus. The service checks their names and values."""
    return {name: _variant(name, value) for name, value in options.items()}


def _variant(name: str, value: object) -> Any:
    is_list = isinstance(value, list | tuple)
    for each in value if isinstance(value, list | tuple) else [value]:
        fits = not isinstance(each, int) or abs(each) < 2**63
        if not fits or type(each) not in ((int,) if is_list else _SIGNATURES):
            raise InvalidArgsError(f"{name} cannot be {quoted(value)}")
    return (
        Variant("ax", list(value))
        if isinstance(value, list | tuple)
        else Variant(_SIGNATURES[type(value)], value)
    )
