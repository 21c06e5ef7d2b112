"""The profiles that a class contains, and how many they are."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from ..model.profile import Profile, transposed
from ..model.values import Value
from ..support.errors import InputError, shown
from .market_class import MarketClass


def checked_class(markets: object) -> MarketClass:
    if not isinstance(markets, MarketClass):
        raise InputError(f'expected a class such as MarketClass("3x3", "0,1"), not {shown(markets)}')
    return markets


def with_values(markets: MarketClass, values: Iterable[Value] | None) -> MarketClass:
    return MarketClass(markets.size, values, symmetric=markets.symmetric, dynamic=markets.dynamic)


def finite_values(markets: MarketClass) -> tuple[Value, ...]:
    if markets.values is None:
        raise InputError("this needs a finite set of values; `ef1 search` handles --values any")
    return markets.values


def entry_count(markets: MarketClass) -> int:
    """How many values one profile has that can be chosen freely."""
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


def all_profiles(markets: MarketClass) -> Iterator[Profile]:
    for entries in product(finite_values(markets), repeat=entry_count(markets)):
        yield profile_from(markets.size, entries)


def slots_of(markets: MarketClass, horizon: int | None) -> int:
    """How many profiles each market of the class has."""
    return max(horizon or 1, 1) if markets.dynamic == "offline" else 1
