"""A notion that the user has defined: a function of the table of values and the bundles, which `language/` reads.

Nothing is assumed of it. It may tell agents and items apart, and may notice the scale of the values.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING

from ...language.definition import Allocation, ValueTable
from ...model.requirements import Factor, Requirement
from ...model.values import Value, exact, simplest
from .mms_and_po import WholeNotion

if TYPE_CHECKING:
    from ...language.unknowns import Budget, Truth


class DefinedNotion(WholeNotion):
    agents_are_interchangeable = judges_each_agent = False

    def about_the_allowance(self) -> str:
        return (
            f"In {self.name}, v[i][g] is agent i's value for {self.nouns.one} g, and X[i] lists the "
            f"{self.nouns.many} of agent i. Both are numbered from 0."
        )


def is_met(requirement: Requirement, v: ValueTable, X: Allocation, budget: "Budget | None" = None) -> bool:
    assert requirement.definition
    if requirement.better_than is None:
        return requirement.definition.holds(v, X, exact(requirement.factor), budget)
    return (
        best_factor_in(requirement.definition.formula_in_the_factor(v, X, budget), requirement.better_than) is not None
    )


def best_factor_in(truth: "Truth", better_than: Factor) -> Value | None:
    """Of the factors past `better_than`, as far as 1: the nearest to 1 at which, or up to which, it is true."""
    from ...language.unknowns import is_true_at

    return next((end for end, factor in _trials(truth, better_than) if is_true_at(truth, [factor])), None)


def _trials(truth: "Truth", better_than: Factor) -> Iterator[tuple[Value, Value]]:
    """From 1 on: each factor at which the formula may change, first with itself and then with one just past it."""
    from ...language.unknowns import turning_points

    points = {1, *turning_points(truth)}
    last = max(points) + 1 if better_than == inf else exact(better_than)
    between = (point for point in points if min(last, 1) < point < max(last, 1))
    for end, following in pairwise([1, *sorted(between, reverse=last < 1), last]):
        yield end, end
        yield end, simplest(Fraction(end + following, 2))
