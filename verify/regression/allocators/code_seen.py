"""Notice which code a call runs, and what in it may be steered by more than the values.

A function is noticed as it begins, so one from an installed library counts as much as one of the user's own.
"""

import builtins
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from random import Random
from types import BuiltinMethodType, CodeType, FrameType, MethodType, ModuleType
from typing import NamedTuple

from ....algorithms.user_code import steering
from ....algorithms.user_code.usage import Usage, usage_of, with_inner_code
from ....algorithms.user_code.watching import WATCHED, Namespace, watching
from ....market.support.places import is_ef1, is_standard


class _Function(NamedTuple):
    code: CodeType
    usage: Usage
    variables: Namespace  # that it names: built-ins, globals, and those of its closure
    arguments: list[object]  # of its first call


class CodeSeen:
    """`look_at` is shown what the code gives to `type` or `id`."""

    def __init__(self, look_at: Callable[[str, object], None] | None = None) -> None:
        self.functions: list[_Function] = []
        self._look_at, self._to_watch = look_at, list[tuple[Namespace, str]]()
        self._known: dict[int, CodeType] = {}  # by identity, since code is slow to hash
        self._watches = ExitStack()

    @contextmanager
    def noticing(self) -> Iterator[None]:
        usual = sys.gettrace()
        with self._watches:
            self._watch(self._to_watch)
            sys.settrace(self._notice)
            try:
                yield
            finally:
                sys.settrace(usual)

    def _watch(self, calls: list[tuple[Namespace, str]]) -> None:
        if self._look_at:
            self._watches.enter_context(watching(calls, self._look_at))

    def _notice(self, frame: FrameType, *_: object) -> None:
        if id(code := frame.f_code) in self._known:
            return
        self._known[id(code)] = code
        file = code.co_filename
        if is_ef1(file) or is_standard(file) or code.co_name == "<module>" or steering.is_written_by_dataclass(code):
            return
        self._known |= {id(inner): inner for inner in with_inner_code(code)}  # its usage has theirs too
        usage, own = usage_of(code), dict(frame.f_locals)
        visible = vars(builtins) | frame.f_globals | {name: own[name] for name in code.co_freevars if name in own}
        variables = {name: visible[name] for name in {*usage.maybe_global, *code.co_freevars} if name in visible}
        self.functions.append(_Function(code, usage, variables, list(own.values())))
        self._watch(calls := [(frame.f_globals, name) for name in usage.only_called.intersection(WATCHED)])
        self._to_watch += calls

    def test_of_identity(self) -> str | None:
        stored = {name for function in self.functions for name in function.usage.stored}
        for code, usage, variables, arguments in self.functions:
            file = os.path.basename(code.co_filename)
            if found := steering.identity_test(code, usage, variables, stored):
                return f"{found[0]} ({file}, line {found[1]})"
            others = [thing for name, thing in variables.items() if name not in WATCHED]
            if renamed := steering.renamed_identity_test([*others, *arguments]):
                return f"{renamed} ({file}, line {code.co_firstlineno})"
        return None

    def maker_of_chance(self) -> str | None:
        """A generator may be used on rare tables only, or leave no trace. So any code that could use one counts."""
        for _, usage, variables, arguments in self.functions:
            attributes = [each for thing in arguments for each in _attributes(thing).items()]
            generators = [name for name, thing in (*variables.items(), *attributes) if _draws(thing)]
            generators += ["a generator"] if any(map(_draws, arguments)) else []
            for name in (*sorted(usage.read & {"random", *steering.MAKERS_OF_CHANCE}), *generators):
                return f"`{name}`" if name.isidentifier() else name
        return None

    def may_depend_on_hashes(self) -> bool:
        """A hint that more hash seeds are worth trying: it makes sets, or keeps names that may have come from one."""
        return any(
            usage.builds_sets
            or not steering.MAKERS_OF_SETS.isdisjoint(usage.read)
            or any(map(_may_be_in_hash_order, [*variables.values(), *arguments]))
            for _, usage, variables, arguments in self.functions
        )


def _attributes(thing: object) -> Namespace:
    """Without running any code of its own."""
    try:
        return dict(object.__getattribute__(thing, "__dict__"))
    except AttributeError:
        return {}


def _draws(thing: object) -> bool:
    """Whether it is a generator of random numbers, a method of one, or a module of them."""
    thing = thing.__self__ if type(thing) in (MethodType, BuiltinMethodType) else thing  # type: ignore[attr-defined]
    module = thing.__name__ if type(thing) is ModuleType else type(thing).__module__
    return issubclass(type(thing), Random) or module == "random" or module.startswith("numpy.random")


def _may_be_in_hash_order(thing: object) -> bool:
    kind = type(thing)
    return kind in (set, frozenset) or (kind in (list, tuple, dict) and steering.has_several_names(thing))  # type: ignore[arg-type]
