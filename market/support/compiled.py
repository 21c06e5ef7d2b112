"""Compile with numba, which is imported only here and only on demand."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Machine code that releases the interpreter lock, cached on disk if there is anywhere to write."""
    from numba import njit

    try:
        return cast(Function, njit(function, nogil=True, cache=True, error_model="numpy"))
    except RuntimeError:
        return cast(Function, njit(function, nogil=True, error_model="numpy"))
