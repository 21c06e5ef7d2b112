"""EFk as linear inequalities in the values, for when those are unknown and so is which match is best."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...model.rules import Rules
from ...model.values import Value


def ways_to_be_unfair(i: int, j: int, bundles: Sequence[Sequence[Value]], rules: Rules) -> Iterator[Iterator[Value]]:
    """Agent i is treated unfairly on account of j exactly if, for one of these ways, all its amounts are positive.

    The amounts are only added and subtracted. With no negative values it is best to remove as many as one may.
    """
    envy = sum(bundles[j]) - sum(bundles[i])
    if len(bundles[j]) > rules.up_to:
        yield (envy - sum(removed) for removed in combinations(bundles[j], rules.up_to))
