"""Read back what ef1 itself has stored, which is all the reading that its certificates need.

Any other spelling, and anything faulty, goes to the general readers, which are loaded only then.
"""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any

from ..model.bare_market import BareMarket, Kind, paper_names
from ..model.played import PlayedMarket
from ..model.profile import SIDES, Matrix, Profile, Step
from ..model.values import Value, simplest, to_json
from ..support import limits
from ..support.deadline import checkpoint
from ..support.limits import check_size
from ..support.result import Document, Json


def market_json(market: BareMarket) -> Document:
    numbered = market.names == paper_names(*market.size)

    def table(matrix: Matrix, side: int) -> Json:
        rows = [[to_json(value) for value in row] for row in matrix]
        if numbered:
            return rows
        return {name: dict(zip(market.names[1 - side], row)) for name, row in zip(market.names[side], rows)}

    profiles: list[Document] = [{"left": table(p.left, 0), "right": table(p.right, 1)} for p in market.profiles]
    return profiles[0] if market.kind == "static" else {market.kind: profiles}


def stored_market(document: Mapping[str, object], signed: bool = False) -> BareMarket:
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        market = _guess(document)
        if market_json(market) == document and min(market.values) >= 0 and all(map(_is_plain, chain(*market.names))):
            return market
    from .json_market import market_from_json

    return market_from_json(document, None, signed=signed)


def _guess(document: Mapping[str, Any]) -> BareMarket:  # of any shape: the caller catches a wrong one
    kind: Kind = "steps" if "steps" in document else "menu" if "menu" in document else "static"
    items = [document] if kind == "static" else document[kind]
    left, right = items[0]["left"], items[0]["right"]
    check_size(len(left), len(right), len(items))
    by_name = isinstance(left, dict)
    names = (tuple(left), tuple(right)) if by_name else paper_names(len(left), len(right))
    keys = names if by_name else (range(len(left)), range(len(right)))

    def matrix(number: int, side: int) -> Matrix:
        checkpoint()
        table = items[number][SIDES[side]]
        return tuple(tuple([stored_number(table[i][k]) for k in keys[1 - side]]) for i in keys[side])

    return BareMarket(names, tuple(Profile(matrix(t, 0), matrix(t, 1)) for t in range(len(items))), kind)


def _is_plain(name: str) -> bool:
    return name.isprintable() and bool(name.strip()) and unicodedata.is_normalized("NFC", name)


def stored_number(number: object) -> Value:
    if type(number) is int and abs(number) < limits.TOO_LARGE:
        return number
    if isinstance(number, str) and len(number) < limits.DIGITS and re.fullmatch(r"[0-9]+/[1-9][0-9]*", number):
        return simplest(Fraction(number))

    from .written_numbers import exact

    return exact(number)


def stored_steps(played: PlayedMarket, schedule: list[list[list[str]]]) -> list[Step]:
    """Legal steps: single matches, or perfect matchings."""
    left, right = ({name: index for index, name in enumerate(side)} for side in played.names)
    size = played.size[0] if played.rules.mode == "rounds" else 1
    with suppress(ValueError, LookupError, TypeError):
        steps = [tuple(sorted((left[one], right[other]) for one, other in step)) for step in schedule]
        as_lists = all(type(part) is list for step in schedule for part in (step, *step))
        legal = all(len(step) == len(dict(step)) == len({k for _, k in step}) == size for step in steps)
        if as_lists and legal and len(steps) <= limits.STEPS:
            return steps
    from .written_schedules import indexed

    return indexed(played.given, played.rules, schedule, most_left_out=1)
