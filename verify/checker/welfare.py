"""Proves that no fair schedule of a given length has more than a given welfare.

The certificate's prices give a bound, as market/fairness/best_welfare.py explains. If the claimed bound is lower still,
the search of that file is run again.
"""

from dataclasses import dataclass, replace
from typing import Self

from ...market.fairness.best_welfare import Ceiling, Prices, Search, priced_ledger
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.values import in_full, unscaled
from ...market.statements.proved import ProvedOfMarket, Welfare
from .drift import named_comparison
from .parts import Checking, Keys
from .shares import Shared
from .untrusted import Rejected, Untrusted, field, index, named_pair, only_keys, require, rows, stored_amount


@dataclass(frozen=True)
class GreatestWelfare:
    """Of a schedule that is known to be fair."""

    played: PlayedMarket
    steps: list[Step]
    stated: Welfare
    prices: Prices
    is_searched: bool

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket) -> Self:
        steps, stated = keys.steps("schedule", played), map(keys.anything, ("welfare", "welfare_at_most"))
        prices = _stored_prices(played, len(steps), keys.take("prices", dict))
        return cls(played, steps, Welfare(*map(stored_amount, stated)), prices, keys.take("searched", bool))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        (welfare, at_most), scale = self.stated, self.played.scale
        checking.shares.uses(Shared.WELFARE_BOUND)
        checking.shares.has_unseen_parts = True
        ceiling = Ceiling(self.played, len(self.steps), self.prices)
        real = unscaled(ceiling.welfare_of(self.steps), scale)
        require(welfare == real, f"the schedule's welfare is {in_full(real)}")
        require(at_most >= welfare, "the bound is below the schedule's own welfare")
        if ceiling.at_most > at_most * scale:
            by_prices = in_full(unscaled(ceiling.at_most, scale))
            require(self.is_searched, f"the prices bound the welfare by {by_prices} only")
            checking.shares.uses(Shared.WELFARE_SEARCH)
            for found in Search(ceiling, at_most * scale // 1).work():
                if isinstance(found, list):
                    better = unscaled(ceiling.welfare_of(found), scale)
                    raise Rejected(f"the bound is too low: a fair schedule has the welfare {in_full(better)}")
        return replace(claim, welfare=self.stated)


def _stored_prices(played: PlayedMarket, horizon: int, written: Untrusted) -> Prices:
    only_keys(written, {"denominator", "envies", "pairs"}, '"prices"')
    prices, start = Prices(field(written, "denominator", int)), priced_ledger(played)[0]
    require(prices.denominator > 0, "the denominator must be positive")
    for after, *term in rows(written.get("envies"), '"envies"', 5, 6):
        t, (number, weight) = index(after, horizon + 1, "step"), named_comparison(start.comparisons, term)
        require(t and start.requirement.is_asked(t), "a price is on envy that is not judged then")
        require(not start.requirement.separately, "a price is on envy that is judged separately")
        require(type(weight) is int, "a price is no whole number")
        prices.envies.setdefault(t, {})[number] = int(weight)
    for left, right, price in rows(written.get("pairs"), '"pairs"', 3):
        require(played.rules.no_repeats, "a pair has a price only if it must not be repeated")
        require(type(price) is int and price >= 0, "a price is negative, or no whole number")
        prices.pairs[named_pair(played.names, left, right)] = price
    return prices
