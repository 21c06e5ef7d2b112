"""Compile with numba, which is imported only here and only on demand."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Machine code that releases the interpreter lock, cached on disk if there is anywhere to write.

    The function may allocate nothing. In return no references are counted, so a helper costs no more than its body.
    """
    from numba import njit

    try:
        machine_code: Callable[Arguments, Returned] = njit(function, cache=True, **_OPTIONS)
    except RuntimeError:
        machine_code = njit(function, **_OPTIONS)
    return machine_code


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A function that compiled ones may call. It is compiled into them, and to Python it stays what it is."""
    from numba.extending import register_jitable

    register_jitable(**_OPTIONS)(function)
    return function
