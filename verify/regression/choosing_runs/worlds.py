"""What an algorithm is run against: it offers each step's values, and judges the steps."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, islice
from typing import Generic, NoReturn, TypeVar

from ....algorithms.history import History
from ....algorithms.promises import Promises
from ....market.model.market import Market, profile_index, with_profiles
from ....market.model.played import as_played
from ....market.model.profile import Profile
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, repeats_a_pair, with_requirements
from ....market.model.steps import with_dummies
from ...engines.explicit.arena import packing_for
from ...engines.explicit.states import Packed, Packing
from .picks import Script
from .tracking import Tracker

Knowledge = TypeVar("Knowledge", bound=Hashable)  # what a world keeps of a run so far


class Stop(BaseException):
    """Ends a call from within. The world's `interruption` says why, whatever the algorithm does with this."""


class LooksAhead(Exception):
    """The algorithm reads the coming values, so that they cannot be chosen one step at a time."""


class CannotFollow(Exception):
    """The algorithm does something with its values that cannot be done with symbols."""


class World(ABC, Generic[Knowledge]):
    agents: Market  # as played: only the names and the size count
    start: Knowledge

    def __init__(self) -> None:
        self.work = 0  # besides the algorithm's calls, and counted like them
        self.interruption: Exception | None = None
        self.was_read_ahead = False
        self.assumptions: set[str] = set()

    @abstractmethod
    def choices(self, depth: int) -> Sequence[int]:
        """The numbers of the profiles that may come on a step."""

    @abstractmethod
    def profile(self, number: int) -> Profile: ...

    @abstractmethod
    def coming(self, depth: int) -> Sequence[Profile] | None: ...

    def enter(self, knowledge: Knowledge, script: Script) -> None:
        """A call is about to be made from there."""
        return None

    def leave(self, knowledge: Knowledge) -> Knowledge:
        """What is known once that call is over."""
        return knowledge

    @abstractmethod
    def after(self, knowledge: Knowledge, history: History, profile: int) -> Knowledge | None:
        """None if the history's last step is unfair or not allowed."""

    @abstractmethod
    def witness(self, profiles: Sequence[int]) -> Market:
        """A market on which the run that has just failed does fail."""

    def example(self, knowledge: Knowledge) -> Market | None:
        """If the world is not one of numbers: a market on which a run so far would go the same way."""
        return None

    def mark(self, knowledge: Knowledge) -> object:
        """By which another process can tell that it has come to the same point."""
        return None

    def coming_choices(self, depth: int) -> Sequence[Profile]:
        return [self.profile(number) for number in self.choices(depth)]

    def is_no_more_envious(self, knowledge: Knowledge, history: History, earlier: History) -> bool:
        """If the world is not one of numbers: whether that is certain of a run, against an earlier point of it."""
        return False

    def identity(self, knowledge: Knowledge, depth: int, horizon: int | None, promises: Promises) -> Iterable[Hashable]:
        """Keys under which runs of a memoryless algorithm have the same futures."""
        return ()

    def stop(self, why: Exception) -> NoReturn:
        self.interruption = self.interruption or why
        raise Stop


class Numbers(World[Packed]):
    """One market."""

    _packing: Packing  # of the first integers of a state, which decide what is fair

    def __init__(self, market: Market, rules: Rules, in_advance: bool) -> None:
        super().__init__()
        self.market, self.in_advance = market, in_advance
        self.agents = with_dummies(market, rules)

    def choices(self, depth: int) -> Sequence[int]:
        return range(len(self.market.profiles)) if self.market.kind == "menu" else [profile_index(self.market, depth)]

    def profile(self, number: int) -> Profile:
        return self.agents.profiles[number]

    def coming_choices(self, depth: int) -> Sequence[Profile]:
        return self.agents.profiles if self.market.kind == "menu" else super().coming_choices(depth)

    def difficulty(self, knowledge: Packed, depth: int) -> tuple[Hashable, int, int]:
        """What two states must share, the fields in which one must be no harder than the other, and their guards."""
        packing, when = self._packing, depth if self.market.kind == "steps" else None
        state = knowledge[: len(packing.start)]
        return (when, packing.difficulty(state), self._guards) if packing.can_loop else ((when, state), 0, 0)

    @cached_property
    def _guards(self) -> int:
        return self._packing.difficulty_guards

    def coming(self, depth: int) -> Sequence[Profile] | None:
        if not self.in_advance or self.market.kind == "static":
            return None
        if self.market.kind == "menu":
            self.stop(LooksAhead())
        self.was_read_ahead = True
        return self.agents.profiles[depth + 1 :]

    def witness(self, profiles: Sequence[int]) -> Market:
        if self.market.kind == "static" or self.was_read_ahead:
            return self.market
        return with_profiles(self.market, [self.market.profiles[number] for number in profiles], "steps")


class LargeNumbers(Numbers):
    """It keeps no state and judges no step. Its runs are audited whole when they are over, which is far quicker."""

    start = ()

    def after(self, knowledge: Packed, history: History, profile: int) -> Packed:
        return knowledge


class NumbersByEnvy(Numbers):
    """Under the paper's rules. With `anonymous`, a menu must hold all the renamings of its profiles."""

    def __init__(self, market: Market, rules: Rules, tracker: Tracker | None, in_advance: bool) -> None:
        super().__init__(market, rules, in_advance)
        self.played, exact = as_played(market, rules), self.agents
        if tracker is None or not tracker.suits(exact):
            known = tracker.values if tracker and len(tracker.values) < 20 else frozenset()
            tracker = Tracker(exact.size, exact.values | known, rules)
        self.tracker, self._packing, self.start = tracker, tracker.packing, tracker.packing.start
        self._rows = [tracker.agents(profile) for profile in exact.profiles]

    def after(self, knowledge: Packed, history: History, profile: int) -> Packed | None:
        step = history.past[-1]
        if self.played.rules.max_weight and self.played.barred_pairs(profile, step):
            return None
        return self.tracker.after(knowledge, self._rows[profile], step)

    def identity(self, knowledge: Packed, depth: int, horizon: int | None, promises: Promises) -> Iterator[Hashable]:
        packing, (n, m) = self.tracker.packing, self.market.size
        if (
            promises.guided_only_by_positive_envy and horizon is not None
        ):  # envy this far below 0 cannot turn positive in time
            knowledge = packing.forget(knowledge, (horizon - depth) * packing.top)
        yield knowledge, depth if self.market.kind == "steps" else None
        if self.market.kind == "menu" and promises.anonymous and n == m <= 5:
            yield self.tracker.up_to_renaming(knowledge)


class NumbersByComparisons(Numbers):
    """Under any rules. Beside their state, two more settle the envy and allowances that an algorithm can see."""

    def __init__(self, market: Market, rules: Rules, in_advance: bool) -> None:
        super().__init__(market, rules, in_advance)
        for_both = (replace(requirement, side=None) for requirement in rules.requirements)
        first = rules.requirements[0]
        envy = with_requirements(rules, Requirement(up_to=first.up_to, every=first.every))
        seen = with_requirements(rules, *for_both), replace(envy, signed=True)
        layers = [as_played(market, each) for each in dict.fromkeys((rules, *seen))]
        self.played = layers[0]
        self._packings = [packing_for([layer]) for layer in layers]
        self._packing = self._packings[0]
        self._moves = cache(lambda profile, step: [packing.move(profile, step) for packing in self._packings])
        self.start = tuple(chain(*(packing.start for packing in self._packings)))

    def after(self, knowledge: Packed, history: History, profile: int) -> Packed | None:
        step, rest = history.past[-1], iter(knowledge)
        states, moves = [tuple(islice(rest, len(each.start))) for each in self._packings], self._moves(profile, step)
        if repeats_a_pair(self.played.rules, step):
            return None
        if self.played.barred_pairs(profile, step) or not self._packings[0].fair_among(states[0], moves[:1]):
            return None
        return tuple(chain(*(each.after(state, move) for each, state, move in zip(self._packings, states, moves))))

    def identity(self, knowledge: Packed, depth: int, horizon: int | None, promises: Promises) -> Iterator[Hashable]:
        yield knowledge, depth if self.market.kind == "steps" else None
