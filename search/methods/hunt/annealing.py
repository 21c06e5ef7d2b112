"""The hunt for values that change from step to step: a local search in which schedules gain weight.

A market costs the total weight of its fair schedules, so a counterexample costs 0. One or two entries are changed at a
time, and a change is kept if the cost does not rise by much. Plain annealing would fail, because almost everywhere a
few schedules survive. So those that keep surviving gain weight, until the search prefers any others to them.

Only the requirements that are running sums over all matches, the user's definitions, and PO among a few items are
looked at, and all steps are allowed. What fails then fails under the whole question too.

Long runs use small whole values. Short ones use powers of 2, and may start from a known counterexample to a similar
question. The others start from a market whose values are all alike.
"""

from collections.abc import Iterator
from itertools import count, cycle, product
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
from .question import HuntQuestion, levels_of, palettes_of, starting_levels, steps_asked_for_po, summed_requirements
from .tasks import Tally

_WORK, _WORK_OF_A_USUAL_TASK = 200_000_000, 5_000_000  # a long run, which takes two seconds; and a prover's pause
_SHORT_RUNS = 10  # that together take as long
_GREATEST_RESCALED = 20  # of a start whose values are no levels
_MOST_WEIGHTS = 2**18  # beyond this, schedules share their weights


class Descent(NamedTuple):
    seed: int
    work: int
    palette: int = 0
    start: int | None = None  # among the question's

    @property
    def weight(self) -> int:
        return self.work // _WORK_OF_A_USUAL_TASK


def runs(question: HuntQuestion) -> Iterator[Descent]:
    """Each round has short runs and a long one. Every other is twice as long, every fourth four times, and so on."""
    starts, seeds = cycle([*range(len(question.starts)), None]), count(2**32)
    for number in count(1):
        times = min(number & -number, 64)
        for _ in range(_SHORT_RUNS * times if question.starts or not question.markets.values else 0):
            yield Descent(next(seeds), _WORK // _SHORT_RUNS, -1, next(starts))
        yield Descent(number, _WORK * times)


class Annealer:
    """One thread's."""

    def __init__(self, question: HuntQuestion, deadline: Deadline) -> None:
        self.question, self.deadline, self.levels = question, deadline, levels_of(question)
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
            work=np.zeros(2, np.int64),
            palette=np.arange(len(self.levels)),
            rival=np.zeros(horizon, np.int64),
            gains=np.zeros(markets.size[0], np.int64),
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
            is_po_asked=np.isin(np.arange(1, horizon + 1), steps_asked_for_po(self.question)),
            table=np.array([[profile.left[i][0] for i in range(size[0])] for profile in profiles], np.int64),
            branches=branches_for(self.question),
            first_beginnings=np.cumsum([0, *(min(len(moves) ** t, 2**32) for t in range(1, horizon))], dtype=np.int64),
        )

    def lengthened(self, market: Market, random: np.random.Generator) -> list[int]:
        """The places of the levels nearest to its values, with copies of some steps put in anywhere."""
        each, levels = entry_count(self.question.markets), np.array(self.levels, np.float64)
        values = np.array(entries_of(market, self.question.markets), np.float64).reshape(-1, each)
        if not self.question.markets.values and (greatest := np.abs(values).max()):
            values *= (
                1 if greatest <= np.abs(levels).max() and not np.any(values % 1) else _GREATEST_RESCALED / greatest
            )
        steps = list(np.abs(values[:, :, None] - levels).argmin(axis=2))
        while len(steps) * each < self.entries:
            steps.insert(random.integers(len(steps) + 1), steps[random.integers(len(steps))])
        return [int(place) for place in np.concatenate(steps)[: self.entries]]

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
    palette = [annealer.levels.index(level) for level in palettes_of(annealer.question)[run.palette]]
    position, random = annealer.position._replace(palette=np.array(palette)), np.random.default_rng(run.seed)
    position.values[:] = random.choice([at for at in annealer.starts if at in palette] or annealer.starts)  # all alike
    if run.start is not None:
        position.values[1:] = annealer.lengthened(annealer.question.starts[run.start], random)
    position.random[0] = random.integers(1, 2**63)
    outcome = anneal(annealer.tree, position, run.work)
    annealer.deadline.check()
    found = [annealer.levels[at] for at in position.values[1:]] if outcome == FOUND else None
    return Tally(int(position.work[1]), found=found)
