"""Read the parts of a certificate, of which nothing is believed. This file proves nothing: it only rejects.

A part of the wrong type, an index out of range or an unknown key raises `Rejected`. Every part is read through these
functions, so any other error in a check is a bug in ef1. A small file must not make the checker build something huge
either, so what is built may grow only in proportion to the file.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, TypeVar

from ...market.model.market import Market
from ...market.model.names import Names
from ...market.model.played import PlayedMarket
from ...market.model.profile import Pair, Step
from ...market.model.renaming import Renaming
from ...market.model.rules import Rules
from ...market.model.steps import indexed
from ...market.model.values import Value, simplest
from ...market.support.deadline import check_limits
from ...market.support.errors import shown

Untrusted = Mapping[str, object]
Part = TypeVar("Part")
# How much any file may make the checker build, and how much more for each of its bytes. The same goes for the literals.
_RATINGS, _RATINGS_A_BYTE = 250_000, 400
LITERALS_FOR_NOTHING, _LITERALS_A_BYTE = 4_000_000, 300


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def field(document: object, key: str, kind: type[Part]) -> Part:
    value = document.get(key) if isinstance(document, dict) else None
    if type(value) is not kind:
        raise Rejected(f'"{key}" is missing, or is not of type {kind.__name__}')
    return value


def entries(document: object, key: str, kind: type[Part]) -> list[Part]:
    """A list, all of whose entries are of one type."""
    listed = field(document, key, list)
    require(set(map(type, listed)) <= {kind}, f'an entry of "{key}" is not of type {kind.__name__}')
    return listed


def rows(listed: object, what: str, *lengths: int) -> list[list[Any]]:  # of any shape
    """A list of lists. If lengths are given, each has one of them."""
    if type(listed) is not list or not set(map(type, listed)) <= {list}:
        raise Rejected(f"{what} is missing, or is no list of lists")
    has_the_lengths = not lengths or set(map(len, listed)) <= set(lengths)
    require(has_the_lengths, f"an entry of {what} does not have {' or '.join(map(str, lengths))} parts")
    return listed


def place(name: object, names: Sequence[str], what: str) -> int:
    require(name in names, f"{shown(name)} is no {what}")
    return names.index(name)


def named_pair(names: Names, left: object, right: object) -> Pair:
    return place(left, names[0], "left agent"), place(right, names[1], "right agent")


def index(number: object, size: int, what: str) -> int:
    if type(number) is not int or not 0 <= number < size:
        raise Rejected(f"{shown(number)} is no {what}")
    return number


def only_keys(document: Untrusted, keys: set[str], what: str) -> None:
    for key in sorted(set(document) - keys, key=str):
        raise Rejected(f"{what} has no key {shown(key)} here")


def stored_amount(number: object) -> Value:
    """An envy is a sum of values, and so may have more digits than any one of them."""
    check_limits()
    if type(number) is int:
        return number
    if not (isinstance(number, str) and re.fullmatch(r"-?[0-9]{1,4100}(/[1-9][0-9]{0,3100})?", number)):
        raise Rejected(f'{shown(number)} is no whole number, and no fraction such as "1/2"')
    return simplest(Fraction(number))


def stored_steps(played: PlayedMarket, schedule: object) -> list[Step]:
    """Legal steps. Which dummy someone meets can matter, so at most one may be left out."""
    return named_steps(played.given, played.rules, schedule, most_left_out=1)


def named_steps(agents: Market, rules: Rules, schedule: object, *, most_left_out: int) -> list[Step]:
    steps = indexed(agents, rules, schedule, most_left_out=most_left_out)
    names = chain.from_iterable(chain.from_iterable(rows(schedule, "a schedule")))
    require(set(map(type, names)) <= {str}, "a name in a step is no text")
    return steps


def require_room_for_dummies(market: Market, file_size: Callable[[], int]) -> None:
    ratings = max(market.size) ** 2 * len(market.profiles)
    fits = ratings <= _RATINGS or ratings <= _RATINGS + _RATINGS_A_BYTE * file_size()
    require(fits, "with its dummies the market is out of all proportion to the certificate")


def formula_guard(file_size: int) -> Callable[[int], None]:
    """For a `Cnf`: it rejects the certificate once the formula outgrows it."""
    most = LITERALS_FOR_NOTHING + _LITERALS_A_BYTE * file_size
    return lambda size: require(size <= most, "the formula is out of all proportion to its proof")


def checked_renaming(written: Sequence[Any], size: tuple[int, int]) -> Renaming:  # of any shape
    """Of one that has three parts."""
    left, right, swap = written
    for order, agents in zip(rows([left, right], "a renaming"), size):
        require(sorted(index(k, agents, "agent") for k in order) == list(range(agents)), "not a renaming")
    require(swap is False or (swap is True and size[0] == size[1]), "only equal sides can be swapped")
    return Renaming(left, right, swap)
