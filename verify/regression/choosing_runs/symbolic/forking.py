"""Answer the comparisons that a user's code makes between symbols. One that can go either way forks the run.

Each answer is one that some values allow. The answers so far cut out a region, on all of which the run goes the same
way.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import chain, count
from typing import NoReturn

from .....market.language.definition import Allocation, Definition, ValueTable
from .....market.language.source import DefinitionError
from .....market.model.requirements import Requirement
from .....market.model.values import Value, exact
from .....market.support.deadline import LimitReached
from ..picks import Script
from ..worlds import CannotFollow
from .regions import Constraint, Form, Point, Region, RegionSolver, Ways, constraint
from .symbols import ABOVE, BELOW, CONSTANT, EQUAL, Signs, Terms, terms_of

MOST_AMOUNTS = 50_000  # in one question about fairness or weight
TOO_MANY_WAYS = "there are too many ways for a step to be unfair"


class Forking(ABC):
    solver: RegionSolver
    start: Region
    _region: Region  # of the run so far
    _script: Script  # says which way each fork is taken

    @abstractmethod
    def stop(self, why: Exception) -> NoReturn:
        """End the user's call from within."""

    @abstractmethod
    def _point(self, region: Region, ways: Ways) -> Point | None:
        """Ask the solver. The time that this takes is not the user's."""

    def has_sign(self, terms: Terms, signs: Signs) -> bool:
        region, (form, signs) = self._region, constraint(terms, signs)
        if (form, signs) not in region.parts:
            possible = region.possible(form)
            if possible <= signs or possible.isdisjoint(signs):
                return possible <= signs
            if not self._split(region, form, signs):
                return region.signs[form] <= signs
        way = self._script.fork(2)
        self._region = region.parts[form, signs][way]
        return way == 0

    def _split(self, region: Region, form: Form, signs: Signs) -> bool:
        """The region's own point shows one outcome to be possible, so z3 is asked only about the other."""
        others = (BELOW | EQUAL | ABOVE) - signs
        seen, unseen = (signs, others) if self.solver.holds(form, signs, region.point) else (others, signs)
        try:
            point = self._point(region, [[(form, unseen)]])
        except (CannotFollow, LimitReached) as why:
            self.stop(why)
        if point is None:
            region.signs[form] = region.possible(form) & seen
            return False
        parts = region.within(form, seen, region.point), region.within(form, unseen, point)
        region.parts[form, signs] = parts if seen == signs else (parts[1], parts[0])
        return True

    def _as_constraints(self, ways: Iterable[Iterable[Value]]) -> Ways:
        """Of ways in each of which all amounts are positive."""
        found: Ways = []
        amounts_seen = count(1)
        for amounts in ways:
            way: dict[Constraint, None] = {}
            for amount in amounts:
                way[constraint(terms_of(amount) or {}, ABOVE)] = None
                if next(amounts_seen) > MOST_AMOUNTS:
                    raise CannotFollow(TOO_MANY_WAYS)
            found += [list(way)] if is_open(way, self.start) else []
        return found

    def _ways_to_break_a_definition(self, requirement: Requirement, v: ValueTable, X: Allocation) -> Ways:
        assert requirement.definition
        if requirement.better_than is not None:
            raise CannotFollow(f"{requirement} has an unknown factor")
        return self._ways_of(requirement.definition, v, X, exact(requirement.factor), to_be=False)

    def _ways_of(
        self, definition: Definition, v: ValueTable, X: Allocation | None, factor: Value, *, to_be: bool
    ) -> Ways:
        """In which a user's definition has that truth value, on a table of symbols."""
        from .....market.language import unknowns

        def of_an_inequality(each: unknowns.LinearInequality) -> tuple[Ways, int]:
            terms = terms_of(sum(times * (1 if at == unknowns.CONSTANT else entries[at]) for at, times in each.terms))
            self.solver.notices_scale |= CONSTANT in (terms or {})
            return [[constraint(terms or {}, ABOVE if each.is_strict else ABOVE | EQUAL)]], 1

        def of_parts(needs_all: bool, parts: list[tuple[Ways, int]]) -> tuple[Ways, int]:
            if (size := sum(size for _, size in parts)) > MOST_AMOUNTS:
                raise CannotFollow(TOO_MANY_WAYS)
            if needs_all:
                return [[part for ways, _ in parts for part in (ways[0] if len(ways) == 1 else [ways])]], size
            return [way for ways, _ in parts for way in ways], size

        entries = list(chain(*v))
        try:
            truth = definition.formula(len(v), len(v[0]), X, factor)
        except DefinitionError as why:
            raise CannotFollow(str(why)) from None
        return unknowns.folded(truth if to_be else unknowns.negated(truth), of_an_inequality, of_parts)[0]

    def _point_in_one_of(self, ways: Ways, region: Region) -> Point | None:
        ways = [way for way in ways if is_open(way, region)]
        return self._point(region, ways) if ways else None


def is_open(way: "Iterable[Constraint | Ways]", region: Region) -> bool:
    """False if what is known of the region rules it out, which spares a question to z3."""
    return not any(isinstance(part, tuple) and region.possible(part[0]).isdisjoint(part[1]) for part in way)
