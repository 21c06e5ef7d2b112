"""Follow an algorithm through every pick and every move of the adversary, breadth first."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import NamedTuple

from ...algorithms.calling import Caller, StepFailed
from ...algorithms.history import History
from ...algorithms.promises import promises_of
from ...algorithms.state import State
from ...market.fairness.auditing import Fault, first_fault
from ...market.fairness.efk.packing import Packed
from ...market.model.bare_market import profile_index
from ...market.model.market import Market, assemble
from ...market.model.played import as_played
from ...market.model.profile import Step
from ...market.support.deadline import Deadline
from .picks import Script
from .tracking import Tracker

Picks = tuple[tuple[int, ...], ...]  # for each step, the number of the option taken at each pick


@dataclass(frozen=True)
class Failure:
    """On a menu, `market` is the sequence that the adversary played."""

    market: Market
    steps: tuple[Step, ...]
    picks: Picks
    fault: Fault


class OverBudget(Exception):
    """Exploring in full would take more calls of the algorithm than are allowed."""


class _Node(NamedTuple):
    history: History
    envy: Packed
    trail: tuple[tuple[int, tuple[int, ...]], ...]  # the profile and the picks of each step


class Explorer:
    def __init__(self, caller: Caller, deadline: Deadline, budget: int) -> None:
        self.caller, self.rules, self.deadline, self.budget = caller, caller.rules, deadline, budget
        self.promises = promises_of(caller.algorithm)
        self.calls = 0
        self.depth = 0  # of the last market: all runs of this many steps have passed
        self.tracker = Tracker((1, 1), frozenset([0]), self.rules)
        self.digest = 0  # of the steps made on the last market

    def explore(self, market: Market, horizon: int) -> Failure | None:
        """A shortest failing run. A menu must be a whole class: its states are merged up to renaming."""
        self._load(market)
        level, seen = [self._root()], set[Hashable]()
        self.depth = self.digest = calls_each = 0
        for depth in range(horizon):
            profiles = range(len(market.profiles)) if market.kind == "menu" else [profile_index(market, depth)]
            # Give up before a level that would not fit, if its states take as many calls as the last one's.
            if self.calls + len(level) * max(len(profiles), calls_each) > self.budget:
                raise OverBudget
            if market.kind == "menu":
                self.deadline.report(f"step {depth + 1} of {horizon}, from {len(level):,} states")
            following, calls_before = [], self.calls
            for node, profile in product(level, profiles):
                for child in self._children(node, profile):
                    if isinstance(child, Failure):
                        return child
                    if depth + 1 < horizon and (not self.promises.memoryless or self._is_new(child, horizon, seen)):
                        following.append(child)
            calls_each = (self.calls - calls_before) // max(len(level), 1)
            level, self.depth = following, depth + 1
        return None

    def follow(
        self, market: Market, horizon: int, picks: Sequence[Sequence[int]], random: Random | None
    ) -> Failure | None:
        """One run, with the given picks and then first or random ones."""
        self._load(market)
        node = self._root()
        for t in range(horizon):
            profile, script = profile_index(market, t), Script(picks[t] if t < len(picks) else (), random)
            step = self._call(node, profile, script)
            child = step if isinstance(step, Failure) else self._judge(node, profile, script, step)
            if isinstance(child, Failure):
                return child
            node = child
        return None

    def _load(self, market: Market) -> None:
        self.market, self.played = market, as_played(market, self.rules)
        if not self.tracker.suits(self.played.exact):
            known = self.tracker.values if len(self.tracker.values) < 20 else frozenset()
            self.tracker = Tracker(self.played.size, self.played.exact.values | known, self.rules)
        self._agents = [self.tracker.agents(profile) for profile in self.played.exact.profiles]

    def _root(self) -> _Node:
        return _Node(History(), self.tracker.packing.start, ())

    def _children(self, node: _Node, profile: int) -> Iterator[_Node | Failure]:
        script: Script | None = Script()
        made = set()
        while script:
            if self.calls > self.budget:
                raise OverBudget
            step = self._call(node, profile, script)
            if isinstance(step, Failure):
                yield step
            elif step not in made:  # the same step by other picks gives the very same state
                made.add(step)
                self.digest = hash((self.digest, step))
                yield self._judge(node, profile, script, step)
            script = script.following()

    def _call(self, node: _Node, profile: int, script: Script) -> Step | Failure:
        self.calls += 1
        if not self.calls % 256:
            self.deadline.check()
        try:
            return self.caller.step(self.played, State(self.played.exact.profiles[profile], node.history, script))
        except StepFailed as failed:
            return self._failure((*node.trail, (profile, script.taken())), tuple(node.history.past), failed.fault)

    def _judge(self, node: _Node, profile: int, script: Script, step: Step) -> _Node | Failure:
        envy = self.tracker.after(node.envy, self._agents[profile], step)
        trail = (*node.trail, (profile, script.taken()))
        if envy is None or (self.rules.max_weight and self.played.barred_pairs(profile, step)):
            return self._failure(trail, (*node.history.past, step), None)
        return _Node(node.history.then(self.played.exact.profiles[profile], step), envy, trail)

    def _failure(
        self, trail: Sequence[tuple[int, tuple[int, ...]]], steps: tuple[Step, ...], fault: Fault | None
    ) -> Failure:
        market = self.market
        if market.kind != "static":
            market = assemble([market.profiles[profile] for profile, _ in trail], "steps", market.names)
        fault = fault or first_fault(as_played(market, self.rules), steps)
        assert fault, "the audit accepts a run that was found unfair"
        return Failure(market, steps, tuple(picks for _, picks in trail), fault)

    def _is_new(self, node: _Node, horizon: int, seen: set[Hashable]) -> bool:
        envy, packing = node.envy, self.tracker.packing
        if self.promises.blind_to_credit:  # so far below 0, no envy can turn positive in the steps that are left
            envy = packing.forget(envy, (horizon - len(node.trail)) * packing.top)
        key = envy, len(node.trail) if self.market.kind == "steps" else None
        if key in seen:
            return False
        seen.add(key)
        n, m = self.market.size
        if self.market.kind == "menu" and self.promises.anonymous and n == m <= 5:
            if (form := self.tracker.up_to_renaming(envy)) in seen:
                return False
            seen.add(form)
        return True
