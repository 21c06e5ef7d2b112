"""Builds a formula that has a model whenever some market of a class is kept fair by none of the given lassos.

So if the formula has no model, every market is kept fair by one of them. A variable selects each agent's valuation, and
for each renaming of each lasso a clause says that some agent violates one of its conditions.

Such a market does give a model. Rename it so that its left side is least, as `_break_symmetry` demands. Select each
agent's valuation, or its ranking with ties broken anyhow, and make a condition's literal true exactly where the agent
violates it. The formula may have further models, which can only make a proof harder to find.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, product

import numpy as np

from ....market.classes.market_class import MarketClass, slots_of
from ....market.model.profile import Step
from ....market.model.renaming import Renaming
from ....market.model.rules import Rules, sole_requirement
from ....market.support.deadline import check_limits
from ..formulas.cnf import FALSE, TRUE, Cnf
from .conditions import Condition, Outranks, Valuations, Vector, conditions_of

Agent = tuple[int, int]  # (side, index)
Atom = tuple[Agent, Condition | Outranks]


class Domain:
    """A class with its rules, and the valuations of each side on which there is anyone to envy."""

    def __init__(self, markets: MarketClass, rules: Rules, horizon: int | None) -> None:
        self.markets, self.rules, self.horizon = markets, rules, horizon
        self.slots = slots_of(markets, horizon)
        # Equal sides share one object, so that whatever is said of valuations survives a swap.
        shared = {
            m: Valuations(markets, m, self.slots, sole_requirement(rules).up_to)
            for m in partner_counts(markets, rules).values()
        }
        self.sides = {side: shared[m] for side, m in partner_counts(markets, rules).items()}
        self.agents = [(side, i) for side in self.sides for i in range(markets.size[side])]

    def demands(self, steps: Sequence[Step], loop_from: int | None) -> list[tuple[Agent, Condition]]:
        """The lasso is fair for a market unless one of these is violated."""
        return [
            ((side, i), condition)
            for side, valuations in self.sides.items()
            for i, conditions in enumerate(conditions_of(steps, loop_from, self.markets, self.rules, side))
            for condition in conditions
            if valuations.violators(condition).any()
        ]

    def entry(self, agent: Agent, item: int) -> tuple[int, ...]:
        """Which of the market's numbers an agent's item is; a symmetric market has each twice."""
        side, i = agent
        slot, k = divmod(item, self.markets.size[1 - side])
        return (0, k, i, slot) if self.markets.symmetric and side else (side, i, k, slot)


def partner_counts(markets: MarketClass, rules: Rules) -> dict[int, int]:
    played = [max(markets.size)] * 2 if rules.mode == "rounds" else markets.size
    return {side: markets.size[1 - side] for side in (0, 1) if played[side] > 1}


class CoverFormula:
    """With `shapes`, the agents of a side have only valuations of the shapes listed for that side."""

    def __init__(self, domain: Domain, shapes: Sequence[set[Vector]] | None, cnf: Cnf | None = None) -> None:
        self.domain, self.cnf = domain, cnf or Cnf()
        self.kept = {
            side: [n for n, v in enumerate(valuations.all) if shapes is None or valuations.shape(v) in shapes[side]]
            for side, valuations in domain.sides.items()
        }
        self.selectors: dict[Agent, dict[Vector, int]] = {}
        for side, i in domain.agents:
            self.selectors[side, i] = {domain.sides[side].all[n]: self.cnf.variable() for n in self.kept[side]}
            self.cnf.exactly_one(list(self.selectors[side, i].values()))
        self.literals: dict[Atom, int] = {}
        self._masks: dict[tuple[int, Condition], int] = {}
        self._by_meaning: dict[tuple[Agent, object], int] = {}
        self._added: set[frozenset[int]] = set()
        self._break_symmetry()
        if domain.markets.symmetric and len(domain.sides) == 2:
            self._rank_all_entries() if domain.markets.values is None else self._tie_entries()

    def add_lasso(self, demands: list[tuple[Agent, Condition]], images: Iterable[Renaming]) -> None:
        """For each image: some agent violates one of its conditions."""
        if self.domain.markets.values is not None:
            # A condition is not needed beside one that all of its violators also violate.
            by_mask = {(agent, self._mask(agent[0], condition)): condition for agent, condition in demands}
            demands = [
                (agent, condition)
                for (agent, mask), condition in by_mask.items()
                if not any(other == agent and wider != mask and not mask & ~wider for other, wider in by_mask)
            ]
        self._add(demands, images, 1)

    def add_lemma(self, atoms: Sequence[Atom], images: Iterable[Renaming]) -> None:
        """For each image: the atoms do not all hold."""
        self._add(atoms, images, -1)

    def _add(self, atoms: Sequence[Atom], images: Iterable[Renaming], sign: int) -> None:
        for left, right, swap in images:
            check_limits()
            orders = tuple(left), tuple(right)
            clause = frozenset(
                sign * self.literal(((side ^ swap, orders[side][i]), atom.renamed(orders[1 - side])))
                for (side, i), atom in atoms
            )
            if clause not in self._added:
                self._added.add(clause)
                self.cnf.add(*sorted(clause))

    def _mask(self, side: int, condition: Condition) -> int:
        if (side, condition) not in self._masks:
            violators = self.domain.sides[side].violators(condition)[self.kept[side]]
            self._masks[side, condition] = int.from_bytes(np.packbits(violators).tobytes(), "little")
        return self._masks[side, condition]

    def literal(self, atom: Atom) -> int:
        if atom not in self.literals:
            self.literals[atom] = self._define(*atom)
        return self.literals[atom]

    def _define(self, agent: Agent, atom: Condition | Outranks) -> int:
        selectors = self.selectors[agent]
        if isinstance(atom, Outranks):
            return self._outranks(agent, atom.surplus.index(1), atom.surplus.index(-1))
        mask = self._mask(agent[0], atom)
        meaning = agent, atom if self.domain.markets.values is None else mask
        if mask and meaning not in self._by_meaning:
            literal = self._by_meaning[meaning] = self.cnf.variable()
            violators = self.domain.sides[agent[0]].violators(atom)[self.kept[agent[0]]].tolist()
            self.cnf.add(-literal, *(selector for selector, violates in zip(selectors.values(), violators) if violates))
        return self._by_meaning[meaning] if mask else FALSE

    def _outranks(self, agent: Agent, high: int, low: int) -> int:
        if high > low:
            return -self._outranks(agent, low, high)
        return self.cnf.any_of(x for ranking, x in self.selectors[agent].items() if ranking[high] > ranking[low])

    def _break_symmetry(self) -> None:
        """Keep the renaming of each market whose left side, read row by row, is least. Its rows are sorted,
        its columns are sorted, and no agent that could be renamed to the first has a lesser sorted row."""
        if 0 not in self.domain.sides:
            return
        row = {valuation: self.domain.sides[0].columns(valuation) for valuation in self.selectors[0, 0]}
        self._sort_rows(row)
        self._sort_columns(row)

    def _sort_rows(self, row: dict[Vector, list[Vector]]) -> None:
        cnf, (n, m), valuations = self.cnf, self.domain.markets.size, self.domain.sides[0]
        above: list[dict[Vector, int]] = []  # for each left agent: its row is greater than this one
        for i in range(n):
            later = FALSE
            above.append({})
            for valuation in sorted(row, key=row.__getitem__, reverse=True):
                above[i][valuation] = later
                later = cnf.any_of((later, self.selectors[0, i][valuation]))
        for side, i in self.domain.agents[1:]:
            for valuation, selector in self.selectors[side, i].items():
                if side == 0:
                    cnf.add(-selector, -above[i - 1][valuation])
                if side == 0 or n == m:
                    cnf.add(-selector, -above[0][valuations.shape(valuation)])

    def _sort_columns(self, row: dict[Vector, list[Vector]]) -> None:
        cnf, (n, m) = self.cnf, self.domain.markets.size
        for k in range(m - 1):
            tied = TRUE
            for i in range(n):
                still_tied = cnf.variable()
                for valuation, selector in self.selectors[0, i].items():
                    if row[valuation][k] >= row[valuation][k + 1]:
                        cnf.add(
                            -tied,
                            -selector,
                            still_tied if row[valuation][k] == row[valuation][k + 1] else FALSE,
                        )
                tied = still_tied

    def _tie_entries(self) -> None:
        """In a symmetric market, the two agents of a pair have the same value."""
        variables: dict[tuple[tuple[int, ...], int], int] = {}
        for agent, selectors in self.selectors.items():
            items, places = self.domain.sides[agent[0]].items, len(self.domain.markets.values or ())
            for item, place in product(range(items), range(places)):
                literal = self.cnf.any_of(x for valuation, x in selectors.items() if valuation[item] == place)
                twin = variables.setdefault((self.domain.entry(agent, item), place), literal)
                if twin != literal:
                    self.cnf.add(-literal, twin)
                    self.cnf.add(literal, -twin)

    def _rank_all_entries(self) -> None:
        """In a symmetric market, all rankings come from one order of the pairs."""
        above: dict[tuple[tuple[int, ...], ...], int] = {}
        for agent in self.domain.agents:
            for one, other in product(range(self.domain.sides[agent[0]].items), repeat=2):
                if one != other:
                    literal = self._outranks(agent, one, other)
                    key = self.domain.entry(agent, one), self.domain.entry(agent, other)
                    if (twin := above.setdefault(key, literal)) != literal:
                        self.cnf.add(-literal, twin)
        entries = sorted({entry for key in above for entry in key})
        for a, b in combinations(entries, 2):
            if (a, b) not in above:
                above[a, b] = self.cnf.variable()
                above[b, a] = -above[a, b]
        for a, b, c in combinations(entries, 3):
            self.cnf.add(-above[a, b], -above[b, c], above[a, c])
            self.cnf.add(above[a, b], above[b, c], -above[a, c])
