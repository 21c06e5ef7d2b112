"""An algorithm's memory, and what else could steer it: chance, the order of sets, and tests of identity."""

import builtins
import importlib
import inspect
import operator
import pickle
import random
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from fractions import Fraction
from functools import cached_property
from itertools import chain, tee
from types import FunctionType
from typing import cast

from ..calling import Caller
from .picture import ABSENT, Holder, Picture
from .reach import Code, Reach, named_in_libraries
from .usage import Path, Usage
from .watching import WATCHED, Namespace

_MAKERS_OF_CHANCE = {"Random", "SystemRandom", "secrets", "urandom", "getrandom", "uuid1", "uuid4", "default_rng"}
_MAKERS_OF_CHANCE |= {"RandomState", "SeedSequence", "PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"}
_MODULE_RANDOM = "the module random"
_MAKERS_OF_SETS = {"set", "frozenset", "hash", "keys", "networkx"}
_TESTS_OF_IDENTITY = {"type": type, "id": id, "is_": operator.is_, "is_not": operator.is_not}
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
        """How it is seen to draw random numbers. A generator that was used even once has moved on."""
        if not self._chance:
            now = self._generator_states()
            self._chance = next((name for name, state in self._generators.items() if now[name] != state), None)
        return self._chance

    def undo_reseeding(self) -> None:
        """A fork seeds `random` anew, though the user's file may have set the seed."""
        random.setstate(cast(tuple[object, ...], self._generators[_MODULE_RANDOM]))

    def _generator_states(self) -> dict[str, object]:
        states: dict[str, object] = {_MODULE_RANDOM: random.getstate()}
        if "numpy.random" in sys.modules:
            states["numpy.random"] = _pickled(sys.modules["numpy.random"].get_state())
        return states | {f"`{name}`": _pickled(generator) for name, generator in self.reach.generators.items()}

    def _maker_of_chance(self) -> str | None:
        """A generator that is made during a call leaves no trace, so the code that would make it counts as its use."""
        systems = [name for name, each in self._named.generators.items() if isinstance(each, random.SystemRandom)]
        return next((f"`{name}`" for name in chain(sorted(_MAKERS_OF_CHANCE & self.names_used()), systems)), None)

    def names_used(self) -> set[str]:
        """With the libraries' own names for what it has imported under others."""
        things = self._named.from_libraries
        names = (getattr(thing, name, None) for thing in things for name in ("__name__", "__module__"))
        return self.code.read | {part for name in names if isinstance(name, str) for part in name.split(".")}

    @property
    def may_depend_on_hashes(self) -> bool:
        """A hint that more hash seeds are worth trying: it makes sets, or keeps names that may have come from one."""
        return (
            not _MAKERS_OF_SETS.isdisjoint(self.names_used())
            or any(usage.builds_sets for _, usage in self._written_functions())
            or any(
                holder.form == "members" or (holder.form == "items" and _has_several_names(holder.saved))
                for holder in self._named.holders
                if not holder.name.startswith("_")
            )
        )

    def test_of_identity(self) -> str | None:
        """Where it may ask which object, or what type, a value is, in a way that cannot be noticed when it does."""
        for function, usage in self._written_functions():
            first = function.__code__.co_firstlineno
            found = [
                (f"it calls {name}()", usage.global_lines[name])
                for name in WATCHED
                if name in usage.global_lines and name not in usage.only_called
            ]
            found += [
                ("it compares with `is`", line)
                for line, operands in usage.identity_tests
                if not any(self._is_no_value(operand, function) for operand in operands)
            ]
            if not usage.names.isdisjoint(("is_", "is_not")):
                found.append(("it compares with `is`", first))
            named = (function.__globals__.get(name) for name in usage.maybe_global)
            if "builtins" in usage.names or "__builtins__" in usage.names or any(each is builtins for each in named):
                found += [(f"it calls builtins.{name}()", first) for name in usage.names.intersection(WATCHED)]
            for why, line in found:
                return f"{why} ({self.caller.own_code.place([(function.__code__.co_filename, line)])})"
        for name, test in _TESTS_OF_IDENTITY.items():
            if any(thing is test for thing in self._named.from_libraries):
                return f"it has {name}() under another name"
        return None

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
        """Not the methods that `dataclass` writes, whose tests are of classes and of its own marks."""
        for function, usage in self.code.functions.items():
            if not function.__code__.co_qualname.startswith("__create_fn__."):
                yield function, usage

    def _is_no_value(self, operand: Path, function: FunctionType) -> bool:
        """Whether it is certain to be something like None, a class or a member of an enum."""
        if not self.code.stored.isdisjoint(operand):
            return False
        thing = _variables(function).get(operand[0], ABSENT)
        for name in operand[1:]:
            members = vars(thing).get("_member_map_", {}) if isinstance(thing, type) else {}
            thing = members.get(name, inspect.getattr_static(thing, name, ABSENT))
            if hasattr(type(thing), "__get__") and not isinstance(thing, FunctionType):
                return False  # a property may give anything
        return thing is not ABSENT and type(thing) not in (int, Fraction)


def _has_several_names(items: Sequence[object]) -> bool:
    return sum(isinstance(item, str) for item in items) > 1


def _variables(function: FunctionType) -> dict[str, object]:
    variables = vars(builtins) | function.__globals__
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        variables[name] = ABSENT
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


def _pickled(thing: object) -> bytes | None:
    try:
        return pickle.dumps(thing)
    except Exception:  # pickling runs code of any kind
        return None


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
