"""Which methods can settle a class. This is the only place that chooses."""

from collections.abc import Iterator

from ..market.classes.market_class import MarketClass
from ..market.classes.parts import small_parts
from ..market.model.rules import Rules
from ..market.support.deadline import Deadline
from .methods.counting import KeepingBundlesSmall, Trivial
from .methods.covers.covering import Covering, CoveringWithEfk
from .methods.following import AllSequences, Following
from .methods.inequalities.linear_search import Reasoning
from .methods.listing import Enumerating, Listing, ListingItems
from .methods.method import Method
from .methods.playing import Playing
from .methods.probing import Probing
from .workers import Resources

# In the order in which they are tried. Each says by itself what it needs.
METHODS: list[type[Method]] = [
    Trivial,
    Covering,
    CoveringWithEfk,
    Listing,
    Enumerating,
    Reasoning,
    ListingItems,
    KeepingBundlesSmall,
    Playing,
]


def methods_for(
    markets: MarketClass,
    rules: Rules,
    horizon: int | None,
    deadline: Deadline,
    *,
    every: bool = False,
    sequences: AllSequences | None = None,
    resources: Resources | None = None,
) -> list[Method]:
    """Those that apply, the best first. With `every`, all counterexamples are wanted.

    `sequences` is a search for every length that has begun before.
    The last method may be one that only looks for a counterexample, in parts of the class.
    """
    methods = list(_exhaustive(markets, rules, horizon, deadline, every))
    following = Following(sequences or AllSequences(markets, rules), horizon, deadline)
    methods += [following] if following.applies() and not every and (not methods or methods[0].searches) else []
    parts = ((part, _exhaustive(part, rules, horizon, deadline, False)) for part in small_parts(markets))
    probing = Probing(markets, rules, horizon, deadline, every, parts)
    methods += [probing] if probing.applies() else []
    for method in methods:
        method.resources = resources or Resources()
    return methods


def _exhaustive(
    markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, every: bool
) -> Iterator[Method]:
    candidates = (kind(markets, rules, horizon, deadline, every) for kind in METHODS)
    return (method for method in candidates if method.applies())
