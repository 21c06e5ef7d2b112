"""What a user's code holds or changes outside Python's own memory: files, shared memory, other processes.

New interpreters would each open their own. Runs in one process share them, and so do forks of one process.
"""

import gc
import inspect
import logging
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager, suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from ...market.support.places import OwnCode

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_EVENTS = {  # those of `sys.audit`, by how their names begin
    "opens or writes a file": (
        "tempfile.",
        "shutil.",
        "sqlite3.connect",
        "os.mkdir",
        "os.remove",
        "os.rename",
        "os.truncate",
    ),
    "starts a process": ("subprocess.", "os.system", "os.fork", "os.spawn", "os.posix_spawn"),
    "opens a socket": ("socket.bind", "socket.connect"),
    "opens shared memory": ("mmap.",),
}
_WRITE_FOR_THEMSELVES = {"importlib", "_frozen_importlib", "_frozen_importlib_external", "logging", "numba"}
# These end the process, or keep something for it where no walk of its objects can see.
ACTING_ON_THE_PROCESS = {"_exit", "getpid", "umask", "chdir", "putenv", "setrlimit", "setlocale"}
ACTING_ON_THE_PROCESS |= {
    "getcontext",
    "setcontext",
    "setrecursionlimit",
    "setswitchinterval",
    "set_int_max_str_digits",
}
ACTING_ON_THE_PROCESS |= {"setLevel", "field_size_limit", "setdefaulttimeout", "set_threshold", "seterr"}
_READING_FILES = {"open", "read_text", "read_bytes", "stat", "getsize", "stream", "baseFilename"}
_MODULES_OF_HANDLES = {"mmap", "_socket", "sqlite3", "_multiprocessing", "subprocess", "_gdbm", "_dbm"}


class _Event(NamedTuple):
    words: str  # such as "starts a process"
    files: set[str]  # of the code that asked for it
    temporary_path: str | None


class ImportWatch:
    """Only for a process that ef1 has started, since Python never lets go of an audit hook."""

    def __init__(self) -> None:
        self._events: list[_Event] = []
        self._opened: set[int | str] = set()
        self._logs: set[int] = set()
        self._is_watching = False

    @contextmanager
    def watching(self) -> Iterator[None]:
        before, self._is_watching = _handles(), True
        sys.addaudithook(self._hear)
        try:
            yield
        finally:
            self._is_watching = False
        self._opened, self._logs = _handles() - before, _log_files()

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:  # each event has its own
        if not self._is_watching:
            return
        if event == "open":
            words = "opens or writes a file" if arguments[2] & _WRITING and arguments[0] != os.devnull else None
        else:
            words = next((words for words, names in _EVENTS.items() if event.startswith(names)), None)
        if words:
            is_new = event.startswith("tempfile.") and not os.path.lexists(arguments[0])
            self._events.append(_Event(words, set(_callers()), os.path.abspath(arguments[0]) if is_new else None))

    def found(self, own: OwnCode, names: Set[str] = frozenset()) -> str | None:
        """What the import does that its runs could share. A logger's file counts only if the `names` could read it."""
        opened = self._opened - self._logs if _READING_FILES.isdisjoint(names) else self._opened
        left_open = ["opens a file" if isinstance(each, int) else "opens shared memory" for each in opened]
        return next((event.words for event in self._events_of(own)), min(left_open, default=None))

    def remove_temporary_files(self, own: OwnCode) -> None:
        """Each run would leave its own behind, since its process ends without running any finaliser."""
        for path in filter(None, (event.temporary_path for event in self._events_of(own))):
            with suppress(OSError):
                (shutil.rmtree if os.path.isdir(path) else os.remove)(path)

    def _events_of(self, own: OwnCode) -> Iterator[_Event]:
        return (event for event in self._events if any(file in own for file in event.files))


def _callers() -> Iterator[str]:
    """The files of the code that is running, from the innermost out to an import, a logger or a compiler."""
    frame = inspect.currentframe()
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] not in _WRITE_FOR_THEMSELVES:
        yield frame.f_code.co_filename
        if frame.f_code.co_name == "<module>":
            return
        frame = frame.f_back


def _handles() -> set[int | str]:
    """The open descriptors, and the addresses of shared memory. Only Linux forks for runs."""
    found: set[int | str] = set()
    with suppress(OSError):
        found.update(int(name) for name in os.listdir("/proc/self/fd") if os.path.lexists(f"/proc/self/fd/{name}"))
        with open("/proc/self/maps", errors="replace") as maps:
            found.update(place for place, access, *_ in map(str.split, maps) if access[1::2] == "ws")
    return found


def _log_files() -> set[int]:
    found = set()
    for log in (logging.root, *logging.root.manager.loggerDict.values()):
        for handler in getattr(log, "handlers", ()):
            with suppress(AttributeError, OSError, ValueError):
                found.add(handler.stream.fileno())
    return found


def holds_a_handle(things: Iterable[object]) -> bool:
    """Whether an open file or the like can be reached from these objects, other than through a module or a class."""
    pending, seen = list(things), {id(stream) for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)}
    seen.update(id(vars(module)) for module in list(sys.modules.values()) if isinstance(module, ModuleType))
    while pending:
        if id(thing := pending.pop()) in seen or issubclass(kind := type(thing), ModuleType | type | FunctionType):
            continue
        seen.add(id(thing))
        if any(base.__name__ == "FileIO" or base.__module__ in _MODULES_OF_HANDLES for base in kind.__mro__):
            return True
        pending += gc.get_referents(thing)
    return False


@contextmanager
def surroundings_kept() -> Iterator[None]:
    """Afterwards the environment's variables and the working folder are as they were."""
    folder, variables = os.getcwd(), dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - variables.keys():
            os.environ.pop(name, None)
        os.environ.update({name: value for name, value in variables.items() if os.environ.get(name) != value})
        with suppress(OSError):
            os.chdir(folder)
