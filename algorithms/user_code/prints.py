"""Keep an algorithm's prints out of the results, without touching those of other threads."""

import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO, cast

_lock = threading.Lock()
_diverted: Counter[int] = Counter()  # by thread: how deeply


class _ByThread:
    def __init__(self, usual: TextIO) -> None:
        self.usual = usual

    def __getattr__(self, name: str) -> object:
        return getattr(sys.stderr if _diverted[threading.get_ident()] else self.usual, name)


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """However the calls of several threads overlap, the last to leave puts `sys.stdout` back."""
    thread = threading.get_ident()
    with _lock:
        if not isinstance(sys.stdout, _ByThread):
            sys.stdout = cast(TextIO, _ByThread(sys.stdout))
        _diverted[thread] += 1
    try:
        yield
    finally:
        with _lock:
            _diverted[thread] -= 1
            if not _diverted[thread]:
                del _diverted[thread]
            if not _diverted and isinstance(sys.stdout, _ByThread):
                sys.stdout = sys.stdout.usual
