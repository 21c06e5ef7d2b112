"""Compile with numba, which is imported only here and only on demand."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from ...market.support.errors import notice
from ...market.support.source import fingerprint

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Machine code that releases the interpreter lock, cached on disk if there is anywhere to write.

    The function may allocate nothing. In return no references are counted, so a helper costs no more than its body.
    """
    from numba import njit

    # numba does not notice a change in a helper or a constant that the function uses. It names the files of its
    # cache after the function, so with the fingerprint in that name no other source's code can be loaded.
    name, source = function.__qualname__, fingerprint()
    function.__qualname__ = f"{name}_{source}"
    try:
        machine_code = njit(function, cache=True, **_OPTIONS)
        if machine_code is not function:  # as it is under NUMBA_DISABLE_JIT
            machine_code._cache = _ForgivingCache(machine_code._cache, name, source)
    except RuntimeError:
        machine_code = njit(function, **_OPTIONS)
    return cast(Callable[Arguments, Returned], machine_code)


class _ForgivingCache:
    """numba reads and writes its cache at the first call, and would fail there on a damaged file or a full disk."""

    def __init__(self, cache: Any, name: str, source: str) -> None:  # numba's cache has no types
        self._cache, self._name, self._source = cache, name, source

    def __getattr__(self, name: str) -> object:
        return getattr(self._cache, name)

    def load_overload(self, signature: object, context: object) -> object:
        """numba's own first imports all that it could compile, which takes longer than many searches."""
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        try:
            return getattr(self._cache, "_load_overload", self._cache.load_overload)(signature, context)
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
        with suppress(OSError):  # what other sources have left would pile up
            for file in Path(self._cache.cache_path).glob(f"*.{self._name}[-_]*.nb[ic]"):
                if self._source not in file.name:
                    file.unlink()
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
