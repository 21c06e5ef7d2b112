"""Algorithm 1 over symbols: Lemmas 3.1 to 3.9.

Values and envy are counted in units of 1 - a, so that values are 0 or 1 and the bound is 1; in a
round all bundles grow alike, so a cancels (Lemma 3.3). Envy is any integer, however far below 0. The
right agents are numbered so that the tentative matching is the identity, which loses no generality.
"""

from collections.abc import Sequence
from itertools import permutations

import z3

from .logic import (
    Obligation,
    Table,
    Term,
    bounded,
    cycles,
    every,
    flipped,
    no_cycle,
    pairs,
    ranked,
    some,
    table,
)

Matching = Sequence[int]  # each left agent's partner


class SymbolicRound:
    def __init__(self, values: Sequence[Table], envy: Sequence[Table]) -> None:
        self.values, self.envy, self.n = values, envy, len(values[0])

    def partners(self, x: Matching, side: int) -> Matching:
        return x if side == 0 else sorted(range(self.n), key=x.__getitem__)

    def envy_after(self, x: Matching, side: int) -> Table:
        v, partner = self.values[side], self.partners(x, side)
        return [
            [self.envy[side][i][j] + v[i][partner[j]] - v[i][partner[i]] for j in range(self.n)] for i in range(self.n)
        ]

    def weight(self, x: Matching) -> Term:
        return sum(self.values[0][i][k] + self.values[1][k][i] for i, k in enumerate(x))

    def is_maximum(self, x: Matching) -> Term:
        weight = self.weight(x)
        return every(weight >= self.weight(other) for other in permutations(range(self.n)))

    def swaps(self, x: Matching) -> list[tuple[int, int, int, Term, Matching]]:
        """Each (side, i, j), the loop's condition for it, and the matching after their swap."""
        result: list[tuple[int, int, int, Term, Matching]] = []
        for side in (0, 1):
            after = self.envy_after(x, side)
            for i, j in pairs(self.n):
                partner = list(self.partners(x, side))
                partner[i], partner[j] = partner[j], partner[i]
                result.append((side, i, j, after[i][j] > 1, tuple(self.partners(partner, side))))
        return result


def obligations(n: int) -> dict[str, Obligation]:
    """By lemma. Together they are Lemma 3.1, and so Theorem 3.1 for n agents a side."""
    context = z3.Context()
    values = [table(z3.Int, "left", n, n, context), table(z3.Int, "right", n, n, context)]
    envy = [table(z3.Int, "left_envy", n, n, context), table(z3.Int, "right_envy", n, n, context)]
    rank = table(z3.Int, "rank", 2, n, context)
    state, x = SymbolicRound(values, envy), tuple(range(n))
    after, swaps = [state.envy_after(x, side) for side in (0, 1)], state.swaps(x)
    entries = [v for side in values for row in side for v in row]
    assumed = {
        "binary": every(z3.Or(v == 0, v == 1) for v in entries),
        "symmetric": every(a == b for row, other in zip(values[0], flipped(values[1])) for a, b in zip(row, other)),
        "bounded": every(bounded(side, 1) for side in envy),
        "acyclic": every(ranked(side, ranks) for side, ranks in zip(envy, rank)),
        "maximum": state.is_maximum(x),
    }
    facts = [v >= 0 for v in entries]

    def claim(needs: str, goals: list[Term], *more: Term) -> Obligation:
        return Obligation({name: assumed[name] for name in needs.split()}, [*facts, *more], goals)

    def good(matching: Matching) -> list[Term]:
        return [z3.And(values[0][i][k] == 1, values[1][k][i] == 1) for i, k in enumerate(matching)]

    def good_count(matching: Matching) -> Term:
        return sum(z3.If(is_good, 1, 0) for is_good in good(matching))

    def measure(matching: Matching) -> Term:
        """From 0 to 2n(n - 1). If every swap lowers it, there are fewer than 2n^2 swaps."""
        return sum(z3.If(g, rank[0][i] + rank[1][k], 0) for g, (i, k) in zip(good(matching), enumerate(matching)))

    def on_cycle(side: int, cycle: list[tuple[int, int]]) -> Term:
        v = values[side]
        prefers = z3.And(every(v[i][j] >= v[i][i] for i, j in cycle), some(v[i][j] > v[i][i] for i, j in cycle))
        return z3.Implies(every(after[side][i][j] > 0 for i, j in cycle), prefers)

    loop_ended = z3.Not(some(condition for *_, condition, _ in swaps))
    return {
        "3.4": claim(
            "binary bounded",
            [
                z3.Implies(c, z3.And(values[s][i][i] == 0, values[s][i][j] == 1, envy[s][i][j] > 0))
                for s, i, j, c, _ in swaps
            ],
        ),
        "3.5": claim("binary symmetric bounded", [z3.Implies(c, good_count(y) >= good_count(x)) for *_, c, y in swaps]),
        "3.6": claim(
            "binary symmetric bounded maximum",
            [z3.Implies(c, state.weight(y) == state.weight(x)) for *_, c, y in swaps],
        ),
        "3.7": claim(
            "binary symmetric bounded acyclic maximum",
            [
                z3.Implies(c, z3.And(measure(y) < measure(x), measure(y) >= 0, measure(x) < 2 * n * n))
                for *_, c, y in swaps
            ],
        ),
        "3.8": claim("binary bounded acyclic", [on_cycle(s, c) for s in (0, 1) for c in cycles(n)], loop_ended),
        "3.9": claim(
            "binary symmetric bounded acyclic maximum",
            [goal for side in after for goal in (bounded(side, 1), *no_cycle(side))],
            loop_ended,
        ),
    }


def bundle_obligations() -> dict[str, Obligation]:
    """Lemmas 3.2, 3.3 and 5.1, about two bundles of any sizes, with any a. `liked` counts the matches worth 1."""
    a, b = z3.Reals("a b", z3.Context())
    size, other_size, liked, other_liked = z3.Ints("size other_size liked other_liked", a.ctx)
    facts = [
        a >= 0,
        a < 1,
        b >= 0,
        b < 1,
        liked >= 0,
        liked <= size,
        other_liked >= 0,
        other_liked <= other_size,
    ]

    def envy(low: Term) -> Term:
        return (other_liked - liked) * (1 - low) + (other_size - size) * low

    ef1 = envy(a) <= z3.If(other_liked > 0, 1, z3.If(other_size > 0, a, 0))
    same = {"equal sizes": size == other_size}
    return {
        "3.2": Obligation(same | {"bounded": envy(a) <= 1 - a}, facts, [ef1]),
        "3.3": Obligation(same | {"bounded": envy(a) <= 1 - a}, facts, [envy(b) <= 1 - b]),
        "5.1": Obligation({"a is 0": a == 0, "bounded": envy(a) <= 1}, facts, [ef1]),
    }
