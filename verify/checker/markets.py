"""Read the market of a certificate, as ef1 writes it. This file proves nothing: it only rejects.

The reader for users' files forgives much, such as a key in capitals or the value "yes". This one forgives nothing.
"""

import re

from ...market.model.given import Kind
from ...market.model.market import Market, market_as_read, with_remarks
from ...market.model.names import Names, as_name, paper_names
from ...market.model.profile import SIDES, Matrix, Profile
from ...market.model.values import Value, exact
from ...market.support.deadline import check_limits
from ...market.support.errors import shown
from ...market.support.limits import check_size
from .untrusted import Rejected, Untrusted, entries, field, only_keys, require

_FRACTION = re.compile(r"-?[0-9]+(/[0-9]+)?")
_REMARKS = {"left": str, "right": str, "items": list, "decimals": bool}


def read_market(document: Untrusted, signed: bool) -> Market:
    kind: Kind = "steps" if "steps" in document else "menu" if "menu" in document else "static"
    if kind == "static" and document.get("symmetric") is True and "right" not in document:
        document = _with_the_right_side(document)
    only_keys(document, {"description", *(SIDES if kind == "static" else [kind])}, "a market")
    written = [document] if kind == "static" else entries(document, kind, dict)
    require(written, "the market has no values")
    names = _names(written[0])
    check_size(len(names[0]), len(names[1]), len(written))
    for profile in written if kind != "static" else ():
        only_keys(profile, set(SIDES), "a profile")
    profiles = [Profile(*(_matrix(each.get(SIDES[side]), names, side) for side in (0, 1))) for each in written]
    return with_remarks(market_as_read(profiles, kind, names, signed=signed), _remarks(document))


def _with_the_right_side(symmetric: Untrusted) -> Untrusted:
    """A certificate that is written by hand may give a symmetric market by the rows of its left side."""
    left = entries(symmetric, "left", list)
    require(len(set(map(len, left))) == 1, '"left" does not have exactly one entry for each agent')
    return {key: part for key, part in symmetric.items() if key != "symmetric"} | {"right": list(map(list, zip(*left)))}


def _names(profile: Untrusted) -> Names:
    left, right = profile.get("left"), profile.get("right")
    if isinstance(left, list) and isinstance(right, list) and left and right:
        return paper_names(len(left), len(right))
    if not (isinstance(left, dict) and isinstance(right, dict) and left and right):
        raise Rejected('"left" and "right" must both be lists or both be objects, with a row for each agent')
    for name in (*left, *right):
        require(as_name(name) == name, f"{shown(name)} is not a name as ef1 writes it")
    return tuple(left), tuple(right)


def _matrix(table: object, names: Names, side: int) -> Matrix:
    return tuple(
        tuple(map(_value, _in_order(row, names[1 - side], f"a row of {shown(SIDES[side])}")))
        for row in _in_order(table, names[side], shown(SIDES[side]))
    )


def _in_order(table: object, names: tuple[str, ...], what: str) -> list[object]:
    """An entry for each of these agents: by its place in a list, or under its name."""
    check_limits()
    if isinstance(table, list) and len(table) == len(names):
        return table
    if isinstance(table, dict) and table.keys() == set(names):
        return [table[name] for name in names]
    raise Rejected(f"{what} does not have exactly one entry for each agent")


def _value(number: object) -> Value:
    if type(number) is not int and not (type(number) is str and _FRACTION.fullmatch(number)):
        raise Rejected(f'{shown(number)} is no value: a certificate has whole numbers, and fractions such as "1/2"')
    return exact(number)


def _remarks(document: Untrusted) -> Untrusted:
    """The words for the sides and the items, which change no number."""
    remarks = field(document, "description", dict) if "description" in document else {}
    only_keys(remarks, set(_REMARKS), '"description"')
    return {key: field(remarks, key, _REMARKS[key]) for key in remarks}
