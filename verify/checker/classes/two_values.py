"""Which finite menu stands for a class of sequences, and why two values an agent need only one such menu.

Let an agent value each good at a or at b, with 0 <= a <= b. Its values are a times "every good is worth 1", plus b - a
times "the goods of value b are worth 1, and the others 0". Call those its two *views*. For chores, take costs in place
of values. Suppose that the agent is treated fairly in both views. Under EFk, remove the k items that weigh most. That
choice is a best one in each view, so each view's inequality holds with the same items removed. Then so does their
weighted sum, which is the inequality for the real values. Under PROP1 the item that is added or dropped is chosen in
the same way. SD-EFk says nothing else than that EFk holds in both views. These notions set `follows_from_both_views`.

So it is enough to be fair in both views of every sequence in which each agent calls each item high or low.
"""

from typing import NamedTuple

from ....market.classes.class_rules import deciding_part
from ....market.classes.market_class import MarketClass, all_profiles, member_with, value_range
from ....market.classes.parts import altered
from ....market.fairness.notions import notions_of
from ....market.model.played import PlayedMarket, as_played
from ....market.model.rules import Rules


class Menus(NamedTuple):
    """If every sequence of the profiles of `wider` can be kept fair, then so can every member of the class."""

    wider: MarketClass  # with a list of values, and no condition on a whole sequence
    low_and_high: int  # 1 for goods or -1 for chores, if `wider` only marks the high values with it. Otherwise 0

    def views(self, rules: Rules) -> list[PlayedMarket]:
        profiles = list(all_profiles(self.wider))
        menus = [profiles]
        if self.low_and_high:
            (all_alike,) = all_profiles(altered(self.wider, values=[self.low_and_high]))
            menus.append([all_alike] * len(profiles))
        return [as_played(member_with(self.wider, menu, "menu"), rules) for menu in menus]


def menus_for(markets: MarketClass, rules: Rules) -> Menus | None:
    """None if the class has real values to which the argument does not apply.

    A list of only two values is its own menu. `deciding_part` leaves out the values of a side that is not judged.
    """
    wider = altered(markets, same_order=False, distinct=None, period=None, assume=())
    (least, greatest), has_over_two_values = value_range(markets), markets.values is None or len(markets.values) > 2
    has_two_values = markets.distinct in (1, 2) and (least >= 0 or greatest <= 0) and has_over_two_values
    if has_two_values and not rules.max_weight and all(each.follows_from_both_views for each in notions_of(rules)):
        sign = 1 if greatest > 0 else -1
        return Menus(altered(wider, values=[0, sign], reals="any"), sign)
    return None if markets.values is None else Menus(deciding_part(wider, rules), 0)
