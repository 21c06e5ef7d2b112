"""Values that make some of a formula's inequalities true, or lemmas that say why there are none.

The SAT solver treats each inequality as a mere variable, so it may choose some that no values satisfy. The simplex then
names a few of them, with weights under which they add up to a contradiction. That is a lemma, and it forbids this
choice and many like it. Lemmas between inequalities that differ in one or two values are added beforehand, since the
solver would otherwise run into each of them in turn.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations_with_replacement, islice, product
from math import gcd
from typing import NamedTuple

from ....market.classes.market_class import entry_count
from ....market.fairness.notions import notions_of
from ....market.model.values import Value
from ....market.support.deadline import check_limits
from ....verify.checker.classes.linear_forms import Form
from ....verify.checker.classes.linear_formula import LinearFormula
from ....verify.checker.formulas.cnf import TRUE
from ..simplex import Contradiction, Inequalities
from .relabelling import Relabelling

Lemma = tuple[tuple[int, int], ...]  # literals with their weights, in order
_LEMMAS_AT_ONCE = 3  # for each group. Of 1, 3 and 5, this proved eight chores soonest
_FEW_UNKNOWNS = 12  # up to which two steps at once are few enough to try
_MOST_IMAGES = 200  # of one lemma: all that one agent's lemma has at 4x4


class RowsOfAGroup(NamedTuple):
    width: int
    coefficients: list[int]  # row after row
    variables: list[int]


def clause_of(lemma: Iterable[Sequence[int]]) -> tuple[int, ...]:
    return tuple(-literal for literal, _ in lemma)


class _Group:
    """Entries that occur together in inequalities. As a rule those are one agent's."""

    def __init__(self, places: list[int]) -> None:
        self.places, self.system = [0, *places], Inequalities(1 + len(places))
        self.variables = [0, 0]  # by row. Row 1 says that what the constants count is above 0
        self.system.add([1, *[0] * len(places)])
        self.has_constants = False  # if not, any multiple of a solution is one too


class Lemmas:
    """`found` has each lemma, by its clause."""

    def __init__(self, formula: LinearFormula) -> None:
        self.formula, self.found, self.effort = formula, dict[tuple[int, ...], Lemma](), 0
        self.greatest_coefficient = 1
        self._rows, each = dict[int, tuple[_Group, int]](), formula.unknowns.digits_an_entry
        places: dict[int, list[int]] = {}
        for entry in range(len(formula.unknowns.entries)):
            places.setdefault(group_of(formula, entry), []).extend(range(1 + entry * each, 1 + (entry + 1) * each))
        self._begin(places.values())

    def _begin(self, places: Iterable[list[int]]) -> None:
        self._groups, self._rows = list(map(_Group, places)), {}
        self._group_at = {place: group for group in self._groups for place in group.places}

    @property
    def coefficient_count(self) -> int:
        return len(self._rows) * max(len(group.places) for group in self._groups)

    @property
    def has_worked_long(self) -> bool:
        return any(group.system.has_worked_long for group in self._groups)

    def rows(self) -> list[RowsOfAGroup]:
        return [RowsOfAGroup(len(g.places), g.system.coefficients, [TRUE, *g.variables[2:]]) for g in self._groups]

    def take_in_new_inequalities(self) -> None:
        """A new inequality gets a row, and lemmas with those that differ little from it, or from its opposite."""
        formula, unknowns = self.formula, self.formula.unknowns
        for variable, form in islice(formula.forms.items(), len(self._rows), None):
            digits = dict(unknowns.terms(form))
            group = self._group_at[max(digits)]
            if any(place and self._group_at[place] is not group for place in digits):  # as a definition may make
                self._begin([list(range(1, unknowns.digits))])
                return self.take_in_new_inequalities()
            self.greatest_coefficient = max(self.greatest_coefficient, *map(abs, digits.values()))
            group.has_constants |= 0 in digits
            self._rows[variable] = group, group.system.add([digits.get(place, 0) for place in group.places])
            group.variables.append(variable)
            for literal, start, way, sign in (
                (variable, -form, -1, 1),
                (variable, form, 1, -1),
                (-variable, form, -1, 1),
            ):
                for other in self._nearest(start, [way * unknowns.unit(place) for place in group.places[1:]]):
                    if other != variable and other in self._rows:
                        self.add(tuple(sorted([(literal, 1), (sign * other, 1)])))
            if unknowns.digits_an_entry > 1:
                self._add_lemmas_by_sign(variable, form, group)
            self.effort += 10 * len(group.places)
            check_limits()

    def _add_lemmas_by_sign(self, variable: int, form: Form, group: _Group) -> None:
        """Where a value may have either sign, of two forms that differ by it the sign tells which is the greater."""
        variables, unit = self.formula.variables, self.formula.unknowns.unit
        for place, way, times in product(group.places[1::2], (1, -1), (1, 2)):  # an item that moves counts twice
            value = way * (unit(place) - unit(place + 1))
            if not (sign := variables.get(value)) or sign not in self._rows:
                continue
            gap = times * value
            for own, other, is_above in ((1, form - gap, -1), (-1, form + gap, 1), (1, gap - form, 1)):
                if variables.get(other) in self._rows and len({variable, sign, variables[other]}) == 3:
                    self.add(tuple(sorted([(own * variable, 1), (is_above * variables[other], 1), (-sign, times)])))

    def _nearest(self, form: Form, steps: list[Form]) -> Iterator[int]:
        """The variables of the form itself, of those one step on, and of those two steps on with none in between."""
        variables = self.formula.variables
        gaps = [step for step in steps if form + step not in variables and len(steps) <= _FEW_UNKNOWNS]
        further = map(sum, combinations_with_replacement(gaps, 2))
        return filter(None, (variables.get(form + more) for more in chain([0], steps, further)))

    def values_for(self, literals: Iterable[int], shared: Sequence[Relabelling]) -> list[Value] | None:
        """Those of the entries, in the scale of the forms. None if there are none, and then lemmas were added.

        Each lemma is added with its images under the `shared` relabellings.
        """
        chosen = {group: [1] for group in self._groups}
        for literal in literals:
            group, row = self._rows[abs(literal)]
            chosen[group].append(row if literal > 0 else -row)
        solutions = [self._solution(group, rows, shared) for group, rows in chosen.items()]
        if None in solutions:
            return None
        unknowns, digits = self.formula.unknowns, dict[int, Value]({0: 1})
        for group, (unit, *corner) in zip(chosen, filter(None, solutions)):
            divisor = unit if unknowns.levels or group.has_constants else gcd(*corner) or 1
            digits |= {place: Fraction(number, divisor) for place, number in zip(group.places[1:], corner)}
        return [unknowns.value(entry, digits) for entry in unknowns.entries]

    def _solution(self, group: _Group, rows: list[int], shared: Sequence[Relabelling]) -> list[int] | None:
        for attempt in range(_LEMMAS_AT_ONCE):
            self.effort += 60 + len(rows) * len(group.places) // 30
            if not isinstance(found := group.system.solve(rows), Contradiction):
                return None if attempt else found
            literals = (group.variables[row] if row > 0 else -group.variables[-row] for row in found.rows)
            self._add_with_images(tuple(sorted(term for term in zip(literals, found.weights) if term[0])), shared)
            rows.remove(next(row for row in reversed(found.rows) if row != 1))
        return None

    def _add_with_images(self, lemma: Lemma, shared: Sequence[Relabelling]) -> None:
        """All unknowns are alike, so a lemma stays true under any renaming."""
        waiting = [lemma] * self.add(lemma)
        for each in islice(waiting, _MOST_IMAGES):
            for renaming in shared:
                image = tuple(sorted((renaming.literal(literal) or 0, weight) for literal, weight in each))
                waiting += [image] * (all(abs(literal) in self._rows for literal, _ in image) and self.add(image))
        self.effort += 8 * len(waiting) * len(shared)

    def add(self, lemma: Lemma) -> bool:
        if is_new := (clause := clause_of(lemma)) not in self.found:
            self.found[clause] = lemma
        return is_new


def group_of(formula: LinearFormula, entry: int) -> int:
    """Weights, symmetric values and EQ1 tie the values of different agents together."""
    markets, rules, (n, m) = formula.markets, formula.rules, formula.markets.size
    if markets.symmetric or rules.max_weight or any(notion.values_by_holder for notion in notions_of(rules)):
        return 0
    place = entry % entry_count(markets)
    if markets.identical:
        return int(place >= m)
    return place // m if place < n * m else n + (place - n * m) // n
