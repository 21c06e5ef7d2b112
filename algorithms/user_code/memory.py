"""An algorithm's memory, and what else could steer it: chance, the order of sets, and tests of identity."""

import builtins
import importlib
import inspect
import random
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from itertools import chain, tee
from types import FunctionType
from typing import cast

from ..calling import Caller
from .picture import Holder, Picture
from .reach import Code, Reach, named_in_libraries
from .steering import (
    MAKERS_OF_CHANCE,
    MAKERS_OF_SETS,
    MODULE_RANDOM,
    has_several_names,
    identity_test,
    is_written_by_dataclass,
    pickled,
    renamed_identity_test,
    shared_generators,
)
from .usage import Usage
from .watching import WATCHED, Namespace

_changed_in_libraries: dict[str, Holder] = {}  # by name, with what each held before any check


class Memory:
    """All that the algorithm can reach, as it stands now.

    With `whole`, that is every global of the user's modules. Otherwise it is those that its code names, since
    the others, in a notebook or a test module, are the caller's. `modules` are those that its calls import.
    """

    def __init__(self, caller: Caller, *, whole: bool, modules: Collection[str] = ()) -> None:
        self.caller = caller
        with caller.siblings or nullcontext():
            self.code, self._named = _named_reach(caller, modules)
            roots = [("the algorithm", caller.algorithm), *self._named.modules.items()]
            self.reach = Reach(caller.own_code).walk(roots) if whole else self._named
            self._loaded = set(sys.modules)
            self._in_libraries = named_in_libraries(self._named, self.code)
        for holder in self.reach.holders:
            if holder.form == "members" and "pop" in self.code.names:
                holder.write = None  # a set remembers where it last popped
        self.picture = Picture(self.reach.holders)
        self._count_loaded, self._generators = self._count_modules(), self._generator_states()
        self._chance = self._maker_of_chance()

    @property
    def is_reversible(self) -> bool:
        """Whether there is a way to put back whatever a call may change."""
        return not (self.reach.not_understood or self.code.imports) and all(each.write for each in self.reach.holders)

    def left_in_a_library(self) -> str | None:
        """The name of something that has changed there. That is not ef1's to put back."""
        with self.caller.siblings or nullcontext():
            return next((holder.name for holder in self._in_libraries if holder.has_changed()), None)

    def note_changes_in_libraries(self) -> None:
        with self.caller.siblings or nullcontext():
            for holder in filter(Holder.has_changed, self._in_libraries):
                if holder.name != "environ":  # a check puts that back, and a new interpreter inherits it
                    _changed_in_libraries.setdefault(holder.name, holder)

    def changed_by_an_earlier_check(self) -> str | None:
        """It may not change again, and would then pass for what a new interpreter has."""
        earlier = (_changed_in_libraries.get(holder.name) for holder in self._in_libraries)
        return next((holder.name for holder in earlier if holder and holder.has_changed()), None)

    def late_modules(self) -> set[str]:
        """The user's modules that calls have imported since the picture was taken."""
        if self._count_modules() == self._count_loaded:
            return set()
        self._count_loaded = self._count_modules()
        with self.caller.siblings or nullcontext():
            fresh = {name: module for name, module in list(sys.modules.items()) if name not in self._loaded}
            self._loaded |= fresh.keys()
            return {name for name, module in fresh.items() if _is_importable_own(self.caller, module)}

    def _count_modules(self) -> int:
        return self.caller.siblings.count_modules() if self.caller.siblings else len(sys.modules)

    def chance(self) -> str | None:
        """How it is seen to draw random numbers."""
        if not self._chance:
            now = self._generator_states()
            self._chance = next((name for name, state in self._generators.items() if now[name] != state), None)
        return self._chance

    def undo_reseeding(self) -> None:
        """A fork seeds `random` anew, though the user's file may have set the seed."""
        random.setstate(cast(tuple[object, ...], self._generators[MODULE_RANDOM]))

    def _generator_states(self) -> dict[str, object]:
        return shared_generators() | {
            f"`{name}`": pickled(generator) for name, generator in self.reach.generators.items()
        }

    def _maker_of_chance(self) -> str | None:
        """A generator that is made during a call leaves no trace, so the code that would make it counts as its use."""
        systems = [name for name, each in self._named.generators.items() if isinstance(each, random.SystemRandom)]
        return next((f"`{name}`" for name in chain(sorted(MAKERS_OF_CHANCE & self.names_used()), systems)), None)

    def names_used(self) -> set[str]:
        """With the libraries' own names for what it has imported under others."""
        things = self._named.from_libraries
        names = (getattr(thing, name, None) for thing in things for name in ("__name__", "__module__"))
        return self.code.read | {part for name in names if isinstance(name, str) for part in name.split(".")}

    @property
    def may_depend_on_hashes(self) -> bool:
        """A hint that more hash seeds are worth trying: it makes sets, or keeps names that may have come from one."""
        return (
            not MAKERS_OF_SETS.isdisjoint(self.names_used())
            or any(usage.builds_sets for _, usage in self._written_functions())
            or any(
                holder.form == "members" or (holder.form == "items" and has_several_names(holder.saved))
                for holder in self._named.holders
                if not holder.name.startswith("_")
            )
        )

    def test_of_identity(self) -> str | None:
        """Where it may ask which object, or what type, a value is, in a way that cannot be noticed when it does."""
        for function, usage in self._written_functions():
            if found := identity_test(function.__code__, usage, _variables(function), self.code.stored):
                return f"{found[0]} ({self.caller.own_code.place([(function.__code__.co_filename, found[1])])})"
        return renamed_identity_test(self._named.from_libraries)

    @cached_property
    def calls_to_watch(self) -> list[tuple[Namespace, str]]:
        """The modules that call `type` or `id`, each with which of them."""
        found = {
            (id(function.__globals__), name): (function.__globals__, name)
            for function, usage in self._written_functions()
            for name in usage.only_called.intersection(WATCHED)
        }
        return list(found.values())

    def _written_functions(self) -> Iterator[tuple[FunctionType, Usage]]:
        for function, usage in self.code.functions.items():
            if not is_written_by_dataclass(function.__code__):
                yield function, usage


def _variables(function: FunctionType) -> dict[str, object]:
    variables = vars(builtins) | function.__globals__
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        variables.pop(name, None)
        with suppress(ValueError):  # not yet assigned
            variables[name] = cell.cell_contents
    return variables


def _named_reach(caller: Caller, modules: Collection[str]) -> tuple[Code, Reach]:
    """The names that the code uses decide which globals are followed, and those lead to more code."""
    code = Code()
    while True:
        known, names = len(code.functions), code.names
        if "random" in code.read and ("numpy" in sys.modules or "numpy" in code.read):
            importlib.import_module("numpy.random")  # so that its generator is seen before it is used
        imported = [
            (name, module)
            for name, module in list(sys.modules.items())
            if name in modules or (code.imports and (name in names or name.rpartition(".")[2] in names))
            if inspect.ismodule(module) and caller.own_code.has_module(module)
        ]
        reach = Reach(caller.own_code, code).walk([("the algorithm", caller.algorithm), *imported])
        if len(code.functions) == known:
            return code, reach


def _is_importable_own(caller: Caller, module: object) -> bool:
    return inspect.ismodule(module) and bool(vars(module).get("__spec__")) and caller.own_code.has_module(module)


@contextmanager
def left_as_it_was(caller: Caller) -> Iterator[None]:
    """For one run: afterwards a callable object's attributes are as before, so that the next run starts fresh too."""
    if isinstance(caller.algorithm, FunctionType | type):
        yield
        return
    with caller.siblings or nullcontext():
        code, _ = _named_reach(caller, ())
    reach = Reach(caller.own_code, code, into_code=False).walk([("the algorithm", caller.algorithm)])
    # An iterator cannot be wound back, so the run gets one of two that give the same items.
    unused = []
    for holder in reach.holders:
        if isinstance(attributes := holder.container, dict):
            for name in [name for name, value in attributes.items() if _is_plain_iterator(value)]:
                attributes[name], twin = tee(attributes[name])
                unused.append((attributes, name, twin))
    try:
        yield
    finally:
        Picture(reach.holders).put_back(in_libraries=not reach.not_understood)
        for attributes, name, twin in unused:
            attributes[name] = twin


def _is_plain_iterator(thing: object) -> bool:
    is_built_in = type(thing).__module__ in ("itertools", "builtins")
    return isinstance(thing, Iterator) and is_built_in and not inspect.isgenerator(thing)
