"""What may steer a user's code besides its arguments and its memory: chance, the order of sets, and identity."""

import builtins
import inspect
import operator
import pickle
import random
import sys
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from types import CodeType, FunctionType

from .usage import Path, Usage
from .watching import WATCHED

MAKERS_OF_CHANCE = {"Random", "SystemRandom", "secrets", "urandom", "getrandom", "uuid1", "uuid4", "default_rng"}
MAKERS_OF_CHANCE |= {"RandomState", "SeedSequence", "PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"}
MODULE_RANDOM = "the module random"
MAKERS_OF_SETS = {"set", "frozenset", "hash", "keys", "networkx"}
_TESTS_OF_IDENTITY = {"type": type, "id": id, "is_": operator.is_, "is_not": operator.is_not}
_UNKNOWN = object()


def shared_generators() -> dict[str, object]:
    """The states of those that all code shares, by their names. One that was used even once has moved on."""
    states: dict[str, object] = {MODULE_RANDOM: random.getstate()}
    if "numpy.random" in sys.modules:
        states["numpy.random"] = pickled(sys.modules["numpy.random"].get_state())
    return states


def pickled(thing: object) -> bytes | None:
    try:
        return pickle.dumps(thing)
    except Exception:  # pickling runs code of any kind
        return None


def has_several_names(items: Iterable[object]) -> bool:
    """Their order may have come from a set."""
    return sum(isinstance(item, str) for item in items) > 1


def is_written_by_dataclass(code: CodeType) -> bool:
    """The tests of identity in such a method are of classes and of its own marks."""
    return code.co_qualname.startswith("__create_fn__.")


def identity_test(
    code: CodeType, usage: Usage, variables: Mapping[str, object], stored: Set[str]
) -> tuple[str, int] | None:
    """How, and on which line, the code may ask which object or what type a value is, without that being noticed.

    `variables` are its globals and those of its closure. The names in `stored` may come to mean something else.
    """
    first = code.co_firstlineno
    found = [
        (f"it calls {name}()", usage.global_lines[name])
        for name in WATCHED
        if name in usage.global_lines and name not in usage.only_called
    ]
    found += [
        ("it compares with `is`", line)
        for line, operands in usage.identity_tests
        if not any(stored.isdisjoint(operand) and _is_no_value(operand, variables) for operand in operands)
    ]
    if not usage.names.isdisjoint(("is_", "is_not")):
        found.append(("it compares with `is`", first))
    named = (variables.get(name) for name in usage.maybe_global)
    if "builtins" in usage.names or "__builtins__" in usage.names or any(each is builtins for each in named):
        found += [(f"it calls builtins.{name}()", first) for name in usage.names.intersection(WATCHED)]
    return found[0] if found else None


def renamed_identity_test(things: Iterable[object]) -> str | None:
    """Of the things that code has under names of its own."""
    for thing in things:
        for name, test in _TESTS_OF_IDENTITY.items():
            if thing is test:
                return f"it has {name}() under another name"
    return None


def _is_no_value(operand: Path, variables: Mapping[str, object]) -> bool:
    """Whether it is certain to be something like None, a class or a member of an enum."""
    thing = variables.get(operand[0], _UNKNOWN)
    for name in operand[1:]:
        members = vars(thing).get("_member_map_", {}) if isinstance(thing, type) else {}
        thing = members.get(name, inspect.getattr_static(thing, name, _UNKNOWN))
        if hasattr(type(thing), "__get__") and not isinstance(thing, FunctionType):
            return False  # a property may give anything
    return thing is not _UNKNOWN and type(thing) not in (int, Fraction)
