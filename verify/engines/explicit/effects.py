"""What a match does to each comparison, as tables for numpy and for the kernel."""

from collections.abc import Sequence
from typing import NamedTuple

from ....market.fairness.comparisons import Comparisons
from ....market.fairness.notions.notion import Comparison, Effect
from ....market.support.deadline import check_limits

OWN, OTHER = 0, 1  # who gets the match
WHOLE_SIDE = -1


class Effects(NamedTuple):
    compared: list[tuple[int, int, int, int]]  # by comparison: side, agent, rival or WHOLE_SIDE, and its kind
    tables: list[list[list[Effect]]]  # by kind, OWN or OTHER, and the place of the value


def effects_of(comparisons: Comparisons, values: Sequence[int]) -> Effects:
    kinds: dict[Comparison, int] = {}
    effects = Effects([], [])
    for comparison in comparisons.all:
        side, agent, rival, *_ = comparison
        if (kind := comparisons.kind_of(comparison)) not in kinds:
            check_limits()
            kinds[kind] = len(kinds)
            holders = agent, next(holder for holder in comparisons.holders(comparison) if holder != agent)
            effects.tables.append([[comparisons.effect(comparison, each, v) for v in values] for each in holders])
        effects.compared.append((side, agent, WHOLE_SIDE if rival is None else rival, kinds[kind]))
    return effects
