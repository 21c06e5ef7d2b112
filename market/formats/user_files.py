"""Load a user's file or module, which imports its siblings as under `python file.py`."""

import importlib.util
import os
import pkgutil
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from pathlib import Path
from types import ModuleType
from typing import cast

from ..model.names import suggestion
from ..support.deadline import check_limits
from ..support.errors import InputError, shown
from ..support.places import OwnCode
from ..support.streams import prints_to_stderr


class Siblings:
    """While this is entered, the folder comes first for imports. It is entered only while the user's code runs.

    A sibling may have the name of another module, which ef1 or the caller may need. The two then take turns.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = str(folder)
        importlib.invalidate_caches()
        found = (module.name for module in pkgutil.iter_modules([self.folder]))
        names = {name for name in found if not (BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name))}
        self._contested = {name for name in names - {"__main__"} if self._is_also_elsewhere(name)}
        self._set_aside: dict[str, ModuleType] = {}
        self.loaded_before = dict(sys.modules)  # the user's modules among these may have been used already

    def _is_also_elsewhere(self, name: str) -> bool:
        ours = PathFinder.find_spec(name, [self.folder])
        usual = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else PathFinder.find_spec(name)
        if ours is None or usual is None or usual.origin is None:
            return False
        return os.path.realpath(usual.origin) != os.path.realpath(ours.origin or "")

    def __enter__(self) -> None:
        sys.path.insert(0, self.folder)
        if self._contested:
            self._take_turns()

    def __exit__(self, *_: object) -> None:
        if self._contested:
            self._take_turns()
        with suppress(ValueError):
            sys.path.remove(self.folder)

    def count_modules(self) -> int:
        """Those that are loaded, and those that are waiting for their turn."""
        return len(sys.modules) + len(self._set_aside)

    def _take_turns(self) -> None:
        leaving = [name for name in self._contested if name in sys.modules]
        packages = tuple(f"{name}." for name in leaving if hasattr(sys.modules[name], "__path__"))
        leaving += [name for name in list(sys.modules) if name.startswith(packages)] if packages else []
        returning, self._set_aside = self._set_aside, {name: sys.modules.pop(name) for name in leaving}
        sys.modules.update(returning)


def load(source: str) -> tuple[ModuleType, Siblings]:
    """A `file.py`, or a module that is looked for first in the working folder, as under `python -m`.

    A file of a package that cannot make its imports by itself is imported as a part of that package.
    """
    is_file = source.endswith(".py")
    if is_file and not os.path.isfile(source):
        raise InputError(f"the file {source} does not exist")
    path = Path(source).resolve()
    try:
        try:
            return _loaded(source, path.parent if is_file else Path.cwd())
        except ImportError:
            root = next(
                folder for folder in path.parents if not (folder / "__init__.py").exists() or folder == folder.parent
            )
            if not is_file or root == path.parent:
                raise
            return _loaded(".".join(path.relative_to(root).with_suffix("").parts), root)
    except (Exception, SystemExit) as error:
        check_limits()
        raise InputError(f"cannot load {source}: {told(error)}") from None


def _loaded(source: str, folder: Path) -> tuple[ModuleType, Siblings]:
    siblings = Siblings(folder)
    with prints_to_stderr(), siblings:
        is_file = source.endswith(".py")
        return _run_file(Path(source).absolute()) if is_file else importlib.import_module(source), siblings


def _run_file(path: Path) -> ModuleType:
    module = ModuleType(f"ef1_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look a class's module up here
    exec(compile(path.read_bytes(), path, "exec"), vars(module))  # not from a cache, which could be a second old
    return module


def load_function(spelling: str) -> tuple[Callable[..., object], Siblings]:
    """`file.py:name` or `module:name`."""
    source, _, name = spelling.rpartition(":")
    module, siblings = load(source)
    function = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), cast(object, module))
    if not callable(function):
        raise InputError(f"{source} has no function {shown(name)}{suggestion(name, dir(module))}")
    return function, siblings


def told(error: BaseException) -> str:
    """What a user's code has raised, and where."""
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in OwnCode(None)]
    place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
