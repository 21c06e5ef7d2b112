"""Whether markets of a class fail, within a budget of work. Cheap methods go first.

The hunt asks about millions of markets, and nearly all of them last. So each first gets a few greedy dives, which
usually find a lasso. Only a market that resists those gets the complete search, and one that is too hard for that too
is passed over. How much work a market took is its rating, by which the hunt tells which markets are nearly
counterexamples.
"""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np

from ....market.classes.market_class import market_from
from ....market.model.market import Market, assemble
from ....market.model.played import as_played
from ....market.model.profile import Profile
from ....market.model.values import Value, common_denominator
from ....market.support.array_types import Ints
from ....market.support.deadline import Deadline
from ....verify.engines.kernel.decide import FOREVER, HORIZON, NO_HORIZON, decide, forget
from ....verify.engines.kernel.merging import merger_for
from ....verify.engines.kernel.moves import load
from ....verify.engines.kernel.workspace import Workspace, class_workspace
from ....verify.engines.portfolio import briefly
from ....verify.engines.question import Question
from ....verify.engines.symmetry import Symmetry
from ....verify.solving.deciding import is_impossible
from .dives import GAVE_UP, Diver, dive_batch
from .question import HuntQuestion

FAILS, UNDECIDED = -1, 2**40  # otherwise a market lasts, and its rating is the effort of showing that
_TABLE_BYTES, _HARD_WORK = 2**28, 2 * 10**8  # for one market


def is_compiled(question: HuntQuestion) -> bool:
    return _workspace(question) is not None


def _workspace(question: HuntQuestion) -> Workspace | None:
    return class_workspace(question.markets.size, question.whole_values, question.rules, question.depth)


class Judge:
    """One thread's. The exact engine stands in where the values or the steps do not fit the kernel."""

    def __init__(self, question: HuntQuestion, deadline: Deadline) -> None:
        self.question, self.deadline, self.space = question, deadline, _workspace(question)
        self.horizon = NO_HORIZON if question.horizon is None else question.horizon
        if space := self.space:
            cost = question.moves * space.layout.words  # of one step, in words
            most_states = max(min(_TABLE_BYTES // (8 * space.state_words), _HARD_WORK // cost), 2**10)
            self.tables = space.table(2**10), space.table(1 << most_states.bit_length() - 1)
            self.long_dive = min(3000 * question.loop, _HARD_WORK // 4 // cost)
            length = min(3 * question.loop + 6, question.depth)
            states, taken = np.zeros((length, space.state_words), np.uint64), np.zeros(length, np.int64)
            self.diver = Diver(
                states, taken, np.zeros(prod(question.size), np.int64), np.zeros(1, np.uint64), space.path.status
            )

    def stop(self) -> None:
        """From another thread."""
        if self.space:
            self.space.stop()

    def fails(self, market: Market) -> bool:
        """False also where it is undecided."""
        values, entries = sorted(market.values), market.profiles[0].entries()
        return next(self.ratings(values, np.array([[values.index(value) for value in entries]]))) == FAILS

    def ratings(self, values: Sequence[Value], entries: Ints) -> Iterator[int]:
        """Of markets whose entries, of both sides, are given as places among the values."""
        scale = common_denominator(self.question.markets.values or values)
        if not self.space or not {value * scale for value in values} <= set(self.space.values):
            yield from (self._exact_rating([values[place] for place in row]) for row in entries.tolist())
            return
        (n, m), size = self.question.markets.size, self.question.size
        whole = np.array([int(value * scale) for value in values])[entries]
        lefts, rights = (np.zeros((len(entries), *shape), np.int64) for shape in (size, size[::-1]))
        lefts[:, :n, :m], rights[:, :m, :n] = whole[:, : n * m].reshape(-1, n, m), whole[:, n * m :].reshape(-1, m, n)
        lefts, rights, self.diver.random[0] = self.space.encoded(lefts), self.space.encoded(rights), 0
        for at, effort in enumerate(self._dive(self.space, lefts, rights, 60 * self.question.loop)):
            yield (
                self._hard_rating(self.space, lefts[at : at + 1], rights[at : at + 1]) if effort == GAVE_UP else effort
            )

    def _dive(self, space: Workspace, lefts: Ints, rights: Ints, budget: int) -> list[int]:
        efforts = np.zeros(len(lefts), np.int64)
        dive_batch(lefts, rights, space.layout, space.moves, self.diver, self.horizon, budget, efforts)
        self.deadline.check()
        return list(efforts.tolist())

    def _hard_rating(self, space: Workspace, lefts: Ints, rights: Ints) -> int:
        spent, (n, m) = 60 * self.question.loop, self.question.markets.size
        whole = (space.decoded(side) for side in (lefts[0, :n, :m], rights[0, :m, :n]))
        sides = (tuple(map(tuple, side.tolist())) for side in whole)
        played = as_played(assemble([Profile(*sides)]), self.question.rules)
        symmetry = Symmetry(played, twins_only=True)
        for table, budget in zip(self.tables, (self.long_dive, 0)):
            if symmetry and not budget:  # in the last attempt, the other renamings repay finding them
                symmetry = Symmetry(played)
            count, merger = load(space.layout, space.moves, lefts[0], rights[0]), merger_for(symmetry, len(table.notes))
            outcome = decide(space.layout, space.moves, count, self.horizon, table, merger, space.path)
            spent += int(space.path.status["used"][0])
            forget(table, space.path)
            if outcome >= 0 or outcome in (FOREVER, HORIZON):
                return FAILS if outcome >= 0 else spent
            if (effort := self._dive(space, lefts, rights, budget)[0]) != GAVE_UP:
                return spent + effort
            spent += budget
        return UNDECIDED

    def _exact_rating(self, entries: list[Value]) -> int:
        markets = self.question.markets
        market = market_from(entries[: len(entries) // 2] if markets.symmetric else entries, markets)
        single = Question(market, self.question.rules, self.question.horizon, self.deadline)
        if not (answer := briefly(single)):
            return UNDECIDED
        return FAILS if is_impossible(single, answer) else len(answer.steps)
