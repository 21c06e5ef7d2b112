"""The numbers of arriving items about which a question can be asked, and its answers in words."""

from collections.abc import Iterator
from itertools import islice, pairwise, takewhile

from ..model.rules import Rules, is_checkpoint, period
from ..model.wording import what_and_when
from ..support import limits
from ..support.errors import InputError, counted
from .market_class import MarketClass, items_called, scope

_LENGTHS_NAMED = 3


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
    """If not, a counterexample stays one when a copy of an item is added. So one length settles the shorter ones."""
    return any(each.at_end for each in rules.requirements)


def asked_of_items(rules: Rules) -> str:
    """Such as `EF1 after every item and PO after item 4`."""
    texts = (" ".join(what_and_when(each, "item")) for each in rules.requirements)
    conditions = {
        "each item going to an agent who values it most": rules.max_weight,
        "no agent getting two items": rules.no_repeats,
    }
    return ", ".join([" and ".join(texts), *filter(conditions.get, conditions)])


def some_items(markets: MarketClass, items: int | None) -> str:
    noun = items_called(markets)
    return f"any number of {noun}s" if items is None else counted(items, noun)


def can_always_share(markets: MarketClass, rules: Rules, items: int | None) -> str:
    agents, shared = counted(markets.size[0], "agent"), some_items(markets, items)
    return (
        f"{agents} can always share {shared}, arriving one at a time, with {asked_of_items(rules)} ({scope(markets)})"
    )


def none_up_to(markets: MarketClass, rules: Rules, items: int) -> str:
    """It names only the lengths that can be asked about, lest the others be taken for proved."""
    *fewer, last = covered = lengths_up_to(rules, items)
    most = some_items(markets, last)
    if not fewer:
        return f"there is no counterexample with {'exactly ' * (last > 1)}{most}"
    if len(covered) == last:
        return f"there is no counterexample with {most} or fewer"
    gaps = {later - earlier for earlier, later in pairwise(covered)}
    if len(fewer) > _LENGTHS_NAMED and gaps == {1}:
        return f"there is no counterexample with {fewer[0]:,} to {most}"
    if len(fewer) > _LENGTHS_NAMED and len(gaps) == 1:
        return f"there is no counterexample with {fewer[0]}, {fewer[1]}, ..., {most}"
    return f"there is no counterexample with {', '.join(map(str, fewer))} or {most}"


def is_the_smallest(markets: MarketClass, rules: Rules, items: int) -> str:
    """It says so if some smaller numbers of items cannot be asked about, since those were never tried."""
    below = lengths_up_to(rules, items - 1)
    text = "it is the smallest"
    if len(below) < items - 1:
        allowed = ", ".join(map(str, islice(lengths(rules), _LENGTHS_NAMED + 1)))
        allowed = allowed if allowed.count(",") < _LENGTHS_NAMED else f"{allowed.rpartition(',')[0]}, ..."
        text += (
            f" among the numbers of items that {' and '.join(map(str, rules.requirements))} can be asked of ({allowed})"
        )
    elif depends_on_the_end(rules):
        text += f" under {' and '.join(map(str, rules.requirements))}"
    return text + (f": {none_up_to(markets, rules, below[-1])}" if below else "")
