"""Algorithm 2 over symbols: Lemma 5.2 and Theorem 5.1. A state is how often each pair has met, without bound."""

from collections.abc import Sequence
from itertools import combinations, permutations, product

import z3

from ....market.model.profile import Pair
from .logic import Obligation, Table, Term, bounded, every, flipped, no_cycle, ranked, some, table


class SymbolicMatch:
    """`likes[side][i][k]` is true where the value is 1."""

    def __init__(self, likes: Sequence[Table], counts: Table) -> None:
        self.likes, self.counts = likes, counts
        self.size = len(likes[0]), len(likes[1])
        self.pairs = list(product(range(self.size[0]), range(self.size[1])))

    def desired(self, x: Pair) -> Term:
        return z3.Or(self.likes[0][x[0]][x[1]], self.likes[1][x[1]][x[0]])

    def may_start(self, x: Pair) -> Term:
        return z3.Or(self.desired(x), z3.Not(some(map(self.desired, self.pairs))))

    def envy(self, side: int, x: Pair | None = None) -> Table:
        """Before this step or, given `x`, after it."""
        counts = [
            [count + 1 if (i, k) == x else count for k, count in enumerate(row)] for i, row in enumerate(self.counts)
        ]
        bundles = flipped(counts) if side else counts
        worth = [
            [sum(z3.If(like, n, 0) for like, n in zip(row, bundle)) for bundle in bundles] for row in self.likes[side]
        ]
        return [[theirs - row[i] for theirs in row] for i, row in enumerate(worth)]

    def steals(self, x: Pair) -> list[tuple[Term, Pair]]:
        """The loop's condition for each agent who could take a place in `x`, and the match that results."""
        return [
            (envy[i][x[side]] > 1, (i, x[1]) if side == 0 else (x[0], i))
            for side in (0, 1)
            for envy in [self.envy(side, x)]
            for i in range(self.size[side])
            if i != x[side]
        ]

    def only_symmetric_cycles(self) -> Term:
        (n, m), likes, rules = self.size, self.likes, []
        for length in range(2, min(n, m) + 1):
            for (first, *rest), right in product(combinations(range(n), length), permutations(range(m), length)):
                for others in permutations(rest) if right[0] < right[-1] else ():
                    left = (first, *others)
                    edges = [*zip(left, right), *zip((*others, first), right)]
                    mutual = every(z3.And(likes[0][i][k], likes[1][k][i]) for i, k in edges)
                    rules.append(z3.Implies(every(map(self.desired, edges)), mutual))
        return every(rules)


def obligations(n: int, m: int) -> dict[str, Obligation]:
    """The invariant: only desired pairs have met, and all envy is at most 1. By symmetry, x is the pair (0, 0).

    The counts range over the reals, which proves more. With an empty desire graph all values are 0.
    """
    context = z3.Context()
    state = SymbolicMatch(
        [table(z3.Bool, "left", n, m, context), table(z3.Bool, "right", m, n, context)],
        table(z3.Real, "met", n, m, context),
    )
    envy, x = [state.envy(side) for side in (0, 1)], (0, 0)
    rank = [table(z3.Int, f"rank{side}", 1, size, context)[0] for side, size in enumerate((n, m))]
    facts = [count >= 0 for row in state.counts for count in row]
    only_desired = every(z3.Or(state.desired((i, k)), state.counts[i][k] == 0) for i, k in state.pairs)
    is_bounded, steals = every(bounded(side, 1) for side in envy), state.steals(x)
    return {
        # The measure lies between 0 and n + m - 2, which bounds the number of iterations.
        "5.2": Obligation(
            {"acyclic": every(map(ranked, envy, rank))},
            facts,
            [z3.Implies(c, rank[0][y[0]] + rank[1][y[1]] < rank[0][0] + rank[1][0]) for c, y in steals],
        ),
        "invariant": Obligation(
            {"bounded": is_bounded},
            facts,
            [
                *(z3.Implies(c, state.desired(y)) for c, y in steals),
                z3.Or(some(c for c, _ in steals), every(bounded(state.envy(side, x), 1) for side in (0, 1))),
            ],
        ),
        # All cycles of one length are renamings of each other, so one of each is enough.
        "no envy cycle": Obligation(
            {"only symmetric cycles": state.only_symmetric_cycles(), "only desired pairs": only_desired},
            facts,
            [
                no_cycle([row[:length] for row in side[:length]])[-1]
                for side in envy
                for length in range(2, len(side) + 1)
            ],
        ),
    }
