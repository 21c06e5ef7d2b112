"""Make an algorithm's next step from any point of any run, with the memory that it would have there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Generic, NamedTuple

from ...algorithms.calling import Caller, StepFailed
from ...algorithms.history import History, opening
from ...algorithms.state import State
from ...algorithms.user_code.memory import Memory
from ...market.fairness.faults import CRASHES, Fault, first_fault
from ...market.fairness.forms import Packed
from ...market.model.bare_market import profile_index
from ...market.model.market import Market
from ...market.model.played import as_played
from ...market.model.profile import Step
from ...market.support.deadline import Deadline
from .picks import Replay, Script
from .tracking import Tracker
from .worlds import Knowledge, Numbers, PaperNumbers, Stop, WiderNumbers, World

Picks = tuple[tuple[int, ...], ...]  # for each step, the number of the option taken at each pick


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


class Node(NamedTuple, Generic[Knowledge]):
    """A run so far."""

    history: History
    knowledge: Knowledge
    trail: tuple[tuple[int, tuple[int, ...]], ...]  # the profile and the picks of each step


class Runner:
    """With `in_advance`, the algorithm may see the coming values of a dynamic market."""

    def __init__(self, caller: Caller, deadline: Deadline, in_advance: bool) -> None:
        self.caller, self.rules, self.deadline = caller, caller.rules, deadline
        self.in_advance, self.memory = in_advance, Memory(caller)
        self.calls = 0
        self.is_repeatable = True  # as far as was seen
        self._remembers = False  # until some call changes the memory, it is that of every run
        self._remembered: History | None = None  # after that: the one run whose memory it holds
        self._tracker: Tracker | None = None

    def doubt(self) -> str | None:
        """Why the calls so far may not stand for all runs."""
        unrepeatable = "it made different steps from the same start and picks; make its choices through state.pick"
        return self.memory.doubt() or (None if self.is_repeatable else unrepeatable)

    def world(self, market: Market) -> Numbers:
        if self.rules.is_wider:
            return WiderNumbers(market, self.rules, self.in_advance)
        world = PaperNumbers(market, self.rules, self._tracker, self.in_advance)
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
            if self._remembers or (step, knowledge) not in made:
                made.add((step, knowledge))
                child = self._judge(world, node, knowledge, (profile, script.taken), step)
            script = script.following()
            yield child, script is None

    def follow(
        self, market: Market, horizon: int, picks: Picks, random: Random | None = None
    ) -> Failure | Node[Packed]:
        """One fresh run, with the given picks and then first or random ones."""
        world = self.world(market)
        node = self.root(world)
        for t in range(horizon):
            profile, script = profile_index(market, t), Replay(picks[t] if t < len(picks) else (), random)
            step, knowledge = self._call(world, node, profile, script)
            child = self._judge(world, node, knowledge, (profile, script.taken), step)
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
        if self._remembers and self._remembered is not node.history:
            self._bring_memory_to(world, node)
        return self._ask(world, node.knowledge, node.history, profile, script)

    def _ask(
        self, world: World[Knowledge], knowledge: Knowledge, history: History, profile: int, script: Script
    ) -> tuple[Step | Fault, Knowledge]:
        world.enter(knowledge, script)
        state = State(world.profile(profile), history, script, partial(world.coming, len(history.past)))
        try:
            step: Step | Fault = self.caller.step(world.agents, state)
        except StepFailed as failed:
            step = failed.fault
        except Stop:  # met in reading the answer
            step = ()
        finally:
            knowledge = world.leave(knowledge)
        self._remembers, self._remembered = self.memory.has_changed() or self._remembers, None
        if world.interruption:
            raise world.interruption
        return step, knowledge

    def _bring_memory_to(self, world: World[Knowledge], node: Node[Knowledge]) -> None:
        """Start fresh, and make the run's calls again. That works whatever the memory is made of."""
        self.memory.put_back()
        history = self._opening(world)
        for (profile, picks), step in zip(node.trail, node.history.past[len(history.past) :]):
            self.is_repeatable &= self._ask(world, node.knowledge, history, profile, Replay(picks))[0] == step
            history = history.then(world.profile(profile), step)

    def _judge(
        self,
        world: World[Knowledge],
        node: Node[Knowledge],
        knowledge: Knowledge,
        move: tuple[int, tuple[int, ...]],
        step: Step | Fault,
    ) -> Node[Knowledge] | Failure:
        trail, history = (*node.trail, move), node.history
        if not isinstance(step, Fault):
            history = self._remembered = history.then(world.profile(move[0]), step)
            if (known := world.after(knowledge, history, move[0])) is not None:
                return Node(history, known, trail)
        profiles, picks = zip(*trail)
        market = world.witness(profiles)
        steps = history.past[len(self.rules.after) :]
        fault = step if isinstance(step, Fault) else first_fault(as_played(market, self.rules), steps)
        if fault is None:
            raise AssertionError("the audit accepts a run that was found unfair")
        return Failure(market, steps, picks, fault, world.was_read_ahead)
