"""The child's side of `SeparateProcesses`: make one run's calls, and ask the test for whatever they need."""

import gc
import importlib
import inspect
import os
import signal
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn, cast

from ....algorithms import calling
from ....algorithms.calling import StepFailed
from ....algorithms.history import History, opening
from ....algorithms.state import State
from ....algorithms.user_code.memory import Memory
from ....algorithms.user_code.outside import ImportWatch
from ....algorithms.user_code.recipes import Recipe
from ....market.fairness.faults import Fault
from ....market.model.context import Context
from ....market.model.market import assemble
from ....market.model.names import Names
from ....market.model.profile import Profile, Step
from ....market.model.rules import Rules
from ....market.model.values import Value
from ....market.support.places import OwnCode
from ...runtime.processes import Channel, ProcessDied, Service, can_fork, has_one_thread, serve_and_exit
from ..choosing_runs.picks import Script
from ..choosing_runs.symbolic.symbols import Signs, Symbol, SymbolicProfile, Terms, terms_of, watching_for_symbols
from ..choosing_runs.worlds import CannotFollow

END_OF_RUN, IMPORT = "end of run", "import"
_ORPHANED = 3600  # seconds in one call, after which the test is taken to have died
Portable = Profile | list[list[list[Terms | Value]]]


class Ready(NamedTuple):
    """The process now waits to be told whether to fork for each run, or to make one run itself."""

    description: Counter[str]  # of the memory
    can_fork: bool
    sharing: "Sharing | None" = None


class Sharing(NamedTuple):
    """The import opens something that forks would share. So each run must import the algorithm for itself."""

    what: str  # such as "starts a process"
    libraries: tuple[str, ...]  # that the import loads, and that need not be loaded again for each run


class Call(NamedTuple):
    rules: Rules
    names: Names
    real_size: tuple[int, int]  # without the dummies, whom some notions do not judge
    depth: int  # the steps so far. After a call that is made again, it does not grow
    profile: Portable
    script: Script
    watched: set[str]  # the modules in which the test relies on noticing a call of `type` or `id`


class Request(NamedTuple):
    """For a method of the world, during a call."""

    method: str
    arguments: tuple[object, ...]
    script: Script


class CallResult(NamedTuple):
    step: Step | Fault
    script: Script
    chance: str | None
    modules: set[str]  # of the user's, that the call imported


def portable(profile: Profile) -> Portable:
    """A symbol travels as its terms."""
    if not isinstance(profile, SymbolicProfile):
        return profile
    return [[[terms_of(value) or 0 for value in row] for row in side] for side in profile.sides]  # dummies are worth 0


def watched_modules(memory: Memory) -> set[str]:
    return {str(namespace.get("__name__")) for namespace, _ in memory.calls_to_watch}


def serve_recipe(channel: Channel) -> None:
    recipe, sharing = channel.receive()
    if sharing:
        return _serve_imports(recipe, sharing, channel)
    loaded = set(sys.modules)
    memory, watch = _imported(recipe)
    own = memory.caller.own_code
    if not (found := watch.found(own, memory.code.read)):
        return serve_runs(memory, channel)
    watch.remove_temporary_files(own)
    fresh = ((name, module) for name, module in list(sys.modules.items()) if name not in loaded)
    libraries = tuple(name for name, module in fresh if inspect.ismodule(module) and not own.has_module(module))
    channel.send(Ready(memory.picture.description(), False, Sharing(found, libraries)))


def _imported(recipe: Recipe) -> tuple[Memory, ImportWatch]:
    watch = ImportWatch()
    try:
        with watch.watching():
            entry = recipe.follow()
        return Memory(entry.caller(Rules()), whole=recipe.is_name), watch
    except (Exception, SystemExit) as error:
        raise ProcessDied(f"a new interpreter could not make the algorithm again ({error})") from None


def serve_runs(memory: Memory, channel: Channel) -> None:
    if not memory.code.names.isdisjoint(("left_array", "right_array")):
        importlib.import_module("numpy")  # or ef1 would, in every run

    def run(channel: Channel) -> None:
        memory.undo_reseeding()
        _Run(memory).serve(channel)

    channel.send(Ready(memory.picture.description(), can_fork() and has_one_thread()))
    _serve(run, channel)


def _serve_imports(recipe: Recipe, sharing: Sharing, channel: Channel) -> None:
    """The algorithm is imported only when its run begins, since the import may reset a file that another run uses."""

    def run(channel: Channel) -> None:
        if channel.receive() == IMPORT:
            memory, watch = _imported(recipe)
            channel.send(IMPORT)
            _Run(memory, partial(watch.remove_temporary_files, memory.caller.own_code)).serve(channel)

    channel.send(Ready(Counter(), can_fork() and has_one_thread()))
    _serve(run, channel, sharing.libraries)


def _serve(run: Service, channel: Channel, libraries: Sequence[str] = ()) -> None:
    if not channel.receive():
        return run(channel)
    if libraries and _are_fit_to_fork(libraries):
        _load(libraries)
    gc.freeze()  # so that a fork copies few pages
    while True:
        if not (child := os.fork()):
            serve_and_exit(run, channel)
        os.waitpid(child, 0)
        channel.send(END_OF_RUN)


def _are_fit_to_fork(libraries: Sequence[str]) -> bool:
    """Whether they start no thread and open nothing. That is tried in a fork, as it cannot be undone."""
    if not (child := os.fork()):
        try:
            with (watch := ImportWatch()).watching():
                _load(libraries)
            os._exit(0 if has_one_thread() and not watch.found(OwnCode(None)) else 1)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def _load(libraries: Sequence[str]) -> None:
    for name in libraries:
        with suppress(Exception):  # some exist only once another has been used
            importlib.import_module(name)


class _Run:
    """It is the oracle of its symbols too, and passes their questions on."""

    def __init__(self, memory: Memory, clean_up: Callable[[], None] = lambda: None) -> None:
        self._clean_up = clean_up
        self.memory, self.caller, self.is_listening = memory, memory.caller, False

    def serve(self, channel: Channel) -> None:
        self.channel = channel
        histories: dict[int, History] = {}
        while True:
            call: Call = self._receive()
            profile, self.script, self.caller.rules = self._profile(call.profile), call.script, call.rules
            agents = assemble([profile], "static", call.names, context=Context(real_size=call.real_size))
            if not histories:
                histories[call.depth] = opening(agents, call.rules, lambda _: profile)  # noqa: B023
            if call.depth not in histories:  # an earlier step was not as before, which the test has noticed
                histories[call.depth] = histories[max(histories)]
            state = State(profile, histories[call.depth], self.script, partial(self._coming, call.depth))
            for name in sorted(call.watched - watched_modules(self.memory)) if type(profile) is SymbolicProfile else ():
                self._ask("stop", CannotFollow(f"`{name}` calls type() or id(), and is imported only during a call"))
            self.is_listening = True
            try:
                with watching_for_symbols(self.memory, profile):
                    step: Step | Fault = self.caller.step(agents, state)
            except StepFailed as failed:
                step = failed.fault
            self.is_listening = False
            if not isinstance(step, Fault):
                histories[call.depth + 1] = histories[call.depth].then(profile, step)
            channel.send(CallResult(step, self.script, self.memory.chance(), self.memory.late_modules()))

    def _receive(self) -> Any:
        """The end of the run may come in the middle of a call, where the user's code must not catch it."""
        _set_alarm(0)
        try:
            message = self.channel.receive()
        except EOFError:
            message = END_OF_RUN
        if message == END_OF_RUN:
            self._clean_up()
            os._exit(0)
        _set_alarm(_ORPHANED)
        return message

    def _ask(self, method: str, *arguments: object) -> Any:
        self.channel.send(Request(method, arguments, self.script))
        answer, script = self._receive()
        self.script.catch_up_with(script)
        return answer

    def _profile(self, sent: Portable) -> Profile:
        if isinstance(sent, Profile):
            return sent
        left, right = (
            tuple(tuple(cast(Value, Symbol(v, self)) if isinstance(v, dict) else v for v in row) for row in side)
            for side in sent
        )
        return SymbolicProfile(left, right)

    def _coming(self, depth: int) -> Sequence[Profile] | None:
        coming = self._ask("coming", depth)
        return None if coming is None else tuple(map(self._profile, coming))

    def has_sign(self, terms: Terms, signs: Signs) -> bool:
        return bool(self._ask("has_sign", terms, signs))

    def assume(self, what: str) -> None:
        self._ask("assume", what)

    def cannot_follow(self, why: str) -> NoReturn:
        self._ask("stop", CannotFollow(f"{why} ({self.caller.own_code.place_of_call(calling.__file__)})"))
        raise AssertionError("the test goes on with a run that it has stopped")


def _set_alarm(seconds: int) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)
