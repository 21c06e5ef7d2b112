"""The clauses for the paper's EFk, which a solver refutes sooner than the general ones.

Let e_r(t) be i's envy for j after t steps, less the r best matches in j's bundle. If step t is worth `own` to i, and
j's match is worth `gain` to i, then that match is either kept or removed:

    e_r(t) = min(e_r(t-1) + gain, e_(r-1)(t-1)) - own,    and fair means e_K(t) <= 0.

A fair schedule gives a model. In unary, make the literal for (t, r, c) true exactly if e_r(t) >= c. In binary, a free
variable chooses between keeping and removing: choose whichever gives the minimum. Stored proofs depend on the order in
which this makes its variables.
"""

from collections.abc import Sequence
from itertools import zip_longest
from math import gcd

from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.rules import sole_requirement
from .cnf import FALSE, TRUE, Cnf, Matches, Number


class CnfAgent:
    """Its values are counted in their greatest common divisor, and `top` is the largest."""

    def __init__(self, played: PlayedMarket, match: Matches, side: int, i: int) -> None:
        self.played, self.match, self.side, self.i = played, match, side, i
        self.values = {int(value) for profile in played.profiles for value in profile.sides[side][i]}
        self.unit = gcd(*self.values) or 1
        self.top = max(self.values) // self.unit
        self.others = [j for j in range(played.size[side]) if j != i and self.top]

    def options(self, t: int, j: int) -> list[tuple[int, int]]:
        """The literal of each match that j could get on a step, with its value to this agent."""
        values = self.played.profiles[profile_index(self.played, t)].sides[self.side][self.i]
        literals = self.match[t][j] if self.side == 0 else [row[j] for row in self.match[t]]
        return [(literal, int(value) // self.unit) for literal, value in zip(literals, values)]


class AgentClauses:
    """One agent's envy for the others: in unary where its values are few and small, else in binary."""

    def __init__(self, cnf: Cnf, agent: CnfAgent) -> None:
        self.cnf, self.agent, self.rules = cnf, agent, agent.played.rules
        self.unary = agent.top * len(agent.values | {0}) ** 2 <= 150
        self.at_least: dict[tuple[int, int, int, int], int] = {}
        self.own: Number = []
        self.rest: dict[int, list[Number]] = {j: [[]] * (sole_requirement(self.rules).up_to + 1) for j in agent.others}

    def stay_fair(self, t: int) -> None:
        """Add the clauses that make step t + 1 fair to this agent."""
        if self.unary:
            for j in self.agent.others:
                self._in_unary(t, j)
        elif self.agent.others:
            self._in_binary(t)

    def stay_fair_for_ever(self, in_loop: Sequence[int]) -> None:
        """The steps of the loop add to no envy."""
        cnf, agent, worth = self.cnf, self.agent, list[Number]()
        for j in [agent.i, *agent.others]:
            total: Number = []
            for t, counts in enumerate(in_loop):
                gain = [cnf.choose(counts, bit, FALSE) for bit in cnf.selected(agent.options(t, j))]
                total = cnf.plus(total, gain, agent.top * (t + 1))
            worth.append(total)
        for theirs in worth[1:]:
            cnf.add(cnf.at_most(theirs, worth[0]))

    def _in_binary(self, t: int) -> None:
        """`rest[j][r]` is the worth of j's bundle less at most r matches, which the solver selects."""
        cnf, most = self.cnf, self.agent.top * (t + 1)
        self.own = cnf.plus(self.own, cnf.selected(self.agent.options(t, self.agent.i)), most)
        for j in self.agent.others:
            gain = cnf.selected(self.agent.options(t, j))
            rest = [cnf.plus(number, gain, most) for number in self.rest[j]]
            for r in range(1, len(rest)):
                removed = cnf.variable()
                both = zip_longest(self.rest[j][r - 1], rest[r], fillvalue=FALSE)
                rest[r] = [cnf.choose(removed, without, kept) for without, kept in both]
            self.rest[j] = rest
            cnf.add(cnf.at_most(rest[-1], self.own))

    def _in_unary(self, last: int, j: int) -> None:
        """A literal for (t, r, c) is forced by e_r(t) >= c. Each is defined when it is first needed."""
        cnf, up_to = self.cnf, sole_requirement(self.rules).up_to
        undefined = [(FALSE, last + 1, up_to, 1)]

        def at_least(t: int, r: int, c: int) -> int:
            if c <= -t * self.agent.top:
                return TRUE
            if c > max(min(t, up_to) - r, 0) * self.agent.top:  # out of reach, given that step t was fair
                return FALSE
            if (j, t, r, c) not in self.at_least:
                self.at_least[j, t, r, c] = cnf.variable()
                undefined.append((self.at_least[j, t, r, c], t, r, c))
            return self.at_least[j, t, r, c]

        cases: dict[int, list[tuple[int, int, int, int]]] = {}
        while undefined:
            forced, t, r, c = undefined.pop()
            if t not in cases:
                cases[t] = self._cases(t - 1, j)
            for gain, gains_as_much, own, owns_more in cases[t]:
                kept = at_least(t - 1, r, c - gain + own)
                removed = at_least(t - 1, r - 1, c + own) if r and kept != FALSE else TRUE
                cnf.add(-gains_as_much, owns_more, -kept, -removed, forced)

    def _cases(self, t: int, j: int) -> list[tuple[int, int, int, int]]:
        """Every (gain, "j's match is worth at least gain", own, "i's match is worth more than own")."""
        cnf, in_rounds = self.cnf, self.rules.mode == "rounds"
        theirs, mine = self.agent.options(t, j), self.agent.options(t, self.agent.i)
        levels = sorted({value for _, value in mine} | (set() if in_rounds else {0}))
        return [
            (
                gain,
                TRUE if gain == levels[0] else cnf.any_of(x for x, value in theirs if value >= gain),
                own,
                cnf.any_of(x for x, value in mine if value > own),
            )
            for gain in levels
            for own in levels
            if in_rounds or not (gain and own)
        ]


def efk_clauses(played: PlayedMarket, cnf: Cnf, match: Matches) -> list[AgentClauses]:
    return [AgentClauses(cnf, CnfAgent(played, match, side, i)) for side in (0, 1) for i in range(played.size[side])]
