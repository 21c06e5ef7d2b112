"""Compile with numba, which is imported only here and only on demand."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

from .errors import notice

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Machine code that releases the interpreter lock, cached on disk if there is anywhere to write.

    The function may allocate nothing. In return no references are counted, so a helper costs no more than its body.
    """
    from numba import njit

    try:
        machine_code = njit(function, cache=True, **_OPTIONS)
        machine_code._cache = _ForgivingCache(machine_code._cache)
    except RuntimeError:
        machine_code = njit(function, **_OPTIONS)
    return cast(Callable[Arguments, Returned], machine_code)


class _ForgivingCache:
    """numba reads and writes its cache at the first call, and would fail there on a damaged file or a full disk."""

    def __init__(self, cache: Any) -> None:  # of numba's, which has no types
        self._cache = cache

    def __getattr__(self, name: str) -> object:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: object) -> object:
        try:
            return self._cache.load_overload(*arguments)
        except (
            OSError,
            EOFError,
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            ImportError,
            RuntimeError,
            pickle.PickleError,
        ):
            notice("the cache of compiled code in %s is damaged; compiling again", self._cache.cache_path)
            with suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, *arguments: object) -> None:
        try:
            self._cache.save_overload(*arguments)
        except (OSError, EOFError, pickle.PickleError) as error:
            notice(
                "compiled code cannot be cached in %s: %s", self._cache.cache_path, getattr(error, "strerror", error)
            )


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A function that compiled ones may call. It is compiled into them, and to Python it stays what it is."""
    from numba.extending import register_jitable

    register_jitable(**_OPTIONS)(function)
    return function
