"""Describes a D-Bus interface as a table, which drives both dispatch and introspection."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple


def _split(arguments: str) -> list[list[str]]:
    return [argument.split() for argument in arguments.split(",") if argument]


@cache
def signature_of(arguments: str) -> str:
    return "".join(signature for signature, _ in _split(arguments))


class Method(NamedTuple):
    """The handler gets the object, then the arguments. It returns the result, or a future."""

    name: str
    handler: Callable[..., Any]
    inputs: str = ""  # such as "ay levels, a{sv} options"
    output: str = ""
    wants_caller: bool = False  # a Caller follows the arguments
    if_too_large: str = ""  # the advice for a reply that D-Bus cannot carry


class Property(NamedTuple):
    name: str
    signature: str
    getter: Callable[[Any], object]
    emits: str = "true"  # the value of its EmitsChangedSignal annotation
    flickers: bool = False  # any frame may change it, so the signals of others go first


class Signal(NamedTuple):
    name: str
    arguments: str


class Interface:
    def __init__(self, name: str, *members: Method | Property | Signal) -> None:
        self.name = name
        self.methods = {each.name: each for each in members if isinstance(each, Method)}
        self.properties = {each.name: each for each in members if isinstance(each, Property)}
        self.signals = [each for each in members if isinstance(each, Signal)]

    def xml(self) -> Iterator[str]:
        yield f'<interface name="{self.name}">'
        for method in self.methods.values():
            yield f'<method name="{method.name}">'
            yield from _arguments(method.inputs, ' direction="in"')
            yield from _arguments(method.output, ' direction="out"')
            yield "</method>"
        for signal in self.signals:
            yield from (
                f'<signal name="{signal.name}">',
                *_arguments(signal.arguments),
                "</signal>",
            )
        for each in self.properties.values():
            yield f'<property name="{each.name}" type="{each.signature}" access="read">'
            if each.emits != "true":
                name = "org.freedesktop.DBus.Property.EmitsChangedSignal"
                yield f'<annotation name="{name}" value="{each.emits}"/>'
            yield "</property>"
        yield "</interface>"


def _arguments(arguments: str, direction: str = "") -> Iterable[str]:
    return (f'<arg name="{name}" type="{kind}"{direction}/>' for kind, name in _split(arguments))


class Export(NamedTuple):
    """An object on D-Bus. Its handlers and getters receive `instance` as their first argument."""

    instance: Any
    interfaces: tuple[Interface, ...]
