"""Find all that an algorithm can reach and change: its object, its closures, its globals, and so on from there."""

import array
import logging
import os
import pickle
import re
import sys
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from enum import Enum
from functools import cached_property, partial
from itertools import count
from numbers import Number
from pathlib import PurePath
from random import Random
from types import (
    BuiltinFunctionType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
)
from typing import cast

from .bytecode import ADDERS, Usage
from .holders import Array, Attributes, Cache, Cached, Cell, Entries, Holder, Items, Members, Variables
from .places import OwnCode

_CONSTANT = (Number, str, bytes, range, slice, Enum, PurePath, re.Pattern, GetSetDescriptorType, MemberDescriptorType)
_OUTPUT = (logging.Logger, logging.LoggerAdapter, type(threading.Lock()), type(threading.RLock()))
_LOGS = (list, set, dict, deque, Counter, defaultdict, int, float, count)
_PLAIN_PYTHON = ("collections", "types", "argparse", "networkx")  # libraries whose objects are their attributes
_INERT = ("typing", "dataclasses", "abc", "_abc", "datetime", "operator", "_operator", "_collections", "_struct", "ef1")
_PARTS = ("__func__", "__self__", "__wrapped__", "py_func", "pyfunc", "func", "fget", "fset")


class Reach:
    """One walk. The libraries' own functions, classes and modules are taken to remember nothing.

    Without `into_code`, only the object itself is walked, and none of its code.
    """

    def __init__(self, own: OwnCode, usage: Usage, *, into_code: bool = True) -> None:
        self.own, self.usage, self.into_code = own, usage, into_code
        self.holders: list[Holder] = []
        self.iterators: list[tuple[object, str]] = []  # attributes that can be copied
        self.generators: dict[str, object] = {}  # of random numbers, by the name under which each was met
        self.opaque: dict[str, object] = {}  # whatever cannot be put back
        self.functions: dict[str, str] = {}  # the libraries', from their own names to those under which they were met
        self.has_logs = False
        self._seen: dict[int, object] = {}
        self._namespaces: set[int] = set()
        self._pending: list[tuple[str, object]] = []

    def walk(self, roots: Iterable[tuple[str, object]]) -> "Reach":
        self._pending += roots
        while self._pending:
            name, thing = self._pending.pop()
            if id(thing) not in self._seen and thing is not None and not isinstance(thing, _CONSTANT + _OUTPUT):
                self._seen[id(thing)] = thing
                self._visit(name, thing)
        return self

    def _visit(self, name: str, thing: object) -> None:
        if isinstance(thing, FunctionType | ModuleType | type):
            if self.into_code:
                self._visit_code(name, thing)
        elif isinstance(thing, Random) or type(thing).__module__.startswith("numpy.random"):
            self.generators[name] = thing
        else:
            known = self._visit_container(name, thing) | self._visit_instance(thing)  # a subclass of list is both
            if not (known or self._visit_wrapper(name, thing) or _is_inert(thing)):
                self.opaque[name] = thing

    def _visit_code(self, name: str, thing: FunctionType | ModuleType | type) -> None:
        if isinstance(thing, FunctionType):
            self._visit_function(name, thing)
        elif not self._is_own(thing):
            self.functions[thing.__name__] = name
        elif isinstance(thing, ModuleType):
            self._visit_globals(vars(thing))
        else:
            self._pending += [(base.__name__, base) for base in thing.__bases__]
            self._hold_attributes(thing, ())

    def _is_own(self, thing: ModuleType | type) -> bool:
        if isinstance(thing, ModuleType):
            return vars(thing).get("__file__") in self.own or thing.__name__ == "__main__"
        module = sys.modules.get(thing.__module__)
        methods = (each.__code__.co_filename for each in vars(thing).values() if isinstance(each, FunctionType))
        return module is None or self._is_own(module) or any(f in self.own and os.path.isfile(f) for f in methods)

    def _visit_function(self, name: str, function: FunctionType) -> None:
        code = function.__code__
        cells = list(zip(code.co_freevars, map(Cell, function.__closure__ or ())))
        if code.co_filename not in self.own:
            # A library's decorator may hold a function of the user's.
            self.functions[function.__name__] = name
            inside = (value for _, cell in cells for value in cell.saved)
            self._pending += [(name, each) for each in (*inside, vars(function).get("__wrapped__")) if callable(each)]
            return
        self.usage.add(code)
        self._visit_globals(function.__globals__)
        self._hold_attributes(function, ())
        self._pending += [
            (name, each) for each in (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
        ]
        for variable, cell in cells:
            if not (cell.saved and self._is_log(variable, cell.saved[0])):
                self.holders.append(cell)
                self._pending += [(variable, value) for value in cell.saved]

    def _visit_globals(self, namespace: dict[str, object]) -> None:
        if id(namespace) in self._namespaces:
            return
        self._namespaces.add(id(namespace))
        if self.usage.is_reflective:
            hidden = {name for name in namespace if name.startswith(("_", "@")) and name not in self.usage.mentioned}
            whole = Attributes(namespace, (), {*hidden, "__warningregistry__"})
            self.holders.append(whole)
            named = self.usage.mentioned | self.usage.texts
            self._pending += [item for item in whole.at_start.items() if item[0] in named or "globals" in named]
        else:
            names = sorted(name for name in self.usage.mentioned if not self._is_log(name, namespace.get(name)))
            self.holders.append(Variables(namespace, names))
            self._pending += [(name, namespace.get(name)) for name in names]

    def _is_log(self, name: str, value: object) -> bool:
        """A list or counter that the code only adds to cannot steer it. It is the user's record, and is left alone."""
        usage = self.usage
        found = type(value) in _LOGS and name in usage.mentioned and name not in usage.read and not usage.is_reflective
        self.has_logs |= found
        return found

    def _hold_attributes(self, owner: object, slots: Sequence[str]) -> None:
        namespace = getattr(owner, "__dict__", {})
        copied = [name for name, value in namespace.items() if type(namespace) is dict and _is_copyable_iterator(value)]
        logs = [name for name, value in namespace.items() if self._is_log(name, value)]
        self.iterators += [(owner, name) for name in copied if name not in logs]
        self.holders.append(holder := Attributes(owner, slots, {*copied, *logs}))
        self._pending += [
            (name, value) for name, value in holder.at_start.items() if not name.startswith("__") or callable(value)
        ]

    def _visit_container(self, name: str, thing: object) -> bool:
        holder: Holder
        if isinstance(thing, tuple | frozenset):
            self._pending += [(name, item) for item in thing]
            return True
        if isinstance(thing, list | deque | bytearray | array.array):
            holder = Items(cast(list[object], thing))
        elif isinstance(thing, dict):
            holder = Entries(thing)
            self._pending.append((name, getattr(thing, "default_factory", None)))
        elif isinstance(thing, set):
            holder = Members(thing)
        elif "numpy" in sys.modules and isinstance(thing, sys.modules["numpy"].ndarray):
            holder = Array(thing)
        else:
            return False
        self.holders.append(holder)
        self._pending += [(name, item) for item in holder.saved]
        return True

    def _visit_instance(self, thing: object) -> bool:
        kind = type(thing)
        plain = kind.__module__.partition(".")[0] in _PLAIN_PYTHON and hasattr(thing, "__dict__")
        if not (plain or self._is_own(kind)):
            return False
        slots = [
            name
            for base in kind.__mro__
            for name, each in vars(base).items()
            if isinstance(each, MemberDescriptorType) and not name.startswith("__")
        ]
        self._hold_attributes(thing, slots)
        self._pending.append((kind.__name__, kind))
        return True

    def _visit_wrapper(self, name: str, thing: object) -> bool:
        """Bound methods, partials, properties, caches, and the libraries' functions of other types."""
        wrappers = (MethodType, BuiltinFunctionType, MethodWrapperType, partial, property, cached_property, classmethod)
        if not (isinstance(thing, wrappers) or (callable(thing) and hasattr(thing, "__name__"))):
            return False
        if isinstance(thing, BuiltinFunctionType) and thing.__name__ in ADDERS and type(thing.__self__) in _LOGS:
            self.has_logs = True  # such as `record = calls.append`
            return True
        self.functions[getattr(thing, "__name__", "")] = name
        self._pending += [(name, getattr(thing, part, None)) for part in _PARTS]
        if isinstance(thing, partial):
            self._pending += [(name, each) for each in (*thing.args, *thing.keywords.values())]
        wrapped = getattr(getattr(thing, "__wrapped__", None), "__code__", None)
        if self.into_code and hasattr(thing, "cache_clear") and wrapped and wrapped.co_filename in self.own:
            self.holders.append(Cache(cast(Cached, thing)))
        return True


def _is_inert(thing: object) -> bool:
    streams = (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    return (
        type(thing) is object
        or any(thing is stream for stream in streams)
        or type(thing).__module__.partition(".")[0] in _INERT
        or type(thing).__module__ in ("numpy", "numpy.dtypes")
        or type(thing).__name__ in ("GenericAlias", "UnionType", "ellipsis", "NotImplementedType")
    )


def _is_copyable_iterator(thing: object) -> bool:
    if not isinstance(thing, Iterator) or type(thing).__module__ not in ("itertools", "builtins"):
        return False
    try:
        deepcopy(thing)
    except (TypeError, pickle.PickleError):
        return False
    return True
