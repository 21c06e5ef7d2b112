"""A class of markets: a size, a set of values and how they move; and the markets in it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice, pairwise, product
from operator import le
from string import ascii_uppercase
from typing import Literal

from ..language.definition import Definition, Definitions, require_all_used, stored_namespace, text_of
from ..model.context import Context, ItemNoun, item_noun_for
from ..model.given import Kind
from ..model.market import Market, assemble
from ..model.profile import Profile, transposed
from ..model.values import Value, exact, to_json
from ..support import limits
from ..support.deadline import check_limits
from ..support.errors import InputError, counted, shown, whole_number
from ..support.result import Document
from .assumptions import Assumed, Assumption, SuchThat, parse_assumptions, parse_conditions
from .symmetries import canonical

Dynamic = Literal["offline", "online"]
Reals = Literal["any", "chores", "mixed"]
REALS: dict[Reals, str] = {
    "any": "any non-negative values",
    "chores": "any values of at most 0",
    "mixed": "any values of either sign",
}
_OPTIONAL_KEYS = "identical", "one_sided", "same_order", "distinct", "period"  # in JSON, only where they are in use
_NAMES = "assume", "such_that"
DYNAMIC_BY_KIND: dict[Kind, Dynamic | None] = {"static": None, "steps": "offline", "menu": "online"}


@dataclass(frozen=True, init=False)
class MarketClass:
    """All markets of one size whose values come from a list, or are `"any"` real numbers of at least 0.

    With `identical`, all agents on a side have the same values. `dynamic` is `"offline"` or `"online"` if the values
    change. Negative values need `signed`. `assume` keeps only the markets that pass a test, or each of a list of tests.
    A test is `"symmetric-cycles"`, `"file.py:function"`, or a function from a `Market` to true or false.

    A class supports `in`, and a finite class with static values can be iterated.

    Only a search takes the values `"chores"` and `"mixed"`, or a `one_sided` class. That is a class of arriving items,
    and its further keywords are those of `search_items`, which makes it for you.

    >>> from ef1.market import MarketClass
    >>> str(MarketClass("3x3", "0,1/2,1", symmetric=True))
    'symmetric 3x3 markets with values in {0, 1/2, 1}'
    """

    size: tuple[int, int]
    values: tuple[Value, ...] | None  # None stands for all the `reals`, which `values` names in the constructor
    symmetric: bool
    dynamic: Dynamic | None
    identical: bool = False
    assume: tuple[Assumption, ...] = ()
    reals: Reals = "any"
    one_sided: bool = False
    same_order: bool = False
    distinct: int | None = None
    period: int | None = None
    such_that: tuple[Definition, ...] = ()

    def __init__(
        self,
        size: str | Sequence[int],
        values: str | Iterable[object] | None = (0, 1),
        *,
        symmetric: bool = False,
        dynamic: Dynamic | None = None,
        identical: bool = False,
        signed: bool = False,
        assume: Assumed = None,
        reals: Reals = "any",
        one_sided: bool = False,
        same_order: bool = False,
        distinct: int | None = None,
        period: int | None = None,
        such_that: SuchThat = None,
        define: Definitions = (),
    ) -> None:
        if dynamic not in (None, "offline", "online"):
            raise InputError(f"--dynamic must be offline or online, not {shown(dynamic)}")
        flags = {"symmetric": symmetric, "identical": identical, "one_sided": one_sided, "same_order": same_order}
        for name, flag in flags.items():
            if not isinstance(flag, bool):
                raise InputError(f"{name} must be true or false, not {shown(flag)}")
        word = values.strip().lower() if isinstance(values, str) else None
        reals = word if word in REALS else reals if values is None and reals in REALS else "any"
        listed = None if reals != "any" else parse_values(values, signed)
        vars(self).update(flags, size=parse_size(size, limits.AGENTS), values=listed, reals=reals, dynamic=dynamic)
        for name, number in (("distinct", distinct), ("period", period)):
            vars(self)[name] = None if number is None else whole_number(number, f"--{name}", 1, limits.STEPS)
        vars(self)["assume"] = parse_assumptions(assume)
        vars(self)["such_that"] = parse_conditions(such_that, define)
        _refuse_if_meaningless(self)

    def __str__(self) -> str:
        if self.one_sided:
            return f"sequences of {items_called(self)}s for {counted(self.size[0], 'agent')} ({scope(self)})"
        return two_sided_markets(self, self.size)

    @property
    def _is_of_items(self) -> bool:
        return self.one_sided

    def __contains__(self, market: Market) -> bool:
        return DYNAMIC_BY_KIND[market.kind] == self.dynamic and allows(self, market)

    def __iter__(self) -> Iterator[Market]:
        return self.members()

    def members(self, *, up_to_renaming: bool = False, steps: int | None = None) -> Iterator[Market]:
        """Every market, or only one of those that differ by renaming agents or by swapping equal sides.

        An offline class needs the number of `steps`.

        >>> from ef1.market import MarketClass
        >>> len(list(MarketClass("2x2"))), len(list(MarketClass("2x2").members(up_to_renaming=True)))
        (256, 43)
        """
        if checked_class(self, for_a_search=True).values is None or self.dynamic == "online":
            raise InputError("only a class with finite values that is static or offline can be listed")
        if (steps is None) == bool(self.dynamic):
            raise InputError("an offline class, and no other, is listed for a number of steps: members(steps=T)")
        slots = 1 if steps is None else whole_number(steps, "steps", 1, limits.STEPS)
        listed: Iterable[Sequence[Value]] = product(finite_values(self), repeat=entry_count(self) * slots)
        if up_to_renaming and not rests_on_code(self) and not self.one_sided:
            listed = sorted_members(self, slots)
        found = (market for entries in listed if meets(self, market := market_from(entries, self)))
        return _one_of_each(found) if up_to_renaming else found

    def to_json(self) -> Document:
        values = self.reals if self.values is None else [to_json(value) for value in self.values]
        document: Document = {"size": list(self.size), "values": values, "symmetric": self.symmetric}
        document |= {"dynamic": self.dynamic} | {key: part for key in _OPTIONAL_KEYS if (part := getattr(self, key))}
        if self.such_that:
            document |= {"such_that": [each.name for each in self.such_that], "definitions": text_of(self.such_that)}
        return document | ({"assume": [each.name for each in self.assume]} if self.assume else {})

    @staticmethod
    def from_json(document: object) -> "MarketClass":
        needed = {"size", "values", "symmetric", "dynamic"}
        if not isinstance(document, dict) or set(document) - {*_OPTIONAL_KEYS, *_NAMES, "definitions"} != needed:
            raise InputError('"class" needs exactly the keys size, values, symmetric and dynamic')
        if document["values"] is None:
            raise InputError('the values of a class are a list, or "any"')
        for key in _NAMES:
            if not isinstance(names := document.get(key, []), list) or not all(type(name) is str for name in names):
                raise InputError(f'"{key}" is a list of names')
        parts = {key: part for key, part in document.items() if key not in ("assume", "definitions")}
        assume, text = map(Assumption, document.get("assume", [])), document.get("definitions", "")
        markets = MarketClass(**parts, assume=assume, define=stored_namespace(text), signed=document["values"] != "any")
        require_all_used(text, markets.such_that)
        return markets


def _refuse_if_meaningless(markets: MarketClass) -> None:
    if markets.one_sided and (markets.size[1] != 1 or not markets.dynamic or markets.symmetric):
        raise InputError("a one-sided class has the size Nx1, is dynamic, and is not symmetric")
    for name in (name for name in ("same_order", "distinct", "period", "such_that") if getattr(markets, name)):
        flag = f"--{name.replace('_', '-')}"
        if not markets.one_sided:
            raise InputError(f"{flag} is about items that arrive one at a time: give --agents N instead of --size")
        if markets.dynamic == "online":
            raise InputError(f"{flag} is about a whole sequence of items, so it does not go with --dynamic online")


def value_range(markets: MarketClass) -> tuple[Value, Value]:
    """The least and the greatest value. Of real values it gives only the signs."""
    if markets.values:
        return markets.values[0], markets.values[-1]
    return -(markets.reals != "any"), int(markets.reals != "chores")


def values_in_words(markets: MarketClass) -> str:
    if markets.values is None:
        return REALS[markets.reals]
    return "values in {" + ", ".join(map(str, markets.values)) + "}"


def two_sided_markets(markets: MarketClass, size: tuple[int, int] | None) -> str:
    """The class in words, with the given size or with none."""
    kinds = ["symmetric" if markets.symmetric else "", f"dynamic ({markets.dynamic})" if markets.dynamic else ""]
    parts = [*kinds, "{}x{}".format(*size) if size else "", "markets with", values_in_words(markets)]
    if markets.identical:
        parts.append("(identical on each side)")
    if names := [each.name for each in markets.assume]:
        parts.append(f"that meet the {'assumptions' if names[1:] else 'assumption'} {' and '.join(names)}")
    return " ".join(filter(None, parts))


def items_called(markets: MarketClass) -> ItemNoun:
    return item_noun_for(*value_range(markets))


def scope(markets: MarketClass) -> str:
    """What a one-sided class says of its values."""
    known = "known in advance" if markets.dynamic == "offline" else "chosen step by step by an adversary"
    return ", ".join([values_in_words(markets), known, *structure_in_words(markets)])


def structure_in_words(markets: MarketClass) -> list[str]:
    parts = {
        "the same for all agents": markets.identical,
        "ranked in the same order by all agents": markets.same_order,
        f"at most {counted(markets.distinct or 0, 'different value')} for each agent": markets.distinct,
        f"with item t + {markets.period} a copy of item t": markets.period,
    }
    conditions = (
        f"{each.name}(v)" if each.statements and each.name.isidentifier() else each.name for each in markets.such_that
    )
    assumptions = (f"meeting the assumption {each.name}" for each in markets.assume)
    return [*filter(parts.get, parts), *(f"such that {each}" for each in conditions), *assumptions]


def has_the_structure(markets: MarketClass, items: Sequence[Sequence[Value]]) -> bool:
    """Each item comes with the agents' values for it."""
    if markets.distinct and any(len(set(row)) > markets.distinct for row in zip(*items)):
        return False
    if markets.period and items[markets.period :] != items[: -markets.period]:
        return False
    if markets.same_order and not all(all(map(le, *pair)) for pair in pairwise(sorted(map(tuple, items)))):
        return False
    return all(condition.holds(list(zip(*items))) for condition in markets.such_that)


def allows(markets: MarketClass, market: Market) -> bool:
    """Whether the class has these values, be they static, in a sequence or on a menu."""
    sides = (rows for profile in market.profiles for rows in profile.sides)
    # The items' own values are 0, whatever the agents' may be.
    values = {row[0] for each in market.profiles for row in each.left} if markets.one_sided else market.values
    return (
        market.size == markets.size
        and (markets.values is None or values <= set(markets.values))
        and (value_range(markets)[0] < 0 or min(values) >= 0)
        and (value_range(markets)[1] > 0 or max(values) <= 0)
        and (not markets.one_sided or not any(any(profile.right[0]) for profile in market.profiles))
        and (not markets.symmetric or all(profile.is_symmetric() for profile in market.profiles))
        and (not markets.identical or all(len(set(rows)) == 1 for rows in sides))
        and meets(markets, market)
    )


def meets(markets: MarketClass, market: Market) -> bool:
    """The class's structure and assumptions. Online, an assumption is about each step's values by themselves."""
    if markets.one_sided and not has_the_structure(markets, [[row[0] for row in p.left] for p in market.profiles]):
        return False
    if not markets.assume:
        return True
    check_limits()
    asked = [assemble([profile]) for profile in market.profiles] if markets.dynamic == "online" else [market]
    return all(assumption(each) for assumption in markets.assume for each in asked)


def rests_on_code(markets: MarketClass) -> bool:
    """A user's function may tell agents apart, and no certificate can speak of it."""
    return not all(assumption.is_built_in for assumption in markets.assume)


def parse_size(size: object, most: int) -> tuple[int, int]:
    if isinstance(size, str) and (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX\u00d7]\s*(\d{1,9})\s*", size)):
        size = int(match[1]), int(match[2])
    if not isinstance(size, list | tuple) or len(size) != 2:
        raise InputError(f"--size is written as 4x4, not {shown(size)}")
    n, m = (whole_number(side, "each side of --size", 1, most) for side in size)
    return n, m


def parse_values(values: str | Iterable[object] | None, signed: bool = False) -> tuple[Value, ...] | None:
    if values is None or (isinstance(values, str) and values.strip().lower() == "any"):
        if signed:
            raise InputError(
                "--values any has no negative values; with --signed, list them, as in --values -1,0,1, "
                "or search with --values chores or mixed"
            )
        return None
    try:
        numbers = [exact(value) for value in (values.split(",") if isinstance(values, str) else values)]
    except (InputError, TypeError) as error:
        raise InputError(f"--values: {error}") from None
    if not numbers or (min(numbers) < 0 and not signed):
        raise InputError("--values needs at least one value, and none may be negative without --signed")
    return tuple(sorted(set(numbers)))


def is_large(size: tuple[int, int]) -> bool:
    """Such a class can be sampled, and no more."""
    return max(size) > limits.CLASS_AGENTS


def checked_class(markets: object, *, may_be_large: bool = False, for_a_search: bool = False) -> MarketClass:
    if not isinstance(markets, MarketClass):
        raise InputError(f'expected a class such as MarketClass("3x3", "0,1"), not {shown(markets)}')
    if not for_a_search and (markets.one_sided or markets.reals != "any"):
        what = "a one-sided class" if markets.one_sided else f"--values {markets.reals}"
        raise InputError(
            f"only a search takes {what}; here give a size and list the values, as in --values -1,0 --signed"
        )
    if not may_be_large:
        parse_size(markets.size, limits.CLASS_AGENTS)
    return markets


def finite_values(markets: MarketClass) -> tuple[Value, ...]:
    if markets.values is None:
        raise InputError("this needs a finite set of values; `ef1 search` handles --values any")
    return markets.values


def entry_count(markets: MarketClass) -> int:
    """How many values one profile has that can be chosen freely."""
    if markets.one_sided:
        return 1 if markets.identical else markets.size[0]
    if markets.identical:
        return 1 if markets.symmetric else sum(markets.size)
    return markets.size[0] * markets.size[1] * (1 if markets.symmetric else 2)


def profile_count(markets: MarketClass) -> int:
    """Whether or not they meet the class's assumptions."""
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
    n, m = markets.size
    if markets.one_sided:
        return Profile(tuple((entries[i % len(entries)],) for i in range(n)), ((0,) * n,))
    if not markets.identical:
        return profile_from(markets.size, entries)
    rows = list(entries) * (n + m) if markets.symmetric else entries
    return Profile((tuple(rows[:m]),) * n, (tuple(rows[m : m + n]),) * m)


def free_entries(markets: MarketClass, profile: Profile) -> list[Value]:
    entries = (*profile.left[0], *profile.right[0]) if markets.identical else profile.entries()
    return list(islice(entries, entry_count(markets)))


def all_profiles(markets: MarketClass) -> Iterator[Profile]:
    for entries in product(finite_values(markets), repeat=entry_count(markets)):
        check_limits()
        profile = member_profile(markets, entries)
        if not markets.assume or meets(markets, assemble([profile])):
            yield profile


def slots_of(markets: MarketClass, horizon: int | None) -> int:
    """How many profiles each market of the class has."""
    return max(horizon or 1, 1) if markets.dynamic == "offline" else 1


def entries_of(market: Market, markets: MarketClass) -> list[Value]:
    return [v for profile in market.profiles for v in free_entries(markets, profile)]


def market_from(entries: Sequence[Value], markets: MarketClass) -> Market:
    each = entry_count(markets)
    profiles = [member_profile(markets, entries[at : at + each]) for at in range(0, len(entries), each)]
    return member_with(markets, profiles, "steps" if markets.dynamic else "static")


def member_with(markets: MarketClass, profiles: Sequence[Profile], kind: Kind) -> Market:
    """A market of the class's kind. Agents who share items get letters, since the items have numbers."""
    if not markets.one_sided:
        return assemble(profiles, kind)
    names = tuple(ascii_uppercase[: markets.size[0]]), ("item",)
    return assemble(profiles, kind, names, context=Context(item_noun=items_called(markets)))


def _one_of_each(markets: Iterator[Market]) -> Iterator[Market]:
    seen = set()
    for market in markets:
        if (form := canonical(market)[0]) not in seen:
            seen.add(form)
            yield market


def sorted_members(markets: MarketClass, slots: int) -> Iterator[list[Value]]:
    """The entries of the markets whose rows and columns are both sorted. Every market has such a renaming."""
    if markets.identical:
        yield from (by_step([*left, *right]) for left, right in identical_members(markets, slots))
        return
    (n, m), over_time = markets.size, list(product(finite_values(markets), repeat=slots))
    cells = list(product(over_time, repeat=1 if markets.symmetric else 2))
    for rows in combinations_with_replacement(product(cells, repeat=m), n):
        check_limits()
        if (columns := list(zip(*rows))) == sorted(columns):
            left = [cell[0] for row in rows for cell in row]
            yield by_step(left + [values for column in columns for cell in column for values in cell[1:]])


OverTime = tuple[Value, ...]  # one entry, on each step


def identical_members(markets: MarketClass, slots: int) -> Iterator[tuple[Sequence[OverTime], Sequence[OverTime]]]:
    """The one row of each side, sorted. In a symmetric class it is one entry in all."""
    (n, m), over_time = markets.size, list(product(finite_values(markets), repeat=slots))
    if markets.symmetric:
        return (([values], []) for values in over_time)
    return (
        (left, right)
        for left in combinations_with_replacement(over_time, m)
        for right in combinations_with_replacement(over_time, n)
    )


def by_step(entries: Sequence[OverTime]) -> list[Value]:
    return [value for step in zip(*entries) for value in step]
