"""See whether something can be called as an algorithm."""

import inspect
from collections.abc import Callable, Iterable
from functools import partial

from ...market.support.errors import InputError


def is_algorithm_class(algorithm: object) -> bool:
    if isinstance(algorithm, partial):
        return is_algorithm_class(algorithm.func)
    return isinstance(algorithm, type) and any("__call__" in vars(base) for base in algorithm.__mro__)


def check_signature(name: str, algorithm: Callable[..., object]) -> None:
    """A call that could never work is bad input, and no crash of the algorithm's."""
    if inspect.iscoroutinefunction(algorithm):
        raise InputError(f"{name} is async, and an algorithm is a plain function of the state")
    if is_algorithm_class(algorithm):
        _bind(algorithm, 0, f"the class {name} must be one that can be made without arguments; or pass an instance")
        if inspect.isfunction(method := inspect.getattr_static(algorithm, "__call__", None)):
            _bind(method, 2, f"{name}.__call__ must take self and the state")
    elif isinstance(algorithm, type) and not issubclass(algorithm, Iterable):
        raise InputError(f"the class {name} needs a method __call__(self, state); or pass a method of an instance")
    else:
        _bind(algorithm, 1, f"{name} must take one argument, the state")


def _bind(function: Callable[..., object], arguments: int, wanted: str) -> None:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # some built-in functions have none
        return
    try:
        signature.bind(*[None] * arguments)
    except TypeError as error:
        raise InputError(f"{wanted} (its signature is {signature}: {error})") from None
