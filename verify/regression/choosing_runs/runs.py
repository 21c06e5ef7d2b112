"""Make an algorithm's next step from any point of any run, with the memory that it would have there."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from random import Random
from typing import Generic, NamedTuple

from ....algorithms.calling import Caller, is_hang
from ....algorithms.history import History, opening
from ....algorithms.promises import Summary
from ....algorithms.user_code.memory import Memory
from ....market.classes.market_class import is_large
from ....market.fairness.faults import CRASHES, Fault, first_fault
from ....market.fairness.logs.passes import gone_through
from ....market.fairness.rule_properties import PAPERS_RULES, holds
from ....market.model.market import Market, profile_index
from ....market.model.played import as_played
from ....market.model.profile import Step
from ....market.support.deadline import Deadline
from ...engines.explicit.states import Packed
from ..isolating_runs.hosts import Host, SameProcess
from .picks import Replay, Script
from .summaries import summary_before
from .symbolic.symbols import watching_for_symbols
from .tracking import Tracker
from .worlds import CannotFollow, Knowledge, LargeNumbers, Numbers, NumbersByComparisons, NumbersByEnvy, Stop, World

Picks = tuple[tuple[int, ...], ...]  # for each step, the number of the option taken at each pick
PATIENCE = 20.0  # seconds for one-off work, or so many step time-outs if that is more:
_TIME_OUTS = 6  # that a slow step gets when it is asked for again


@dataclass(frozen=True)
class Failure:
    """On a menu, `market` is the sequence that the adversary played."""

    market: Market
    steps: tuple[Step, ...]
    picks: Picks
    fault: Fault
    read_ahead: bool  # then `market` has the coming values too

    @property
    def is_about_fairness(self) -> bool:
        return self.fault.rule not in CRASHES


class Decision(NamedTuple):
    """What decides a step: the values, the options taken, and every fork, among them those of symbols."""

    profile: int
    picks: tuple[int, ...]
    forks: tuple[int, ...]


class Node(NamedTuple, Generic[Knowledge]):
    """A run so far."""

    history: History
    knowledge: Knowledge
    trail: tuple[Decision, ...]

    @property
    def picks(self) -> Picks:
        return tuple(move.picks for move in self.trail)


class Runner:
    """With `in_advance`, the algorithm may see the coming values of a dynamic market."""

    def __init__(self, caller: Caller, deadline: Deadline, in_advance: bool, host: Host | None = None) -> None:
        self.caller, self.rules, self.deadline, self.in_advance = caller, caller.rules, deadline, in_advance
        self.host = host or SameProcess(Memory(caller, whole=False))
        self.clock = Clock(caller.step_timeout or inf)
        self.calls = 0
        self.keeps_sequences_whole = False  # in a failure, where a part of a market would not be in the class
        self.is_repeatable = True  # as far as was seen
        self.failure: Failure | None = None  # the first on numbers, whatever was being looked for
        self.symbolic_failure: Failure | None = None  # which has yet to be tried on numbers
        self._remembered: History | None = None  # the one run whose memory the host holds
        self._is_disturbed = False  # by a call that was made only to time it
        self._tracker: Tracker | None = None

    def doubt(self) -> str | None:
        """Why the calls so far may not stand for all runs."""
        unrepeatable = "it made different steps from the same start and picks; make its choices through state.pick"
        return self.host.doubt() or (None if self.is_repeatable else unrepeatable)

    def world(self, market: Market) -> Numbers:
        world = self._world(market)
        world.was_read_ahead = self.keeps_sequences_whole and market.kind == "steps"
        return world

    def _world(self, market: Market) -> Numbers:
        if is_large(market.size):
            return LargeNumbers(market, self.rules, self.in_advance)
        if not holds(self.rules, PAPERS_RULES):  # the tracker knows no other
            return NumbersByComparisons(market, self.rules, self.in_advance)
        world = NumbersByEnvy(market, self.rules, self._tracker, self.in_advance)
        self._tracker = world.tracker
        return world

    def root(self, world: World[Knowledge]) -> Node[Knowledge]:
        return Node(self._opening(world), world.start, ())

    def _opening(self, world: World[Knowledge]) -> History:
        return opening(world.agents, self.rules, lambda _: world.profile(0))  # only static values have a history

    def children(
        self, world: World[Knowledge], node: Node[Knowledge], profile: int
    ) -> Iterator[tuple[Node[Knowledge] | Failure | None, bool]]:
        """What comes of each combination of picks, or None if nothing new; and whether that was the last."""
        script: Script | None = Script()
        made = set()
        while script:
            step, knowledge = self._call(world, node, profile, script)
            child: Node[Knowledge] | Failure | None = None
            # The same step by other picks gives the very same run, unless the algorithm remembers its picks.
            if self.host.remembers or (step, knowledge) not in made:
                made.add((step, knowledge))
                child = self._judge(world, node, knowledge, _move(profile, script), step)
            script = script.following()
            yield child, script is None

    def summary(
        self, world: World[Knowledge], node: Node[Knowledge], remembers: Summary, profile: int | None = None
    ) -> Hashable:
        """Of what the algorithm remembers at the end of a run: before one profile, or before any that may come."""
        coming = world.coming_choices(len(node.trail)) if profile is None else [world.profile(profile)]
        if self.host.remembers and isinstance(self.host, SameProcess) and self._remembered is not node.history:
            self._bring_memory_to(world, node)  # the function may look at it
            self._remembered = node.history
        world.enter(node.knowledge, script := Script())
        try:
            with watching_for_symbols(self.host.memory, coming[0]):
                summary = summary_before(self.caller, remembers, node.history, coming)
        except Stop:
            summary = None
        finally:
            world.leave(node.knowledge)
        if world.interruption or script.numbers:
            raise world.interruption or CannotFollow("the summary of what it remembers depends on the values")
        return summary

    def step_at_random(
        self, world: World[Knowledge], node: Node[Knowledge], profile: int, random: Random
    ) -> Node[Knowledge] | Failure:
        step, knowledge = self._call(world, node, profile, script := Replay((), random))
        return self._judge(world, node, knowledge, _move(profile, script), step)

    def follow(
        self, market: Market, horizon: int, picks: Picks, random: Random | None = None
    ) -> Failure | Node[Packed]:
        """One fresh run, with the given picks and then first or random ones."""
        world = self.world(market)
        node = self.root(world)
        for t in range(horizon):
            profile, script = profile_index(market, t), Replay(picks[t] if t < len(picks) else (), random)
            step, knowledge = self._call(world, node, profile, script)
            child = self._judge(world, node, knowledge, _move(profile, script), step)
            if isinstance(child, Failure):
                return self._unfair_part(world, node, child) or child
            node = child
        return self._unfair_part(world, node) or node

    def _unfair_part(self, world: Numbers, node: Node[Packed], crash: Failure | None = None) -> Failure | None:
        """The run up to its first fault, if the world has not judged its steps. That comes before a later crash."""
        if not isinstance(world, LargeNumbers):
            return None
        steps = node.history.past[len(self.rules.after) :]
        if not (fault := gone_through(world.market, self.rules, steps, find_all=False)[0]):
            return None
        market = world.witness([move.profile for move in node.trail[: fault.step]])
        failure = Failure(market, steps[: fault.step], node.picks[: fault.step], fault, world.was_read_ahead)
        self.failure = failure if self.failure is None or self.failure is crash else self.failure
        return failure

    def retrace(self, world: World[Knowledge], trail: Sequence[Decision]) -> Failure | Node[Knowledge]:
        """A run that was made in another process."""
        node = self.root(world)
        for move in trail:
            step, knowledge = self._call(world, node, move.profile, script := Script(move.forks))
            child = self._judge(world, node, knowledge, _move(move.profile, script), step)
            if isinstance(child, Failure):
                return child
            node = child
        return node

    def failure_of(self, market: Market, horizon: int, picks: Picks, random: Random | None = None) -> Failure | None:
        ending = self.follow(market, horizon, picks, random)
        return ending if isinstance(ending, Failure) else None

    def _call(
        self, world: World[Knowledge], node: Node[Knowledge], profile: int, script: Script
    ) -> tuple[Step | Fault, Knowledge]:
        self.calls += 1
        if not self.calls % 64:
            self.deadline.check()
        if self.host.remembers and self._remembered is not node.history:
            self._bring_memory_to(world, node)
        self._is_disturbed = False
        step, knowledge = self._ask(world, node.knowledge, node.history, profile, script, self.clock.patient)
        if is_hang(step):
            self.clock.lose_patience()
        elif (took := self.caller.took) > self.clock.strict:
            # One-off work, such as compiling, is not done again when the same step is asked for at once.
            again, _ = self._ask(world, knowledge, node.history, profile, Replay(script.taken), self.clock.strict)
            self._is_disturbed = True
            if is_hang(again):
                self.clock.lose_patience()
                return again, knowledge
            self.clock.forgive(took)
        return step, knowledge

    def _ask(
        self,
        world: World[Knowledge],
        knowledge: Knowledge,
        history: History,
        profile: int,
        script: Script,
        seconds: float,
    ) -> tuple[Step | Fault, Knowledge]:
        world.enter(knowledge, script)
        self.caller.time_allowed, self._remembered = seconds, None
        try:
            step = self.host.step(self.caller, world, history, profile, script)
        finally:
            knowledge = world.leave(knowledge)
        if world.interruption:
            raise world.interruption
        return step, knowledge

    def _bring_memory_to(self, world: World[Knowledge], node: Node[Knowledge]) -> None:
        """Start fresh, and make the run's calls again. That works whatever the memory is made of."""
        self.clock.check_slow_starts(self.host.slow_calls)
        self.host.start_afresh()
        self.calls += self.host.calls_per_start
        history = self._opening(world)
        for move, step in zip(node.trail, node.history.past[len(history.past) :]):
            again, _ = self._ask(world, node.knowledge, history, move.profile, Replay(move.picks), self.clock.patient)
            self.is_repeatable &= again == step
            history = history.then(world.profile(move.profile), step)

    def _judge(
        self,
        world: World[Knowledge],
        node: Node[Knowledge],
        knowledge: Knowledge,
        move: Decision,
        step: Step | Fault,
    ) -> Node[Knowledge] | Failure:
        trail, history = (*node.trail, move), node.history
        if not isinstance(step, Fault):
            history = history.then(world.profile(move.profile), step)
            self._remembered = None if self._is_disturbed else history
            if (known := world.after(knowledge, history, move.profile)) is not None:
                return Node(history, known, trail)
        profiles, picks, _ = zip(*trail)
        market = world.witness(profiles)
        steps = history.past[len(self.rules.after) :]
        fault = step if isinstance(step, Fault) else first_fault(as_played(market, self.rules), steps)
        if fault is None:
            raise AssertionError("the audit accepts a run that was found unfair")
        failure = Failure(market, steps, picks, fault, world.was_read_ahead)
        if isinstance(world, Numbers):
            self.failure = self.failure or failure
        else:
            self.symbolic_failure = failure
        return failure


def _move(profile: int, script: Script) -> Decision:
    return Decision(profile, script.taken, tuple(script.numbers))


class StartsSlowly(Exception):
    """Every fresh run repeats some slow work, so that only a few can be made."""


class Clock:
    def __init__(self, step_timeout: float) -> None:
        self.strict = step_timeout  # with room for the one-off work that was seen, which a fresh run may do again
        self.patient = step_timeout + max(PATIENCE, _TIME_OUTS * step_timeout)
        self.for_slow_starts = inf  # seconds in all

    def forgive(self, seconds: float) -> None:
        self.strict += 2 * seconds
        self.patient = max(self.patient, self.strict)

    def lose_patience(self) -> None:
        """After one hang, the next need not be waited for as long."""
        self.patient = self.strict

    def check_slow_starts(self, slow_calls: Sequence[float]) -> None:
        if len(slow_calls) > 2 and sum(slow_calls) > self.for_slow_starts:
            raise StartsSlowly
