"""The profiles that a class contains, and how many they are."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, product
from random import Random

from ..model.profile import Profile, transposed
from ..model.values import Value
from ..support.deadline import checkpoint
from ..support.errors import InputError, shown
from .market_class import MarketClass

QUICK_GAME, LARGEST_MENU = 512, 300_000  # profiles


def checked_class(markets: object) -> MarketClass:
    if not isinstance(markets, MarketClass):
        raise InputError(f'expected a class such as MarketClass("3x3", "0,1"), not {shown(markets)}')
    return markets


def with_values(markets: MarketClass, values: Iterable[Value] | None) -> MarketClass:
    return altered(markets, values="any" if values is None else values)


def altered(markets: MarketClass, **changes: object) -> MarketClass:
    """The changes have the keys of its JSON."""
    return MarketClass.from_json({**markets.to_json(), **changes})


def finite_values(markets: MarketClass) -> tuple[Value, ...]:
    if markets.values is None:
        raise InputError("this needs a finite set of values; `ef1 search` handles --values any")
    return markets.values


def entry_count(markets: MarketClass) -> int:
    """How many values one profile has that can be chosen freely."""
    if markets.identical:
        return 1 if markets.symmetric else sum(markets.size)
    return markets.size[0] * markets.size[1] * (1 if markets.symmetric else 2)


def profile_count(markets: MarketClass) -> int:
    return int(len(finite_values(markets)) ** entry_count(markets))


def profile_from(size: tuple[int, int], entries: Sequence[Value]) -> Profile:
    """The left rows and then the right rows; if the entries end after the left rows, a symmetric profile."""
    n, m = size
    left = tuple(tuple(entries[i * m : (i + 1) * m]) for i in range(n))
    if len(entries) == n * m:
        return Profile(left, transposed(left))
    return Profile(left, tuple(tuple(entries[(m + k) * n : (m + k + 1) * n]) for k in range(m)))


def member_profile(markets: MarketClass, entries: Sequence[Value]) -> Profile:
    """From the values that can be chosen freely. If agents are identical, those are one row of each side."""
    if not markets.identical:
        return profile_from(markets.size, entries)
    n, m = markets.size
    rows = list(entries) * (n + m) if markets.symmetric else entries
    return Profile((tuple(rows[:m]),) * n, (tuple(rows[m : m + n]),) * m)


def free_entries(markets: MarketClass, profile: Profile) -> list[Value]:
    entries = (*profile.left[0], *profile.right[0]) if markets.identical else profile.entries()
    return list(islice(entries, entry_count(markets)))


def all_profiles(markets: MarketClass) -> Iterator[Profile]:
    for entries in product(finite_values(markets), repeat=entry_count(markets)):
        checkpoint()
        yield member_profile(markets, entries)


def slots_of(markets: MarketClass, horizon: int | None) -> int:
    """How many profiles each market of the class has."""
    return max(horizon or 1, 1) if markets.dynamic == "offline" else 1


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
