"""The CNF that is satisfiable exactly when a fair schedule of T steps exists.

Let e_r(t) be i's envy for j after t steps, less the r best matches in j's bundle. If step t is worth
`own` to i, and j's match is worth `gain` to i, then that match is either kept or removed:

    e_r(t) = min(e_r(t-1) + gain, e_(r-1)(t-1)) - own,    and fair means e_K(t) <= 0.
"""

from itertools import zip_longest
from math import gcd

from ...market.model.bare_market import profile_index
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.support.deadline import Deadline
from .cnf import FALSE, TRUE, Cnf, Number
from .drat import check_proof
from .untrusted import Untrusted, field, require


class ScheduleFormula:
    """`match[t][i][k]` is true when left agent i meets right agent k on step t + 1."""

    def __init__(self, played: PlayedMarket, deadline: Deadline) -> None:
        self.played, self.rules, self.deadline, self.cnf = played, played.rules, deadline, Cnf()
        self.match: list[list[list[int]]] = []
        self.agents = [_Agent(self, side, i) for side in (0, 1) for i in range(self.played.size[side])]

    def extend(self) -> None:
        """Add one step. Clauses are only ever added, so a solver can go on from where it was."""
        cnf, (n, m) = self.cnf, self.played.size
        options = self.played.allowed_pairs(profile_index(self.played, len(self.match)))
        match = [[cnf.variable() for _ in range(m)] for _ in range(n)]
        self.match.append(match)
        for i, row in enumerate(match):
            for k in sorted(set(range(m)).difference(options[i])):
                cnf.add(-row[k])
        everything = [[literal for row in match for literal in row]]
        for group in [*match, *zip(*match)] if self.rules.mode == "rounds" else everything:
            cnf.exactly_one(group)
        for agent in self.agents:
            self.deadline.check()
            agent.stay_fair(len(self.match) - 1)

    def partners(self, t: int, side: int, agent: int) -> list[int]:
        return self.match[t][agent] if side == 0 else [row[agent] for row in self.match[t]]

    def literals(self, steps: list[Step]) -> list[int]:
        return [self.match[t][i][k] for t, step in enumerate(steps) for i, k in step]


def check_too_long(played: PlayedMarket, steps: int, document: Untrusted, deadline: Deadline) -> None:
    """The document's proof shows that no fair schedule has so many steps."""
    require("states" not in document and "steps" not in document, "a refutation has states or a proof, not both")
    formula = ScheduleFormula(played, deadline)
    for _ in range(steps):
        formula.extend()
    check_proof(formula.cnf, field(document, "proof", list), deadline)


class _Agent:
    """One agent's envy for the others: in unary where its values are few and small, else in binary."""

    def __init__(self, formula: ScheduleFormula, side: int, i: int) -> None:
        self.formula, self.side, self.i = formula, side, i
        values = {int(value) for profile in formula.played.profiles for value in profile.sides[side][i]}
        self.unit = gcd(*values) or 1
        self.top = max(values) // self.unit
        self.unary = self.top * len(values | {0}) ** 2 <= 150
        self.others = [j for j in range(formula.played.size[side]) if j != i and self.top]
        self.at_least: dict[tuple[int, int, int, int], int] = {}
        self.own: Number = []
        self.rest: dict[int, list[Number]] = {j: [[]] * (formula.rules.up_to + 1) for j in self.others}

    def options(self, t: int, j: int) -> list[tuple[int, int]]:
        """Each match that j could get on a step, with its value to this agent."""
        values = self.formula.played.profiles[profile_index(self.formula.played, t)].sides[self.side][self.i]
        return [(x, int(value) // self.unit) for x, value in zip(self.formula.partners(t, self.side, j), values)]

    def stay_fair(self, t: int) -> None:
        if self.unary:
            for j in self.others:
                self._in_unary(t, j)
        elif self.others:
            self._in_binary(t)

    def _in_binary(self, t: int) -> None:
        """`rest[j][r]` is the worth of j's bundle less at most r matches, which the solver selects."""
        cnf, most = self.formula.cnf, self.top * (t + 1)
        self.own = cnf.plus(self.own, cnf.selected(self.options(t, self.i)), most)
        for j in self.others:
            gain = cnf.selected(self.options(t, j))
            rest = [cnf.plus(number, gain, most) for number in self.rest[j]]
            for r in range(1, len(rest)):
                removed = cnf.variable()
                both = zip_longest(self.rest[j][r - 1], rest[r], fillvalue=FALSE)
                rest[r] = [cnf.choose(removed, without, kept) for without, kept in both]
            self.rest[j] = rest
            cnf.add(cnf.at_most(rest[-1], self.own))

    def _in_unary(self, last: int, j: int) -> None:
        """A literal for (t, r, c) is forced by e_r(t) >= c. Each is defined when it is first needed."""
        cnf, up_to = self.formula.cnf, self.formula.rules.up_to
        undefined = [(FALSE, last + 1, up_to, 1)]

        def at_least(t: int, r: int, c: int) -> int:
            if c <= -t * self.top:
                return TRUE
            if c > max(min(t, up_to) - r, 0) * self.top:  # out of reach, given that step t was fair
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
        cnf, in_rounds = self.formula.cnf, self.formula.rules.mode == "rounds"
        theirs, mine = self.options(t, j), self.options(t, self.i)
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
