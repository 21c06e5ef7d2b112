"""The hunt for values that change from step to step: a local search in which schedules gain weight.

A market costs the total weight of its fair schedules, so a counterexample costs 0. One or two entries are changed at a
time, and a change is kept if the cost does not rise by much. Plain annealing would fail, because almost everywhere a
few schedules survive. So those that keep surviving gain weight, until the search prefers any others to them.

Only the requirements that are running sums over all matches, and the user's definitions, are looked at, and all steps
are allowed. What fails then fails under the whole question too.
"""

from collections.abc import Iterator
from itertools import count, product
from typing import NamedTuple

import numpy as np

from ....market.classes.market_class import entries_of, entry_count
from ....market.fairness.notions.notion import Comparison, Notion
from ....market.model.allowed import steps_within
from ....market.model.market import Market
from ....market.model.profile import seen_from
from ....market.model.values import common_denominator
from ....market.support.deadline import Deadline
from .annealing_kernel import FOUND, NO_RELIEF, Position, Tree, anneal
from .branches import branches_for, numbered_profiles
from .question import HuntQuestion, levels_of, starting_levels, summed_requirements
from .tasks import Tally

_TRIES, _TRIES_OF_A_USUAL_TASK = 200_000, 5000  # the shortest run, which takes a second; and half a prover's pause
_MOST_WEIGHTS = 2**18  # beyond this, schedules share their weights


class Descent(NamedTuple):
    seed: int
    tries: int

    @property
    def weight(self) -> int:
        return self.tries // _TRIES_OF_A_USUAL_TASK


def runs(_: HuntQuestion) -> Iterator[Descent]:
    """Every other one is twice as long, every fourth four times, and so on."""
    return (Descent(seed, _TRIES * min(seed & -seed, 64)) for seed in count(1))


class Annealer:
    """One thread's."""

    def __init__(self, question: HuntQuestion, deadline: Deadline) -> None:
        self.question, self.deadline, self.levels = question, deadline, levels_of(question.markets)
        markets, horizon = question.markets, question.horizon or 0
        self.entries = entry_count(markets) * min(horizon, markets.period or horizon)
        self.tree, self.starts = self._tree(horizon), starting_levels(question)
        self.position = Position(
            values=np.zeros(self.entries + 1, np.int64),
            states=np.zeros((horizon + 1, len(self.tree.asked[0]), 1 + max([1, *self.tree.kept])), np.int64),
            taken=np.zeros((horizon + 1, 2), np.int64),
            weights=np.zeros(min(question.moves**horizon, _MOST_WEIGHTS), np.float64),
            random=np.zeros(1, np.uint64),
            stop=np.zeros(1, np.int64),
        )

    def _tree(self, horizon: int) -> Tree:
        markets, rules, size = self.question.markets, self.question.rules, self.question.size
        scale, each, profiles = common_denominator(self.levels), entry_count(markets), numbered_profiles(self.question)
        compared = [
            (requirement, notion, agents, comparison)
            for requirement, notion in summed_requirements(self.question)
            for side in requirement.sides
            for agents in [(size if notion.judges_dummies else markets.size)[side]]
            for i in range(agents if notion.values_by_holder else markets.size[side])
            for comparison in notion.comparisons(side, i, agents, [1])
        ]
        moves, tables = list(steps_within([range(size[1])] * size[0], rules)), dict[tuple[tuple[int, int], ...], int]()

        def table(notion: Notion, comparison: Comparison, agents: int, holder: int, entry: int) -> int:
            values = (int(level * scale) if entry else 0 for level in self.levels)
            effects = (notion.effect(comparison, agents, holder, value) for value in values)
            return tables.setdefault(
                tuple((rise, NO_RELIEF if by is None else by) for rise, by in effects), len(tables)
            )

        starts, touches = [0], list[tuple[int, int, int]]()
        for t, move in product(range(horizon), moves):
            sides = profiles[t].sides
            for number, (_, notion, agents, comparison) in enumerate(compared):
                for holder, partner in seen_from(comparison.side, move):
                    if holder in (comparison.agent, comparison.rival) or comparison.rival is None:
                        entry = int(sides[comparison.side][notion.valuer(comparison.agent, holder)][partner])
                        touches.append((number, entry, table(notion, comparison, agents, holder, entry)))
            starts.append(len(touches))
            self.deadline.check()
        return Tree(
            moves=len(moves),
            starts=np.array(starts, np.int64),
            touches=np.array(touches, np.int64).reshape(-1, 3),
            effects=np.array(list(tables), np.int64).reshape(len(tables), len(self.levels), 2),
            asked=np.array([[part[0].is_asked(t + 1) for part in compared] for t in range(horizon)], np.bool_),
            kept=np.array(
                [0 if part[1].allows_the_least_relief else min(part[1].up_to, 2 * horizon) for part in compared],
                np.int64,
            ),
            rows=each if markets.one_sided else 0,
            distinct=markets.distinct or 0,
            same_order=markets.same_order,
            branches=branches_for(self.question),
            first_beginnings=np.cumsum([0, *(min(len(moves) ** t, 2**32) for t in range(1, horizon))], dtype=np.int64),
        )

    def stop(self) -> None:
        """From another thread."""
        self.position.stop[0] = 1

    def fails(self, market: Market) -> bool:
        """False also where it has other values than the hunt's."""
        entries = entries_of(market, self.question.markets)[: self.entries]
        if not set(entries) <= set(self.levels):
            return False
        self.position.values[1:] = [self.levels.index(value) for value in entries]
        return anneal(self.tree, self.position, 0) == FOUND


def work(run: Descent, annealer: Annealer) -> Tally:
    position, random = annealer.position, np.random.default_rng(run.seed)
    position.values[:] = annealer.starts[random.integers(len(annealer.starts))]  # all alike
    position.random[0] = random.integers(1, 2**63)
    outcome = anneal(annealer.tree, position, run.tries)
    annealer.deadline.check()
    return Tally(run.tries, found=[annealer.levels[at] for at in position.values[1:]] if outcome == FOUND else None)
