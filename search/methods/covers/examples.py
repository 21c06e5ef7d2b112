"""A market that a cover's lasso keeps fair, to show the lasso in use."""

from collections.abc import Sequence
from random import Random

from ....market.classes.market_class import MarketClass, entry_count, market_from, slots_of
from ....market.model.market import Market
from ....market.model.played import as_played
from ....market.model.profile import Step
from ....market.model.rules import Rules
from ....market.model.values import Value
from ....verify.solving.explanations.timeline import timeline

_CHANGES = 600  # that are tried, to make the example's values varied


def suited_market(markets: MarketClass, rules: Rules, steps: Sequence[Step], loop_from: int | None) -> Market | None:
    """From a random market of the class, change entries until no fault is left. None if that takes too long."""

    def faults(entries: list[Value]) -> int:
        moments = timeline(as_played(market_from(entries, markets), rules), steps)
        count = sum(gap.unfair for moment in moments for gap in moment.values())
        for pair, gap in moments[-1].items() if loop_from is not None else ():
            count += gap.envy > (moments[loop_from or 0][pair].envy)
        return count

    values, random = markets.values or range(5), Random(0)
    entries: list[Value] = random.choices(values, k=entry_count(markets) * slots_of(markets, len(steps)))
    least = faults(entries)
    for _ in range(_CHANGES):
        if not least:
            return market_from(entries, markets)
        changed = entries.copy()
        changed[random.randrange(len(changed))] = random.choice(values)
        if (count := faults(changed)) <= least:
            entries, least = changed, count
    return None
