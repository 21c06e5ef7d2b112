"""The limit on memory, by what the process really holds.

The engines count what they store, which gives the same answer on every machine. This catches what they do not count.
It works where the system has /proc, as Linux has.
"""

import mmap
import time
from contextlib import suppress

MEMORY = 4 * 2**30  # bytes
CHILDREN: set[int] = set()  # the processes that work for this one
_FIRST_WARNING, _BETWEEN_WARNINGS, _LAST_WARNING = 0.86, 0.03, 0.95  # shares of the limit
_INTERVAL = 0.03  # seconds


def out_of_memory(limit: int = MEMORY) -> str:
    return f"the memory limit of {limit / 2**30:g} GiB was reached"


def _resident() -> int:
    pages = 0
    for process in ("self", *CHILDREN.copy()):
        with suppress(OSError), open(f"/proc/{process}/statm", "rb", buffering=0) as file:
            pages += int(file.read().split()[1])
    return pages * mmap.PAGESIZE


class MemoryLimit:
    """On the growth from now on, since a caller's own data is not ef1's to limit. Each worker adds to the limit."""

    def __init__(self, workers: int = 1) -> None:
        self.limit = max(MEMORY, workers * MEMORY // 2)
        self.next_look = time.monotonic() + _INTERVAL
        self._before, self._share = _resident(), _FIRST_WARNING

    def is_reached(self) -> bool:
        """It says so a little early, and again only after more growth. That leaves room to report what is known."""
        self.next_look = time.monotonic() + _INTERVAL
        share = (_resident() - self._before) / self.limit
        if share < self._share:
            return False
        self._share = min(share + _BETWEEN_WARNINGS, _LAST_WARNING)
        return True
