"""An algorithm's memory: put back for each fresh run where that can be done, and noticed where it cannot."""

import importlib
import pickle
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import chain
from types import FunctionType

from ..calling import Caller
from .bytecode import Usage
from .holders import IteratorAttribute
from .reach import Reach

_SOURCES_OF_CHANCE = (
    "Random",
    "SystemRandom",
    "default_rng",
    "RandomState",
    "secrets",
    "urandom",
    "getrandom",
    "uuid4",
)
_USE_PICK = "make its choices through state.pick, and every one is explored"


class Memory:
    """Everything that the algorithm can reach, as it stands now."""

    def __init__(self, caller: Caller) -> None:
        self.caller, self.usage = caller, Usage()
        with caller.siblings or nullcontext():
            self.reach = _whole_reach(caller, self.usage)
        self._copies = [IteratorAttribute(*attribute) for attribute in self.reach.iterators]
        self._holders = [*self.reach.holders, *self._copies]
        self.put_back()  # which empties the caches
        self._opaque = {name: _fingerprint(thing) for name, thing in self.reach.opaque.items()}
        self._modules, self._generators = set(sys.modules), self._generator_states()
        self.chance = self._own_generator()  # how it is seen to use randomness
        self.beyond_reset = next((name for name, state in self._opaque.items() if state is None), None)

    @property
    def has_opaque_parts(self) -> bool:
        return bool(self._opaque)

    def has_changed(self) -> bool:
        """To be asked after every call, since a later one may undo the change."""
        for name, state in self._opaque.items():
            if not self.beyond_reset and _fingerprint(self.reach.opaque[name]) != state:
                self.beyond_reset = name
        for holder in self._holders:
            if holder.has_changed():
                return True
        return self.caller.makes_instances

    def put_back(self) -> None:
        self.caller.start_afresh()
        for holder in self._holders:
            if holder.has_changed():
                holder.put_back()

    def hand_back(self) -> None:
        """Leave the user's objects as they were found."""
        self.put_back()
        for copy in self._copies:
            copy.hand_back()

    def after_fork(self) -> None:
        """Python seeds `random` again in a new process."""
        self._generators = self._generator_states()

    def doubt(self) -> str | None:
        """Why the calls so far may not stand for all runs. A generator that was used even once has moved on."""
        now = self._generator_states()
        self.chance = self.chance or next(
            (name for name in now if self._generators.get(name, now[name]) != now[name]), None
        )
        self._generators = now
        if len(sys.modules) != len(self._modules):
            fresh, self._modules = sorted(sys.modules.keys() - self._modules), set(sys.modules)
            late = (name for name in fresh if getattr(sys.modules.get(name), "__file__", None) in self.caller.own_code)
            self.beyond_reset = self.beyond_reset or next(late, None)
        if self.chance:
            return f"it draws random numbers ({self.chance}); {_USE_PICK}"
        if self.beyond_reset:
            return (
                f"it may remember earlier runs in `{self.beyond_reset}`, which ef1 cannot reset; "
                "pass a class that makes this in __init__"
            )
        return None

    def _generator_states(self) -> dict[str, object]:
        states: dict[str, object] = {"the module random": random.getstate()}
        if "numpy.random" in sys.modules:
            states["numpy.random"] = _fingerprint(sys.modules["numpy.random"].get_state())
        return states | {f"`{name}`": _fingerprint(generator) for name, generator in self.reach.generators.items()}

    def _own_generator(self) -> str | None:
        """One that is made during a call leaves no trace, so the code that would make it counts as its use."""
        systems = (name for name, each in self.reach.generators.items() if isinstance(each, random.SystemRandom))
        named = (name for name in _SOURCES_OF_CHANCE if name in self.usage.read or name in self.reach.functions)
        return next((f"`{name}`" for name in chain(named, systems)), None)


def _whole_reach(caller: Caller, usage: Usage) -> Reach:
    """The names that the code uses decide which globals are followed, and those lead to more code."""
    while True:
        known = len(usage)
        roots = [("the algorithm", caller.algorithm), *_modules_imported_in_calls(caller, usage)]
        reach = Reach(caller.own_code, usage).walk(roots)
        if len(usage) == known:
            return reach


def _modules_imported_in_calls(caller: Caller, usage: Usage) -> list[tuple[str, object]]:
    """They are imported now, so that their memory is seen before it is used."""
    names = usage.imported | (usage.texts if {"import_module", "__import__", "modules"} & usage.read else set())
    if "random" in usage.read and ("numpy" in sys.modules or "numpy" in names):
        importlib.import_module("numpy.random")
    for name in sorted(names):
        if caller.siblings and name.partition(".")[0] in caller.siblings.names:
            with suppress(Exception):  # the call that imports it will report this
                importlib.import_module(name)
    names |= usage.read if usage.imported else set()
    return [
        (name, module)
        for name, module in list(sys.modules.items())
        if (name in names or name.rpartition(".")[2] in names) and getattr(module, "__file__", None) in caller.own_code
    ]


def _fingerprint(thing: object) -> bytes | None:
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
    usage = Usage()
    with caller.siblings or nullcontext():
        _whole_reach(caller, usage)
    reach = Reach(caller.own_code, usage, into_code=False).walk([("the algorithm", caller.algorithm)])
    copies = [IteratorAttribute(*attribute) for attribute in reach.iterators]
    try:
        yield
    finally:
        for holder in reach.holders:
            if holder.has_changed():
                holder.put_back()
        for copy in copies:
            copy.hand_back()
