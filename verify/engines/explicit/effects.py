"""What a match does to each comparison, as tables for numpy and for the kernel."""

from collections.abc import Sequence
from typing import NamedTuple

from ....market.fairness.comparisons import Comparisons
from ....market.fairness.notions.notion import Effect
from ....market.support.deadline import check_limits

OWN, OTHER = 0, 1  # who gets the match
WHOLE_SIDE = -1


class Effects(NamedTuple):
    compared: list[tuple[int, int, int, int]]  # by comparison: side, agent, rival or WHOLE_SIDE, and its kind
    tables: list[list[list[Effect]]]  # by kind, OWN or OTHER, and the place of the value


def effects_of(comparisons: Comparisons, values: Sequence[int]) -> Effects:
    """The comparisons of one side that count from the same value differ only in whom they are about."""
    kinds: dict[tuple[int, int | None], int] = {}
    effects = Effects([], [])
    for comparison in comparisons.all:
        side, agent, rival, least, _ = comparison
        if (side, least) not in kinds:
            check_limits()
            kinds[side, least] = len(kinds)
            holders = agent, next(holder for holder in comparisons.holders(comparison) if holder != agent)
            effects.tables.append([[comparisons.effect(comparison, each, v) for v in values] for each in holders])
        effects.compared.append((side, agent, WHOLE_SIDE if rival is None else rival, kinds[side, least]))
    return effects
