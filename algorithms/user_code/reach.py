"""Walk all that an algorithm can reach, along the garbage collector's references.

Nothing here lists where memory may hide. It lists the types whose whole state is known, and any other object is
reported as not understood. The walk stops at the libraries' own modules, classes and functions.
"""

import array
import gc
import struct
import sys
import threading
import types
import weakref
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import count
from operator import attrgetter, itemgetter, methodcaller
from random import Random
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any

from ...market.support.places import OwnCode
from . import picture
from .picture import ABSENT, Holder
from .usage import ADDERS, Usage, usage_of

_CONSTANTS = {object, type(None), type(...), type(NotImplemented), bool, int, float, complex, str, bytes, range}
_CONSTANTS |= {types.CodeType, types.GetSetDescriptorType, MemberDescriptorType, struct.Struct}
_CONSTANTS |= {types.WrapperDescriptorType, types.MethodDescriptorType, types.ClassMethodDescriptorType}
_CONSTANTS_BY_NAME = {"re.Pattern", "decimal.Decimal", "_abc._abc_data", "numpy.ufunc"}
_CONSTANTS_BY_NAME |= {"_collections._tuplegetter", "collections._tuplegetter"}
_MODULES_OF_CONSTANTS = ("datetime", "typing", "numpy.dtypes")
# Their referents are all that they hold, and never change.
_FROZEN = {tuple, frozenset, slice, property, staticmethod, classmethod, partial, attrgetter, itemgetter, methodcaller}
_FROZEN |= {types.MethodType, types.MethodWrapperType, types.MappingProxyType, types.SimpleNamespace}
_FROZEN |= {types.GenericAlias, types.UnionType, type({}.keys()), type({}.values()), type({}.items())}
# What these hold is a library's own memory, like that of its modules.
_SERVICES = {"logging.Logger", "logging.LoggerAdapter", "concurrent.futures._base.Executor", "pathlib.PurePath"}
_SERVICES |= {"pathlib._local.PurePath", "numba.core.dispatcher.Dispatcher", "numba.np.ufunc.dufunc.DUFunc"}
_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_CACHE = type(cache(len))
_MANAGED_DICT, _IMMUTABLE_TYPE = 1 << 4, 1 << 8  # CPython's flags of a type
_LOGS = (list, set, dict, deque, Counter, defaultdict, int, float, count)
_OF_A_FUNCTION = ["__dict__", "__defaults__", "__kwdefaults__", "__code__", "__doc__", "__name__", "__qualname__"]
_OF_THE_IMPORT = {"__builtins__", "__loader__", "__spec__", "__path__", "__warningregistry__", "__slotnames__"}
# With these, code gets at attributes without naming them; and with these, at any global.
_REFLECTION = {"vars", "getattr", "setattr", "locals", "__dict__", "attrgetter", "asdict", "astuple", "getmembers"}
_WIDE_REFLECTION = {"globals", "eval", "exec", "__globals__", "f_globals", "modules", "import_module", "__import__"}

Roots = Iterable[tuple[str, object]]


class Code:
    """The user's functions that a walk has met, and what they do with names."""

    def __init__(self) -> None:
        self.functions: dict[FunctionType, Usage] = {}
        self.names, self.read, self.stored = set[str](), set[str](), set[str]()
        self._of_frames: dict[types.FrameType, FunctionType] = {}

    def function_of(self, frame: types.FrameType) -> FunctionType:
        """One with the code that a running generator has yet to finish."""
        cells = tuple(types.CellType() for _ in frame.f_code.co_freevars)
        return self._of_frames.setdefault(frame, FunctionType(frame.f_code, frame.f_globals, closure=cells))

    def add(self, function: FunctionType) -> Usage:
        if function not in self.functions:
            usage = self.functions[function] = usage_of(function.__code__)
            self.names |= usage.names | usage.texts
            self.read |= usage.read
            self.stored |= usage.stored
        return self.functions[function]

    @property
    def imports(self) -> bool:
        """Whether its calls may get at modules that its globals do not hold."""
        return any(usage.imports for usage in self.functions.values()) or not self.read.isdisjoint(_WIDE_REFLECTION)

    @property
    def is_reflective(self) -> bool:
        return not self.read.isdisjoint(_REFLECTION | _WIDE_REFLECTION)


class Reach:
    """One walk. Given the `code`, it follows only the globals that this names, and leaves its logs out."""

    def __init__(self, own: OwnCode, code: Code | None = None, *, into_code: bool = True) -> None:
        self.own, self.code, self.into_code = own, code, into_code
        self.holders: list[Holder] = []
        self.not_understood: dict[str, object] = {}  # by the name under which each was met
        self.generators: dict[str, object] = {}  # of random numbers
        self.from_libraries: list[object] = []  # the modules, classes, functions and services at which it stopped
        self.modules: dict[str, ModuleType] = {}  # the user's, whose code or globals were met
        self.has_logs = False
        self._seen: dict[int, object] = {}
        self._named: dict[int, tuple[dict[str, object], set[str]]] = {}  # for each namespace, what is followed
        self._pending: list[tuple[str, object, bool]] = []
        self._name, self._is_in_library = "", False  # of the thing being visited

    def walk(self, roots: Roots) -> "Reach":
        self._follow(roots)
        while self._pending:
            self._name, thing, self._is_in_library = self._pending.pop()
            if id(thing) not in self._seen:
                self._seen[id(thing)] = thing
                self._visit(thing)
        self.holders += [
            picture.of_variables(namespace, sorted(names))
            for key, (namespace, names) in self._named.items()
            if key not in self._seen
        ]
        return self

    def _follow(self, things: Roots) -> None:
        self._pending += [
            (name, thing, self._is_in_library)
            for name, thing in things
            if type(thing) not in _CONSTANTS and name not in _OF_THE_IMPORT
        ]

    def _follow_parts(self, parts: Iterable[object]) -> None:
        self._follow((self._name, part) for part in parts)

    def _hold(self, holder: Holder, *, has_names: bool = False) -> None:
        holder.name, holder.is_in_library = self._name, self._is_in_library
        self.holders.append(holder)
        if has_names:
            self._follow((str(name), value) for name, value in holder.entries())
        else:
            self._follow_parts(holder.saved)

    def _visit(self, thing: Any) -> None:
        kind = type(thing)
        if issubclass(kind, ModuleType | type) or kind is FunctionType:
            if self.into_code:
                self._visit_code(thing)
        elif issubclass(kind, Random) or str(kind.__module__).startswith("numpy.random"):
            self.generators[self._name] = thing
        elif kind is BuiltinFunctionType:
            self._visit_built_in_method(thing)
        elif self._is_library_name(thing):
            self.from_libraries.append(thing)
        elif kind is dict and "__name__" in thing and vars(sys.modules.get(str(thing["__name__"]), sys)) is thing:
            if self.own.has_module(sys.modules[thing["__name__"]]):
                del self._seen[id(thing)]
                self._visit_namespace(thing, None)
        elif not self._is_service(thing):
            self._visit_object(thing)
        elif kind is not Fraction:
            self.from_libraries.append(thing)

    def _visit_code(self, thing: ModuleType | type | FunctionType) -> None:
        if isinstance(thing, ModuleType) and self.own.has_module(thing):
            self._visit_namespace(vars(thing), self.code.names if self.code and not self.code.is_reflective else None)
        elif isinstance(thing, ModuleType) or self._is_library_name(thing) or _is_immutable_type(thing):
            self.from_libraries.append(thing)
        elif isinstance(thing, type):
            self._name, self._is_in_library = thing.__name__, False
            self._hold(picture.of_namespace(thing, self._logs(vars(thing).items())), has_names=True)
            relatives = [type(thing), *thing.__bases__]
            self._follow_parts(each for each in relatives if not _is_immutable_type(each))
            if not self.code or "__subclasses__" in self.code.names:
                self._follow_parts(type.__subclasses__(thing))
        else:
            self._visit_function(thing)

    def _visit_function(self, function: FunctionType) -> None:
        """One of a library's is met here if it was made for the user, as a decorator's wrapper is."""
        module = sys.modules.get(function.__globals__.get("__name__", ""))
        if not (module and vars(module) is function.__globals__) or self.own.has_module(module):
            names = None
            if self.code:
                usage = self.code.add(function)
                names = None if _WIDE_REFLECTION & self.code.read else usage.maybe_global
            self._visit_namespace(function.__globals__, names)
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
            holder = picture.of_cell(name, cell)
            if id(cell) not in self._seen and not self._logs(holder.entries()):
                self._seen[id(cell)] = cell
                self._hold(holder, has_names=True)
        self._visit_attributes(vars(function))
        self._follow_parts([function.__defaults__, function.__kwdefaults__])
        self.holders.append(picture.of_attributes(function, _OF_A_FUNCTION))
        self.holders[-1].name = f"__dict__ of {function.__name__}"
        if self.code is None or "__annotations__" in self.code.names:
            with suppress(NameError):  # from 3.14 they are evaluated only now
                self._follow([("__annotations__", function.__annotations__)])

    def _visit_namespace(self, namespace: dict[str, Any], names: set[str] | None) -> None:
        """All of a module's globals, or those with some names."""
        module = sys.modules.get(namespace.get("__name__", ""))
        if module and vars(module) is namespace:
            self.modules[module.__name__] = module
        if id(namespace) in self._seen:
            return
        if names is None:
            self._seen[id(namespace)] = namespace
            namespace.setdefault("__warningregistry__", {})  # or a first warning would count as a change
            self._hold(picture.of_namespace(namespace), has_names=True)
        else:
            variables = [(name, namespace.get(name, ABSENT)) for name in sorted(names - _OF_THE_IMPORT)]
            followed = {name for name, _ in variables} - self._logs(variables)
            self._named.setdefault(id(namespace), (namespace, set()))[1].update(followed)
            self._follow(variable for variable in variables if variable[0] in followed)

    def _visit_attributes(self, attributes: dict[str, object]) -> None:
        if id(attributes) not in self._seen:
            self._seen[id(attributes)] = attributes
            self._hold(picture.of_dict(attributes, self._logs(attributes.items())), has_names=True)

    def _logs(self, variables: Iterable[tuple[Any, object]]) -> set[str]:
        """A list or counter that the code only adds to cannot steer it. It is the user's record, and is left alone."""
        code = self.code
        if code is None or code.is_reflective or self._is_in_library:
            return set()
        logs = {name for name, value in variables if type(value) in _LOGS and name in code.names} - code.read
        logs = {name for name in logs if any(name in usage.names for usage in code.functions.values())}
        self.has_logs |= bool(logs)
        return logs

    def _visit_built_in_method(self, method: BuiltinFunctionType) -> None:
        owner = method.__self__
        if owner is None or isinstance(owner, ModuleType):
            self.from_libraries.append(method)
        elif self.code and method.__name__ in ADDERS and type(owner) in _LOGS and "__self__" not in self.code.names:
            self.has_logs = True  # such as `record = calls.append`
        else:
            self._follow_parts([owner])

    def _is_library_name(self, thing: Any) -> bool:
        """Whether it is the class or function that a library has under that name."""
        if not callable(thing):
            return False
        with suppress(Exception):  # a user's `__getattr__` may raise anything
            module = sys.modules[thing.__module__]
            found: Any = module
            for name in thing.__qualname__.split("."):
                found = vars(found)[name]
                found = found.__func__ if isinstance(found, staticmethod | classmethod) else found
            return found is thing and not self.own.has_module(module)
        return False

    def _is_service(self, thing: object) -> bool:
        """Or a constant that caches something about itself."""
        kind = type(thing)
        if kind is Fraction or any(
            thing is stream for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
        ):
            return True
        is_known = str(kind.__module__).startswith("ef1.") or not _SERVICES.isdisjoint(map(_full_name, kind.__mro__))
        return is_known and self._is_library_name(kind)

    def _visit_object(self, thing: Any) -> None:
        kind, core = type(thing), _compiled_core(type(thing))
        is_library_class = _is_immutable_type(kind) or self._is_library_name(kind)
        self._is_in_library |= is_library_class and core is object
        if not self._visit_core(thing, core):
            self.not_understood[self._name] = thing
        if self.code and kind is types.GeneratorType and (frame := thing.gi_frame):
            held = (each for each in frame.f_locals.values() if type(each) is FunctionType)
            self._follow_parts([self.code.function_of(frame), *held])
        if not is_library_class:
            self._follow_parts([kind])
        changeable = [] if _is_immutable_type(kind) else ["__class__"]
        if kind.__dictoffset__:
            with suppress(AttributeError):
                self._visit_attributes(object.__getattribute__(thing, "__dict__"))
                changeable.append("__dict__")
        if changeable:
            self.holders.append(picture.of_attributes(thing, changeable))
            self.holders[-1].name = f"__class__ of {self._name}"
        for base in kind.__mro__:
            for name, slot in vars(base).items() if "__slots__" in vars(base) else ():
                if isinstance(slot, MemberDescriptorType):
                    holder = picture.of_slot(thing, name, slot)
                    if not self._logs(holder.entries()):
                        self._hold(holder, has_names=True)

    def _visit_core(self, thing: Any, core: type) -> bool:
        """The part of an object that its attributes do not show. False if that is not understood."""
        numpy = sys.modules.get("numpy")
        if core in _CONSTANTS or _full_name(core) in _CONSTANTS_BY_NAME or core.__module__ in _MODULES_OF_CONSTANTS:
            pass
        elif core in _FROZEN or issubclass(core, tuple):
            attributes = vars(thing) if type(thing).__dictoffset__ else None
            self._follow_parts(part for part in gc.get_referents(thing) if part is not attributes and part is not core)
        elif core in (list, deque, set):
            self._hold(picture.of_items(thing, core))
        elif core in (dict, OrderedDict, defaultdict):
            self._hold(picture.of_dict(thing))
            if core is defaultdict:
                self._hold(picture.of_attributes(thing, ["default_factory"]))
        elif core is types.CellType:
            self._hold(picture.of_cell(self._name, thing))
        elif core is weakref.ref:
            self._follow_parts([weakref.ref.__call__(thing)])
        elif core in (bytearray, array.array):
            self._hold(picture.of_bytes(thing))
        elif core is _CACHE:
            self._visit_cache(thing)
        elif core in _LOCKS:
            self._hold(Holder(lambda: ("unlocked" in repr(thing),), None))
        elif numpy and core is numpy.ndarray and not thing.dtype.names:
            self._hold(picture.of_array(thing.view(core)))
            self._follow_parts([thing.base, *(thing.flat if thing.dtype == object else ())])
        else:
            return bool(numpy) and issubclass(core, sys.modules["numpy"].number | sys.modules["numpy"].bool_)
        return True

    def _visit_cache(self, function: Any) -> None:
        """A function under `functools.cache`. One of bounded size can be emptied, and not otherwise be set."""
        _, _, bound, size = function.cache_info()
        if not size:
            self._hold(Holder(lambda: tuple(function.cache_info()), lambda _: function.cache_clear(), "copied"))
            return
        parts = [part for part in gc.get_referents(function) if part is not vars(function)]
        self._follow_parts(part for part in parts if not _is_index_of_links(part))
        if bound is not None:
            self._hold(Holder(lambda: (function.cache_info().misses,), None, "copied"))


def named_in_libraries(reach: Reach, code: Code) -> list[Holder]:
    """One step past the border: whatever the code names in a library's module, class or service, as `os.environ`."""
    names, holders, seen, values = sorted(code.names - _OF_THE_IMPORT), [], set(), []
    owners = reach.from_libraries + [sys.modules[name] for name in names if code.imports and name in sys.modules]
    for owner in owners:
        if id(owner) in seen or not type(owner).__dictoffset__:
            continue
        seen.add(id(owner))
        namespace = vars(owner)
        for name in names:
            holders.append(Holder(partial(_unless_module, namespace, name), None, name=name))
            if isinstance(value := namespace.get(name), ModuleType | type):
                owners.append(value)
            elif value is not None:
                values.append((name, value))
    for name, value in values:
        for holder in Reach(reach.own, into_code=False).walk([(name, value)]).holders:
            holder.name = name  # as the user has written it, and not the library's own name for a part
            holders.append(holder)
    return holders


def _unless_module(namespace: Mapping[str, object], name: str) -> tuple[object]:
    """A submodule may be imported at any time."""
    value = namespace.get(name, ABSENT)
    return (ABSENT if isinstance(value, ModuleType) else value,)


def _is_index_of_links(thing: object) -> bool:
    return type(thing) is dict and type(next(iter(thing.values()), None)).__name__ == "_lru_list_elem"


def _full_name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _is_immutable_type(thing: object) -> bool:
    return isinstance(thing, type) and bool(thing.__flags__ & _IMMUTABLE_TYPE)


def _compiled_core(kind: type) -> type:
    """The compiled type that a class extends: the first whose objects have room for more than their attributes."""
    while (base := kind.__base__) and not _is_immutable_type(kind):
        slots = sum(isinstance(each, MemberDescriptorType) for each in vars(kind).values())
        pointers = slots if "__slots__" in vars(kind) else 0
        pointers += kind.__weakrefoffset__ > 0 >= base.__weakrefoffset__
        pointers += bool(kind.__dictoffset__ and not base.__dictoffset__ and not kind.__flags__ & _MANAGED_DICT)
        if kind.__basicsize__ - base.__basicsize__ > pointers * struct.calcsize("P"):
            break
        kind = base
    return kind
