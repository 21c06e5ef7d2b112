"""The markets of a class, the sparsest first so that the first failure is a smallest one, or drawn at random."""

from collections.abc import Iterable, Iterator, Sequence
from math import comb
from random import Random

from ....market.classes.counting import uneven_entries
from ....market.classes.generation import drawn_market
from ....market.classes.market_class import (
    MarketClass,
    entry_count,
    finite_values,
    is_large,
    market_from,
    meets,
    profile_count,
    rests_on_code,
    sorted_members,
)
from ....market.classes.parts import altered
from ....market.classes.shrinking import bulk, sparse_entries
from ....market.classes.symmetries import canonical
from ....market.model.market import Market, assemble, with_profiles
from ....market.model.values import Value
from ....market.support.errors import counted
from .given_markets import GivenMarkets

Listed = Sequence[Value] | Market  # a market's entries are quicker to make, and to send to a worker
_TRIES = 50  # to draw a market that meets the assumptions


def as_market(listed: Listed, markets: MarketClass) -> Market:
    return listed if isinstance(listed, Market) else market_from(listed, markets)


def is_by_profile(markets: MarketClass) -> bool:
    """Whether the class is dynamic, and any of its profiles may follow any other."""
    is_of_sequences = isinstance(markets, GivenMarkets) or rests_on_code(markets)
    return markets.dynamic == "online" or (markets.dynamic == "offline" and not is_of_sequences)


def listing_size(markets: MarketClass, up_to_renaming: bool, slots: int = 1) -> int:
    """How many markets are looked at, whether or not they meet the assumptions."""
    if isinstance(markets, GivenMarkets):
        return len(markets.given)
    if not up_to_renaming:
        return int(profile_count(markets) ** slots)
    n = markets.size[0]
    return comb(len(finite_values(markets)) ** (entry_count(markets) // n) + n - 1, n)


def every_market(markets: MarketClass, slots: int = 1) -> Iterator[Listed]:
    """With so many profiles, whether or not they meet the assumptions."""
    if isinstance(markets, GivenMarkets):
        yield from markets.given
        return
    (least, *others), length = finite_values(markets), entry_count(markets) * slots
    for count in range(length + 1 if others else 1):
        yield from sparse_entries(length, count, least, others)


def members_among(listed: Iterable[Listed], markets: MarketClass) -> Iterator[Listed]:
    return (each for each in listed if not markets.assume or meets(markets, as_market(each, markets)))


def one_of_each(markets: MarketClass) -> list[Listed]:
    """Up to renaming."""
    members = (entries for entries in sorted_members(markets, 1) if meets(markets, market_from(entries, markets)))
    found = {canonical(market_from(entries, markets))[0]: entries for entries in members}
    return [*sorted(found.values(), key=lambda entries: bulk(entries, markets))]


def everything_in(markets: MarketClass, members: int | None) -> str:
    """`members` is the number of markets or profiles that meet the assumptions, if that is known."""
    if isinstance(markets, GivenMarkets):
        return f"the {markets}" + (", with every choice from its menu" if markets.dynamic == "online" else "")
    if markets.values is None:
        return f"all {markets}" + (", that is all real values" if not markets.assume else "")
    count = members if markets.assume else profile_count(markets)
    if count is not None and is_by_profile(markets):
        return f"all {markets}, with every choice among {counted(count, 'profile')} on every step"
    return (
        f"all {markets}"
        if count is None
        else f"the only one of the {markets}"
        if count == 1 and markets.assume
        else f"all {count:,} {markets}"
    )


def random_market(markets: MarketClass, slots: int, random: Random, *, unevenly: bool = False) -> Market | None:
    """None if no market that was drawn met the assumptions."""
    if isinstance(markets, GivenMarkets):
        market = random.choice(markets.given)
        return (
            with_profiles(market, random.choices(market.profiles, k=slots), "steps")
            if market.kind == "menu"
            else market
        )
    if markets.assume and is_by_profile(markets):
        drawn = [random_market(altered(markets, dynamic=None), 1, random, unevenly=unevenly) for _ in range(slots)]
        profiles = [market.profiles[0] for market in drawn if market]
        return assemble((profiles * slots)[:slots], "steps") if profiles else None
    for attempt in range(3 if is_large(markets.size) else _TRIES):
        length = entry_count(markets) * slots
        if attempt % 2 and any(each.is_built_in for each in markets.assume):  # by chance few large markets meet it
            made = drawn_market("symmetric-cycles", markets.size, (0, 1), None, random.randrange)
            if made in markets:
                return made
        entries = (
            uneven_entries(markets, length, random)
            if unevenly or attempt
            else random.choices(markets.values or range(4), k=length)
        )
        if meets(markets, market := market_from(entries, markets)):
            return market
    return None
