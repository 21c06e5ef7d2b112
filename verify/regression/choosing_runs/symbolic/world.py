"""A whole class as one world, whose values are symbols.

The algorithm's own code is run, and forks as `forking.py` says. After each step z3 is asked whether any market in the
run's region makes the step unfair. If every fork is followed and none does, that is a proof for the class.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NoReturn, cast

from .....algorithms import calling
from .....algorithms.history import History
from .....market.classes.market_class import MarketClass, entry_count, market_from, member_profile
from .....market.fairness.definitions import own_views, views
from .....market.fairness.rule_properties import ONLY_GROWN_BUNDLES, holds
from .....market.model.allowed import allowed_steps, total_value
from .....market.model.market import Market, assemble, uniform_market
from .....market.model.profile import Profile, Step, rivals
from .....market.model.rules import Rules, repeats_a_pair
from .....market.model.steps import padded, with_dummies
from .....market.model.values import Value
from ..picks import Script
from ..runs import Runner
from ..worlds import CannotFollow, World
from .forking import Forking
from .regions import Point, Region, RegionSolver, Ways
from .symbols import Symbol, SymbolicProfile

CALLS_PER_QUESTION = 20  # a question to z3 takes about as long as so many calls


class Symbols(World[Region], Forking):
    def __init__(self, markets: MarketClass, horizon: int, runner: Runner) -> None:
        super().__init__()
        self.markets, self.rules, self.own_code = markets, runner.rules, runner.caller.own_code
        self.caller, self.slots = runner.caller, max(horizon, 1) if markets.dynamic else 1
        self.agents = with_dummies(uniform_market(markets.size), self.rules)
        each = entry_count(markets)
        self.solver = RegionSolver(each * self.slots, markets.values, runner.deadline)
        symbols = cast(list[Value], [Symbol({variable: 1}, self) for variable in range(each * self.slots)])
        profiles = [member_profile(markets, symbols[at : at + each]) for at in range(0, len(symbols), each)]
        self._profiles = [SymbolicProfile(*(padded(p) if self.rules.mode == "rounds" else p).sides) for p in profiles]
        self.start = self._region = Region((), {}, {}, self.solver.least < 0)
        self._script = Script()
        self._ways: dict[tuple[Step, ...], Ways] = {}  # in which the last of these steps can fail
        self._unfair: tuple[Ways, Point] | None = None
        self.is_listening = False  # to the algorithm: a symbol that it has kept in a log can be printed afterwards

    def choices(self, depth: int) -> Sequence[int]:
        return [depth if self.markets.dynamic else 0]

    def profile(self, number: int) -> Profile:
        return self._profiles[number]

    def coming(self, depth: int) -> Sequence[Profile] | None:
        self.was_read_ahead |= self.markets.dynamic == "offline"
        return self._profiles[depth + 1 :] if self.markets.dynamic == "offline" else None

    def enter(self, knowledge: Region, script: Script) -> None:
        self._region, self._script, self._unfair, self.is_listening = knowledge, script, None, True

    def leave(self, knowledge: Region) -> Region:
        self.is_listening = False
        return self._region

    def _point(self, region: Region, ways: Ways) -> Point | None:
        self.work += CALLS_PER_QUESTION
        with self.caller.off_the_clock():
            return self.solver.point(region, ways)

    def cannot_follow(self, why: str) -> NoReturn:
        self.stop(CannotFollow(f"{why} ({self.own_code.place_of_call(calling.__file__)})"))

    def assume(self, what: str) -> None:
        self.assumptions.add(what)

    def after(self, knowledge: Region, history: History, profile: int) -> Region | None:
        if (steps := tuple(history.past)) not in self._ways:
            ways = self._as_constraints(self._ways_to_fail(history))
            for requirement, _, v, X in own_views(self.agents, self.rules, history.matches()):
                ways += self._ways_to_break_a_definition(requirement, v, X)
            self._ways[steps] = ways
        if (point := self._point_in_one_of(self._ways[steps], knowledge)) is not None:
            self._unfair = self._ways[steps], point
            return None
        return knowledge

    def is_no_more_envious(self, knowledge: Region, history: History, earlier: History) -> bool:
        """Under EFk on goods no allowance ever falls, so the envy alone tells whether a state is harder."""
        size = self.agents.size
        now, then = history.envy(size), earlier.envy(size)
        rises = self._as_constraints([now[side][i][j] - then[side][i][j]] for side, i, j in rivals(size))
        return self._point_in_one_of(rises, knowledge) is None

    def _ways_to_fail(self, history: History) -> Iterator[Iterable[Value]]:
        """The last step fails if all the amounts of one way are positive."""
        rules, step, profile = self.rules, history.past[-1], history.profiles[-1]
        if history.forbidden.union(*(history.past[:-1] if rules.no_repeats else ())).intersection(step):
            yield []
        if repeats_a_pair(rules, step):
            yield []
        if any(each.is_po for each in rules.requirements):
            raise CannotFollow("PO cannot be asked of symbolic values")
        for notion, side, i, bundles in views(self.agents, rules, history.matches()):
            envied = {pair[side] for pair in step} if holds(rules, ONLY_GROWN_BUNDLES) else set(range(len(bundles)))
            yield from notion.ways_to_be_unfair(i, envied - {i}, bundles)
        if rules.max_weight:
            for other in filter(history.forbidden.isdisjoint, allowed_steps(profile, Rules(rules.mode))):
                yield [total_value(profile, other) - total_value(profile, step)]

    def witness(self, profiles: Sequence[int]) -> Market:
        ways, point = self._unfair or ([[]], self._region.point)
        market = self._market(self.solver.small_point(self._region, ways, point))
        if self.markets.dynamic and not self.was_read_ahead:
            return assemble(market.profiles[: len(profiles)], "steps")
        return market

    def example(self, knowledge: Region) -> Market:
        return self._market(self.solver.whole_point(knowledge, knowledge.point))

    def mark(self, knowledge: Region) -> object:
        return knowledge.constraints

    def _market(self, point: Point) -> Market:
        variables = range(entry_count(self.markets) * self.slots)
        return market_from([point.get(variable, self.solver.least) for variable in variables], self.markets)
