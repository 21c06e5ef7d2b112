"""A drift on the comparisons of any notion. Each of their allowances is bounded, too."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ...market.fairness.general.comparisons import Comparisons
from ...market.model.played import PlayedMarket
from ...market.model.profile import SIDES
from ...market.model.values import Value, exact
from ...market.support.deadline import checkpoint
from .untrusted import require


def add_comparisons(played: PlayedMarket, rises: list[list[Value]], terms: Iterable[Sequence[object]]) -> None:
    """A term is the side, the agent, its rival or null, a weight, and perhaps the least worth that is counted."""
    comparisons = Comparisons(played)
    for side_name, agent, rival, written_weight, *counted in terms:
        checkpoint()
        side, weight = SIDES.index(side_name), exact(written_weight)
        places = (None if name is None else played.names[side].index(name) for name in (agent, rival))
        key = side, *places, *(exact(least) * played.scale for least in counted), *[None] * (not counted)
        require(weight >= 0 and key in comparisons.numbers, "a weight is negative, or is on nothing that is compared")
        comparison = comparisons.all[comparisons.numbers[key]]
        unit = comparisons.notion.unit(played.scale, played.size[side])
        for holder in comparisons.holders(comparison):
            for partner, (rise, _) in enumerate(comparisons.options(comparison, holder, played.profiles[0])):
                left, right = (holder, partner) if side == 0 else (partner, holder)
                rises[left][right] += weight * Fraction(rise, unit)
