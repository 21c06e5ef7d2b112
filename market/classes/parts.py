"""Parts of a class, for where the whole is too large."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from functools import partial
from random import Random
from typing import Any

from ..model.market import assemble
from ..model.profile import Profile
from ..model.values import Value
from ..support.errors import InputError
from ..support.result import Document
from .market_class import MarketClass, all_profiles, entry_count, finite_values, meets, member_profile, profile_count

QUICK_GAME, SMALL_MENU, LARGEST_MENU = 512, 7000, 300_000  # profiles; the game on a small menu takes seconds
_MOST_LISTED = 1_000_000  # sequences of items that are gone through one by one, which takes some minutes


def can_list_sequences(markets: MarketClass, items: int) -> bool:
    """The search and the checker must agree on this."""
    return bool(max(profile_count(markets), 2) ** min(items, 64) <= _MOST_LISTED)


def with_values(markets: MarketClass, values: Iterable[Value] | None) -> MarketClass:
    return altered(markets, values=values)


def altered(markets: MarketClass, **changes: Any) -> MarketClass:  # the arguments of `MarketClass`
    parts = {field.name: getattr(markets, field.name) for field in fields(MarketClass)} | changes
    return MarketClass(**parts, signed=parts["values"] is not None)


def for_a_certificate(markets: MarketClass) -> MarketClass:
    """Without the assumptions that rest on code. A counterexample is one in that wider class too."""
    return altered(markets, assume=[each for each in markets.assume if each.is_built_in])


def assumed_code(markets: MarketClass) -> Document:
    """For a folder from which work resumes."""
    digests = [each.digest() for each in markets.assume if not each.is_built_in]
    return {"assumed_code": digests} if digests else {}


def require_same_code(stored: Mapping[str, object], question: Mapping[str, object], where: object) -> None:
    if stored.get("assumed_code") != question.get("assumed_code"):
        raise InputError(f"the code of an assumption has changed since {where} was written; choose another --out")


def some_reals(markets: MarketClass, count: int) -> list[int]:
    """Small whole numbers that stand for the real values of a class, the most useful first."""
    if markets.reals == "mixed":
        return [-1, 1, 0, *(sign * size for size in range(2, count) for sign in (1, -1))][:count]
    return [-size if markets.reals == "chores" else size for size in range(count)]


def small_parts(markets: MarketClass) -> Iterator[MarketClass]:
    """Subclasses with few values, and then a finite class itself."""
    values = markets.values or some_reals(markets, 5)
    yield from (with_values(markets, values[:count]) for count in range(2, min(len(values), 6)))
    yield with_values(markets, values)


def menus_within(markets: MarketClass, small: int, largest: int) -> Iterator[tuple[list[Profile], bool]]:
    """All profiles of the class, up to the `largest` menu. Past a `small` one, first some that may be enough to win.

    Each menu comes with whether it is the whole class.
    """
    total = None if markets.values is None else profile_count(markets)
    for part in small_parts(markets) if total is None or total > small else ():
        if profile_count(part) <= small:
            menu = list(all_profiles(part))
        else:
            draw = partial(Random(0).choices, finite_values(part), k=entry_count(part))
            drawn = [member_profile(part, draw()) for _ in range(QUICK_GAME)]
            menu = [profile for profile in drawn if meets(part, assemble([profile]))]
        if menu:
            yield menu, False
    if total is not None and total <= largest:
        yield list(all_profiles(markets)), True
