"""The numbers of arriving items about which a question can be asked."""

from collections.abc import Collection, Iterator
from itertools import takewhile

from ..model.rules import Rules, is_checkpoint, period
from ..support import limits
from ..support.errors import InputError
from .market_class import MarketClass


def is_a_length(rules: Rules, items: int) -> bool:
    """Every requirement must be asked at least once, and something must be asked after the last item."""
    if items % period(rules) or any(each.at and each.at[-1] > items for each in rules.requirements):
        return False
    return items > 0 and (depends_on_the_end(rules) or is_checkpoint(rules, items))


def lengths(rules: Rules) -> Iterator[int]:
    """In increasing order."""
    has_no_last = depends_on_the_end(rules) or any(each.is_periodic for each in rules.requirements)
    last = limits.STEPS if has_no_last else max(each.at[-1] for each in rules.requirements)
    return (items for items in range(period(rules), last + 1, period(rules)) if is_a_length(rules, items))


def lengths_up_to(rules: Rules, most: int) -> list[int]:
    return list(takewhile(most.__ge__, lengths(rules)))


def first_length(rules: Rules) -> int:
    for items in lengths(rules):
        return items
    raise InputError("no number of items is a multiple of every K in these requirements")


def depends_on_the_end(rules: Rules) -> bool:
    return any(each.at_end for each in rules.requirements)


def needs_each_length(markets: MarketClass, rules: Rules) -> bool:
    """If not, a counterexample stays one when a copy of an item is added. So one length settles the shorter ones."""
    return depends_on_the_end(rules) or bool(markets.such_that)


def settled_lengths(markets: MarketClass, rules: Rules, proved: Collection[int], below: int) -> tuple[int, ...]:
    """The lengths from the first on, and below the given one, that proofs of the `proved` lengths settle."""
    candidates = lengths_up_to(rules, below - 1)
    if needs_each_length(markets, rules):
        return tuple(takewhile(proved.__contains__, candidates))
    return tuple(length for length in candidates if length <= max(proved, default=0))
