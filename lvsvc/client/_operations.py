"""Makes a method of both clients out of one coroutine.

`AsyncClient` has the coroutine as it is. `Client` has a function that runs it to its end on the
caller's thread, which works because there each of its calls blocks instead of suspending.
"""

import inspect
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

_P = ParamSpec("_P")
_T = TypeVar("_T")
_T_co = TypeVar("_T_co", covariant=True)

_bodies: set[object] = set()


class Blocking:
    """A base class. In a class that has it, the inherited operations block."""

    _operations: object  # what the coroutines get as `self`, so that they can await each other

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name, body in inspect.getmembers(cls, inspect.iscoroutinefunction):
            if body in _bodies:
                setattr(cls, name, _blocking(body))


class Operation(Protocol[_P, _T_co]):
    """What a type checker sees of an operation: its result, or else a coroutine of that."""

    @overload
    def __get__(self, instance: None, owner: Any, /) -> Callable[..., Any]: ...
    @overload
    def __get__(self, instance: Blocking, owner: Any, /) -> Callable[_P, _T_co]: ...
    @overload
    def __get__(
        self, instance: object, owner: Any, /
    ) -> Callable[_P, Coroutine[Any, Any, _T_co]]: ...


def operation(body: Callable[Concatenate[Any, _P], Coroutine[Any, Any, _T]]) -> Operation[_P, _T]:
    """Mark a coroutine as a method of both clients. It may await only `Service` and its like."""
    _bodies.add(body)
    return cast("Operation[_P, _T]", body)


def _blocking(body: Callable[..., Coroutine[Any, Any, Any]]) -> Callable[..., Any]:
    @wraps(body)
    def method(self: Blocking, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            body(self._operations, *arguments, **keywords).send(None)
        except StopIteration as end:
            return end.value
        raise RuntimeError(f"{body.__name__} awaits something that needs an event loop")

    return method
