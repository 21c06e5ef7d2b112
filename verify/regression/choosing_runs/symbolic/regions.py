"""Sets of markets that are cut out by linear comparisons, and z3 to tell whether one is empty."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, takewhile
from typing import TypeAlias

import z3

from .....market.model.values import Value, common_denominator, simplest
from .....market.support.deadline import Deadline, has_passed
from ....engines.smt.z3_solver import rational
from ..worlds import CannotFollow
from .symbols import ABOVE, BELOW, CONSTANT, EQUAL, Signs, Terms

Form = tuple[tuple[int, Value], ...]  # terms in order, the first with a positive coefficient
Constraint = tuple[Form, Signs]
Ways: TypeAlias = list[list["Constraint | Ways"]]  # all the parts of one of them must hold
Point = dict[int, Value]  # a variable that is absent has the least value
_ALL = BELOW | EQUAL | ABOVE
_RELATIONS = {BELOW: operator.lt, EQUAL: operator.eq, ABOVE: operator.gt}
_RELATIONS |= {BELOW | EQUAL: operator.le, ABOVE | EQUAL: operator.ge, BELOW | ABOVE: operator.ne}
_WORK = 20_000_000  # in z3's units, for one question
_WORK_TO_SHRINK = 300_000  # in z3's own units. Past it, the values stay as they were found
_SMALL = 2**20  # for the sum of the values


def constraint(terms: Terms, signs: Signs) -> Constraint:
    form = tuple(sorted(terms.items(), reverse=True))
    if form and form[0][1] < 0:
        return tuple((variable, -each) for variable, each in form), frozenset(-sign for sign in signs)
    return form, signs


def constraints_in(ways: Ways) -> Iterator[Constraint]:
    for part in chain(*ways):
        yield from constraints_in(part) if isinstance(part, list) else [part]


class Region:
    """The markets on which a run goes one way. It is never empty: `point` is one of them."""

    __slots__ = ("constraints", "parts", "point", "signed", "signs")

    def __init__(
        self, constraints: tuple[Constraint, ...], point: Point, signs: dict[Form, Signs], signed: bool
    ) -> None:
        self.constraints, self.point, self.signed = constraints, point, signed  # whether values can be negative
        self.signs = signs  # that each form can have here, as far as is known
        self.parts: dict[Constraint, tuple[Region, Region]] = {}  # where it holds, and where it does not

    def possible(self, form: Form) -> Signs:
        if (known := self.signs.get(form)) is not None:
            return known
        if any(coefficient < 0 or (self.signed and variable != CONSTANT) for variable, coefficient in form):
            return _ALL
        return EQUAL if not form else ABOVE if form[-1][0] == CONSTANT else ABOVE | EQUAL  # no value is negative

    def within(self, form: Form, signs: Signs, point: Point) -> "Region":
        return Region(
            (*self.constraints, (form, signs)), point, self.signs | {form: signs & self.possible(form)}, self.signed
        )


class RegionSolver:
    """Over so many variables, each one of the `values`, or else non-negative, unless they have `any_sign`."""

    def __init__(
        self, variables: int, values: Sequence[Value] | None, deadline: Deadline, *, any_sign: bool = False
    ) -> None:
        self.values, self.deadline, self.least = values, deadline, values[0] if values else 0
        self.questions = 0
        self.notices_scale = False  # once a user's definition has compared the values with a constant
        self._context = z3.Context()
        self._variables = [z3.Real(f"v{number}", self._context) for number in range(variables)]
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set("rlimit", _WORK, "ctrl_c", False)
        for variable in () if any_sign else self._variables:
            self._solver.add(variable >= self._number(self.least))
            if values:
                self._solver.add(z3.Or([variable == self._number(value) for value in values]))
        self._asserted: list[Constraint] = []
        self._formulas: dict[Constraint, z3.BoolRef] = {}
        self._restricted: set[int] = set()

    def restrict(self, ways: Ways) -> None:
        """Before any question: keep only the points at which one of the ways holds."""
        self._solver.add(self._any_way(ways))
        self._restricted |= {variable for form, _ in constraints_in(ways) for variable, _ in form}

    def holds(self, form: Form, signs: Signs, point: Point) -> bool:
        total = sum(each * (1 if variable == CONSTANT else point.get(variable, self.least)) for variable, each in form)
        return (total > 0) - (total < 0) in signs

    def point(self, region: Region, ways: Ways) -> Point | None:
        """A point of the region at which all the constraints of one of the ways hold."""
        self.questions += 1
        self.deadline.check()
        self._move_to(region)
        self._solver.push()
        try:
            self._solver.add(self._any_way(ways))
            if (outcome := self._solver.check()) == z3.unsat:
                return None
            if outcome != z3.sat:
                raise CannotFollow("z3 gave up on one of its comparisons")
            return self._read(self._solver.model(), chain(region.constraints, constraints_in(ways)))
        finally:
            self._solver.pop()

    def whole_point(self, region: Region, point: Point) -> Point:
        """In whole numbers if scaling gives those, since it is there that libraries treat symbols otherwise."""
        scale = common_denominator(point.values())
        whole = {variable: simplest(value * scale) for variable, value in point.items()}
        may_scale = self.values is None and not self.notices_scale
        return whole if may_scale and all(self.holds(*each, whole) for each in region.constraints) else point

    def small_point(self, region: Region, ways: Ways, fallback: Point) -> Point:
        """Such a point with whole values of a small sum, if one is found with little work."""
        if self.values is not None:
            return fallback
        constraints, best = [*region.constraints, *constraints_in(ways)], fallback
        used = sorted({variable for form, _ in constraints for variable, _ in form} - {CONSTANT})
        whole = {variable: z3.Int(f"n{variable}", self._context) for variable in used}
        # z3 is far better at integers than at reals that are said to be whole.
        in_reals = z3.And(*map(self._formula, region.constraints), self._any_way(ways))
        solver = z3.SimpleSolver(ctx=self._context)
        solver.set("rlimit", _WORK_TO_SHRINK, "ctrl_c", False)
        solver.add(z3.substitute(in_reals, *((self._variables[each], z3.ToReal(whole[each])) for each in used)))
        solver.add(*(number >= 0 for number in whole.values()))
        low, high = 0, _SMALL
        while used and low < high and not has_passed(self.deadline):
            bound = 2 * low + 1 if best is fallback else (low + high) // 2
            if solver.check(z3.Sum(*whole.values()) <= bound) == z3.sat:
                best = {each: simplest(rational(solver.model(), number)) for each, number in whole.items()}
                high = int(sum(best.values()))
            else:
                low = bound + 1
        return best

    def _move_to(self, region: Region) -> None:
        """Neighbouring runs share most of their constraints, which stay in the solver."""
        shared = sum(1 for _ in takewhile(bool, map(operator.is_, self._asserted, region.constraints)))
        if shared < len(self._asserted):
            self._solver.pop(len(self._asserted) - shared)
            del self._asserted[shared:]
        for each in region.constraints[shared:]:
            self._solver.push()
            self._asserted.append(each)
            self._solver.add(self._formula(each))

    def _any_way(self, ways: Ways) -> z3.BoolRef:
        formulas = [
            self._part(way[0]) if len(way) == 1 else z3.And([*map(self._part, way)], self._context) for way in ways
        ]
        return formulas[0] if len(formulas) == 1 else z3.Or(formulas, self._context)

    def _part(self, part: "Constraint | Ways") -> z3.BoolRef:
        return self._any_way(part) if isinstance(part, list) else self._formula(part)

    def _formula(self, each: Constraint) -> z3.BoolRef:
        if each not in self._formulas:
            form, signs = each
            terms = [
                self._number(c) * (1 if variable == CONSTANT else self._variables[variable]) for variable, c in form
            ]
            self._formulas[each] = _RELATIONS[signs](z3.Sum(terms) if terms else self._number(0), 0)
        return self._formulas[each]

    def _number(self, value: Value) -> z3.ArithRef:
        return z3.RealVal(str(value), self._context)

    def _read(self, model: z3.ModelRef, constraints: Iterable[Constraint]) -> Point:
        used = ({variable for form, _ in constraints for variable, _ in form} | self._restricted) - {CONSTANT}
        return {variable: simplest(rational(model, self._variables[variable])) for variable in used}
