"""The formulas of a user's definitions, as a table that compiled code can follow.

A *branch* tests one inequality, and says where to go on if it holds and if it does not. A formula is the number of its
first branch, or at once `HOLDS` or `FAILS`.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, product
from typing import NamedTuple, cast

import numpy as np

from ....market.classes.market_class import entry_count, member_profile
from ....market.fairness.definitions import own_views
from ....market.language.source import DefinitionError
from ....market.language.unknowns import CONSTANT, Junction, LinearInequality, Truth
from ....market.model.allowed import steps_within
from ....market.model.market import uniform_market
from ....market.model.profile import Profile
from ....market.model.steps import padded
from ....market.model.values import Value, common_denominator, exact
from ....market.support.array_types import Ints
from ....market.support.deadline import check_limits
from .question import HuntQuestion, formulas_to_work_out, levels_of

HOLDS, FAILS = -1, -2
_MOST_BRANCHES = 3_000_000


class Branches(NamedTuple):
    rows: Ints  # the first term and the end of the terms; what their sum must be above; where to go on, and else
    terms: Ints  # rows of an entry and its multiple
    levels: Ints  # as whole numbers
    of_the_class: int
    of_beginnings: Ints  # of schedules, the shorter ones first. It is empty if no definition is asked


class _DoesNotFit(Exception):
    """In machine words, or in memory."""


def numbered_profiles(question: HuntQuestion) -> list[Profile]:
    """With the number of each entry in its place. Entry 0 is any value that is always 0."""
    markets, horizon, each = question.markets, question.horizon or 0, entry_count(question.markets)
    firsts = (1 + t % (markets.period or horizon) * each for t in range(horizon))
    profiles = [member_profile(markets, range(first, first + each)) for first in firsts]
    return list(map(padded, profiles)) if question.rules.mode == "rounds" else profiles


@lru_cache(maxsize=1)  # the threads of one hunt share it
def branches_for(question: HuntQuestion) -> Branches:
    """A requirement that does not fit counts as met, and a class as empty. Neither makes a false counterexample."""
    table, profiles, rules = _Table(levels_of(question)), numbered_profiles(question), question.rules
    agents, of_the_class, of_beginnings = uniform_market(question.size), HOLDS, []
    for condition in question.markets.such_that:
        v = [[profile.left[i][0] for profile in profiles] for i in range(question.size[0])]
        try:
            of_the_class = table.first_branch(condition.formula(len(v), len(profiles)), v, of_the_class)
        except _DoesNotFit:
            of_the_class = FAILS
    moves = list(steps_within([range(question.size[1])] * question.size[0], rules))
    for length in range(1, len(profiles) + 1) if formulas_to_work_out(question) else ():
        for steps in product(moves, repeat=length):
            check_limits()
            first = HOLDS
            for each, _, v, X in own_views(agents, rules, list(zip(profiles, steps))):
                with suppress(DefinitionError, _DoesNotFit):
                    if each.definition and each.better_than is None:
                        first = table.first_branch(
                            each.definition.formula(len(v), len(v[0]), X, exact(each.factor)), v, first
                        )
            of_beginnings.append(first)
    rows, terms = np.array(table.rows, np.int64).reshape(-1, 5), np.array(table.terms, np.int64).reshape(-1, 2)
    return Branches(rows, terms, np.array(table.levels, np.int64), of_the_class, np.array(of_beginnings, np.int64))


class _Table:
    def __init__(self, levels: Sequence[Value]) -> None:
        self.scale = common_denominator(levels)
        self.levels = [int(level * self.scale) for level in levels]
        self._greatest = max(self.scale, *map(abs, self.levels))
        self.rows, self.terms = list[tuple[int, int, int, int, int]](), list[tuple[int, int]]()
        self._places: dict[tuple[tuple[int, int], ...], int] = {}  # of the first term of each sum

    def first_branch(self, truth: Truth, v: Sequence[Sequence[Value]], if_true: int) -> int:
        """`v` has the numbers of the entries."""
        return self._branch(truth, list(map(int, chain(*v))), if_true, FAILS)

    def _branch(self, truth: Truth, entries: list[int], if_true: int, if_false: int) -> int:
        if isinstance(truth, bool):
            return if_true if truth else if_false
        if isinstance(truth, Junction):
            rest = if_true if truth.needs_all else if_false
            for part in reversed(truth.parts):
                rest = self._branch(part, entries, *((rest, if_false) if truth.needs_all else (if_true, rest)))
            return rest
        inequality = cast(LinearInequality, truth)
        if len(self.rows) > _MOST_BRANCHES or sum(abs(each) for _, each in inequality.terms) * self._greatest >= 2**62:
            raise _DoesNotFit
        terms = tuple((entries[at], each) for at, each in inequality.terms if at != CONSTANT and entries[at])
        if terms not in self._places:
            self._places[terms] = len(self.terms)
            self.terms += terms
        floor = -dict(inequality.terms).get(CONSTANT, 0) * self.scale - (0 if inequality.is_strict else 1)
        self.rows.append((self._places[terms], self._places[terms] + len(terms), floor, if_true, if_false))
        return len(self.rows) - 1
