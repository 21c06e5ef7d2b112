"""The algorithm under test: where its runs are made, and the new interpreters that bear witness to them."""

import importlib
import os
import threading
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from numbers import Real
from weakref import WeakValueDictionary

from ....algorithms.calling import Caller
from ....algorithms.catalogue import find_algorithm
from ....algorithms.state import Algorithm
from ....algorithms.user_code.memory import Memory
from ....algorithms.user_code.outside import ACTING_ON_THE_PROCESS, holds_a_handle, surroundings_kept
from ....algorithms.user_code.recipes import Recipe, recipes_for
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline
from ....market.support.errors import InputError, notice, shown
from ...runtime import processes
from ...runtime.processes import ProcessDied, can_fork
from .hosts import Host, SameProcess, SeparateProcesses
from .serving import Sharing

HASH_SEEDS = 8  # a set of two names has the same order under so many once in 128 times
_LARGEST_PICTURE = 30_000  # objects; past that, comparing them after each call is slower than a process for each run
_turns: "WeakValueDictionary[int, threading.RLock]" = WeakValueDictionary()


class AlgorithmUnderTest(ExitStack):
    """One that is given by name is imported afresh. One that is passed as an object is taken as it stands."""

    caller: Caller
    host: Host
    _at_start: Memory

    def __init__(self, algorithm: str | Algorithm) -> None:
        super().__init__()
        self.enter_context(surroundings_kept())
        self.is_named = isinstance(algorithm, str)
        self.recipe: Recipe | None = None  # once it is known to give this algorithm
        self._recipes: list[Recipe] = []  # still to be tried
        self._witnesses: list[SeparateProcesses] = []
        self._copy: SeparateProcesses | None = None
        self._why_no_recipe = "it cannot be pickled"
        self.hash_seeds = [seed for seed in range(1, HASH_SEEDS + 2) if str(seed) != os.environ.get("PYTHONHASHSEED")]
        if isinstance(algorithm, str):
            self._try([Recipe(algorithm)])  # the two imports then take place side by side
        try:
            self.entry = find_algorithm(algorithm)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def under_test(self, rules: Rules, step_timeout: float, deadline: Deadline) -> Iterator[None]:
        """Afterwards the algorithm's memory is as it was. Threads that check one and the same object take turns."""
        if not (isinstance(step_timeout, Real) and step_timeout > 0):
            raise InputError(f"--step-timeout must be a positive number of seconds, not {shown(step_timeout)}")
        self.caller = self.entry.caller(rules, float(step_timeout))
        with _turns.setdefault(id(self.entry.choose), threading.RLock()), self.caller.watched(deadline):
            memory = self._at_start = Memory(self.caller, whole=self.is_named)
            self.host = SameProcess(memory)
            try:
                self._keep_ways_to_start_again(memory)
                yield
            finally:
                memory.picture.put_back(in_libraries=not memory.reach.not_understood)
                memory.note_changes_in_libraries()

    def _keep_ways_to_start_again(self, memory: Memory) -> None:
        """Before any call can have changed the memory."""
        if self.is_named:
            return
        if not memory.is_reversible and can_fork() and not holds_a_handle(memory.reach.not_understood.values()):
            self._copy = self.enter_context(closing(SeparateProcesses.from_this_process(memory)))
        self._try(
            list(dict.fromkeys(recipes_for(self.entry.choose, memory.reach.modules.values(), memory.code.functions)))
        )
        memory.picture.put_back(in_libraries=not memory.reach.not_understood)  # pickling leaves notes on classes

    def choose_host(self) -> None:
        memory = self._at_start
        if not self.entry.is_built_in and self.find_recipe() and (sharing := self.sharing):
            self.leave_the_shortcut(f"its import {sharing.what}, where it may remember earlier runs")
        for name in sorted(memory.names_used() & ACTING_ON_THE_PROCESS)[:1]:
            self.leave_the_shortcut(f"it uses `{name}`, which acts on the whole process")
        if changed := memory.changed_by_an_earlier_check():
            self.leave_the_shortcut(f"an earlier check has changed `{changed}`, which is a library's")
        if self._may_be_stale() and self.find_recipe() and self._difference(self._witnesses[0]):
            self.leave_the_shortcut("its modules have changed since they were imported")
        for name in list(memory.reach.not_understood)[:1]:
            self.leave_the_shortcut(f"it may remember earlier runs in `{name}`, which ef1 cannot reset")
        if memory.picture.size > _LARGEST_PICTURE and not memory.reach.has_logs and self.find_recipe():
            self.leave_the_shortcut("its memory is too large to compare after every call")

    @property
    def sharing(self) -> Sharing | None:
        """If it is set, runs must not overlap: each import may reset a file that another run is using."""
        return self._witnesses[0].sharing if self._witnesses else None

    def _may_be_stale(self) -> bool:
        before = self.entry.siblings.loaded_before if self.entry.siblings else {}
        return any(before.get(name) is module for name, module in self._at_start.reach.modules.items())

    def can_leave_the_shortcut(self) -> bool:
        return isinstance(self.host, SameProcess) and bool(self.find_recipe() or self._copy)

    def leave_the_shortcut(self, why: str, modules: Collection[str] = ()) -> None:
        """Give each run a process of its own from now on. If that cannot be done, no pass is exhaustive."""
        was_apart, memory = isinstance(self.host, SeparateProcesses), self.host.memory
        if modules:  # whose code has not been read yet
            with self.caller.siblings or nullcontext():
                for name in modules:
                    with suppress(Exception):  # then the calls report it
                        importlib.import_module(name)
            modules = {*modules, *memory.reach.modules}
            memory = Memory(self.caller, whole=False, modules=modules)
        apart = self._witnesses[0] if self.find_recipe() else self._copy
        if apart:
            apart.memory, apart.known_modules = memory, {*modules, *memory.reach.modules, *(apart.known_modules or ())}
            if not was_apart:
                notice("each run gets a process of its own, which is slower, since %s", why)
        self.host = apart or SameProcess(self._at_start, beyond_reset=why)

    def _try(self, recipes: list[Recipe]) -> None:
        """Start an interpreter on the first. One that a test has started starts none, or there might be no end."""
        self._recipes, self._witnesses = [] if processes.is_child else recipes, []
        try:
            self._witnesses = [self._interpreter(recipe, 0) for recipe in self._recipes[:1]]
        except OSError as error:
            self._recipes, self._why_no_recipe = [], f"no interpreter could be started ({error})"

    def _interpreter(self, recipe: Recipe, number: int) -> SeparateProcesses:
        return self.enter_context(closing(SeparateProcesses.from_recipe(recipe, self.hash_seeds[number], self.sharing)))

    def find_recipe(self) -> Recipe | None:
        """A pickle counts only if what comes of it has the same memory."""
        while self._recipes and not self.recipe:
            try:
                self._witnesses[0].description(self.caller.deadline)
                why = None if self.is_named else self._difference(self._witnesses[0])
            except ProcessDied as error:
                why = str(error)
            if why:
                self._witnesses[0].close()
                self._why_no_recipe = why
                self._try(self._recipes[1:])
            else:
                self.recipe = self._recipes[0]
        return self.recipe

    def _difference(self, witness: SeparateProcesses) -> str | None:
        ours, theirs = self._at_start.picture.description(), witness.description(self.caller.deadline)
        lines: Counter[str] = (ours - theirs) + (theirs - ours)
        names = sorted(line.partition(": ")[0].strip("'") for line in lines if line.startswith("'") and ": " in line)
        where = f" (in {shown(names[0])})" if names else ""
        return f"a new interpreter gives it another memory{where}" if lines else None

    def witnesses(self, count: int) -> Iterator[Host]:
        """So many new interpreters, each with a hash seed of its own. Failing that, whatever starts a run fresh."""
        if not (recipe := self.find_recipe()):
            yield self._copy or self.host
            return
        for number in range(count):
            while len(self._witnesses) < (min(number + 1 + processes.all_cores(), count) if number else 1):
                self._witnesses.append(self._interpreter(recipe, len(self._witnesses)))
            self._witnesses[number].memory = self.host.memory
            yield self._witnesses[number]

    @property
    def has_logs(self) -> bool:
        """What a run adds to a log of the user's would be lost in another process."""
        return self.host.memory.reach.has_logs and isinstance(self.host, SameProcess)

    def start_of_runs(self) -> str | None:
        """Where runs start, if that is not a new import."""
        if not self.find_recipe():
            return f"from its memory as it stands, and in no new interpreter, since {self._why_no_recipe}"
        return "from its memory as it stands" if self.recipe and self.recipe.copies_code else None

    def assumptions(self) -> list[str]:
        if self.entry.is_built_in:
            return []
        found = ["that no clock, file, hash order or library's memory steers it"]
        if not self.is_named and isinstance(self.host, SameProcess):
            found.append("that it reaches its globals by name")
        return found + [f"that runs start {start}" for start in [self.start_of_runs()] if start]
