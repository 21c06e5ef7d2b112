"""Parts of a class, for where the whole is too large."""

from collections.abc import Iterable, Iterator
from functools import partial
from random import Random

from ..model.profile import Profile
from ..model.values import Value
from .market_class import MarketClass, all_profiles, entry_count, finite_values, member_profile, profile_count

QUICK_GAME, LARGEST_MENU = 512, 300_000  # profiles


def with_values(markets: MarketClass, values: Iterable[Value] | None) -> MarketClass:
    return altered(markets, values="any" if values is None else values)


def altered(markets: MarketClass, **changes: object) -> MarketClass:
    """The changes have the keys of its JSON."""
    return MarketClass.from_json({**markets.to_json(), **changes})


def small_parts(markets: MarketClass) -> Iterator[MarketClass]:
    """Subclasses with few values, and then a finite class itself."""
    values = markets.values or range(5)
    yield from (with_values(markets, values[:count]) for count in range(2, min(len(values), 6)))
    yield with_values(markets, values)


def menus_within(markets: MarketClass, small: int, largest: int) -> Iterator[list[Profile]]:
    """All profiles of the class, up to the `largest` menu. Past a `small` one, first some that may be enough to win."""
    total = None if markets.values is None else profile_count(markets)
    for part in small_parts(markets) if total is None or total > small else ():
        if profile_count(part) <= small:
            yield list(all_profiles(part))
        else:
            draw = partial(Random(0).choices, finite_values(part), k=entry_count(part))
            yield [member_profile(part, draw()) for _ in range(QUICK_GAME)]
    if total is not None and total <= largest:
        yield list(all_profiles(markets))
