"""How to make a user's algorithm again in another interpreter."""

import io
import linecache
import marshal
import os
import pickle
import sys
import threading
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from types import CodeType, FunctionType, ModuleType

from ...market.support.streams import prints_to_stderr
from ..catalogue import Entry, find_algorithm
from .surroundings import Surroundings

_registry = threading.Lock()  # cloudpickle's list of the modules to copy is global


@dataclass(frozen=True)
class Recipe:
    """A name such as `file.py:function`, or a pickle."""

    source: str | bytes
    surroundings: Surroundings = field(default_factory=Surroundings)
    cells: tuple[tuple[str, str], ...] = ()  # the name and text of source that is in no file, as in a notebook

    @property
    def is_name(self) -> bool:
        return isinstance(self.source, str)

    @property
    def copies_code(self) -> bool:
        """Then no file is imported again for that code, and its memory comes along as it stands."""
        return isinstance(self.source, bytes) and b"cloudpickle" in self.source

    def follow(self) -> Entry:
        if isinstance(self.source, str):
            return find_algorithm(self.source)
        for name, text in self.cells:
            linecache.cache[name] = len(text), None, text.splitlines(keepends=True), name
        with prints_to_stderr():
            return Entry("the algorithm", pickle.loads(self.source))


def recipes_for(
    algorithm: object, modules: Collection[ModuleType], functions: Collection[FunctionType]
) -> Iterator[Recipe]:
    """One that imports the user's modules where that is possible, and one that copies their code and memory.

    Either may give another algorithm than this one, so the caller compares their memories.
    """
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: object) -> object:
            if type(thing).__module__ == "itertools":  # Python warns from 3.12, and refuses from 3.14
                raise pickle.PicklingError
            if type(thing) is CodeType:  # cloudpickle may drop the name of its file
                return marshal.loads, (marshal.dumps(thing),)
            return super().reducer_override(thing)

    names = sorted({function.__code__.co_filename for function in functions})
    cells = tuple((name, "".join(linecache.getlines(name))) for name in names if not os.path.isfile(name))
    own = dict.fromkeys(each for each in modules if sys.modules.get(each.__name__) is each)  # one may have two names
    for copied in ((), own):
        file = io.BytesIO()
        with _registry:
            added = [each for each in copied if each.__name__ not in cloudpickle.list_registry_pickle_by_value()]
            try:
                for module in added:
                    cloudpickle.register_pickle_by_value(module)
                Pickler(file).dump(algorithm)
            except Exception:  # pickling runs code of any kind
                continue
            finally:
                for module in added:
                    cloudpickle.unregister_pickle_by_value(module)
        yield Recipe(file.getvalue(), cells=cells)
