"""Tell the user's own code from the libraries, and say where in it something happened."""

import inspect
import os
import site
import sys
import sysconfig
from collections.abc import Sequence
from functools import partial
from types import ModuleType

from .source import LAYERS, ROOT

_EF1_FOLDERS = tuple(str(ROOT / name) + os.sep for name in LAYERS)
_STANDARD = sysconfig.get_path("stdlib") + os.sep
_PACKAGES = tuple(folder + os.sep for folder in (*site.getsitepackages(), site.getusersitepackages()))
_LIBRARIES = ("<frozen", _STANDARD, *_PACKAGES)


def is_ef1(file: str) -> bool:
    return file.startswith(_EF1_FOLDERS)


def is_standard(file: str) -> bool:
    """Whether it is of Python's own library. Packages may be installed inside that folder."""
    return file.startswith(("<frozen", _STANDARD)) and not file.startswith(_PACKAGES)


class OwnCode:
    """Whatever is not installed as a library, and the algorithm's own package wherever that is."""

    def __init__(self, algorithm: object) -> None:
        while isinstance(algorithm, partial):
            algorithm = algorithm.func
        name = str(getattr(algorithm, "__module__", "")).partition(".")[0]
        package = None if name in sys.stdlib_module_names else sys.modules.get(name)
        folders = [folder + os.sep for folder in getattr(package, "__path__", ())]
        self._package = tuple(filter(None, [*folders, getattr(package, "__file__", None)])) if name != "ef1" else ()

    def __contains__(self, file: str | None) -> bool:
        if file is None or is_ef1(file):
            return False
        return file.startswith(self._package) or not file.startswith(_LIBRARIES)

    def has_module(self, module: ModuleType) -> bool:
        """One without a file is judged by its folders or its package. One that no import made is the user's."""
        known = vars(module)
        name = str(known.get("__name__"))
        if name == "__main__" or sys.modules.get(name) is not module:
            return name.partition(".")[0] not in sys.stdlib_module_names
        if files := [known["__file__"]] if known.get("__file__") else list(known.get("__path__") or ()):
            return name.partition(".")[0] != "ef1" and any(
                os.path.join(file, "") in self or file in self for file in files
            )
        if "." in name and (package := sys.modules.get(name.partition(".")[0])):
            return self.has_module(package)
        return known.get("__spec__") is None

    def place_of_call(self, caller_file: str) -> str:
        """Where the user's code is now, within the call that the given file has made."""
        frames, frame = [], inspect.currentframe()
        while frame and frame.f_code.co_filename != caller_file:
            frames.append((frame.f_code.co_filename, frame.f_lineno))
            frame = frame.f_back
        return self.place(frames[::-1])

    def place(self, frames: Sequence[tuple[str, int | None]]) -> str:
        """Of the (file, line) frames inside a call, outermost first: the innermost of the user's own."""
        own = [frame for frame in frames if frame[0] in self]
        file, line = own[-1] if own else frames[0]
        return f"{os.path.basename(file)}, line {line}"
