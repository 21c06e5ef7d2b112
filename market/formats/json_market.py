"""A market from parsed JSON, in any of the forms that people write."""

from collections.abc import Mapping
from typing import cast

from ..model.bare_market import Kind, Names
from ..model.market import Market, market_as_read
from ..support.errors import InputError, shown
from ..support.limits import check_size
from .names import suggestion
from .python_tables import read_profile
from .rankings import BORDA
from .written_numbers import gap_value

_REMARKS = ("name", "description", "comment", "source")


def market_from_json(
    document: object, missing: object, ranks: bool = False, symmetric: bool = False, signed: bool = False
) -> Market:
    fields = _fields(document, ("left", "right", "symmetric", "steps", "menu")) | (
        {"symmetric": True} if symmetric else {}
    )
    kinds = [key for key in ("left", "steps", "menu") if key in fields]
    if len(kinds) != 1 or ("right" in fields and kinds != ["left"]):
        raise InputError('a market needs either "left" and "right", or "steps", or "menu"')
    if kinds == ["left"]:
        return Market(
            fields["left"],
            fields.get("right"),
            symmetric=_symmetric(fields),
            missing=missing,
            ranks=ranks,
            signed=signed,
        )
    return _dynamic_market(fields, "steps" if "steps" in fields else "menu", missing, ranks, signed)


def _dynamic_market(fields: Mapping[str, object], kind: Kind, missing: object, ranks: bool, signed: bool) -> Market:
    items = fields[kind]
    if not isinstance(items, list | tuple) or not items:
        raise InputError(f'"{kind}" must be a list of at least one profile')
    gap, names, profiles = gap_value(missing), None, []
    for number, item in enumerate(items, 1):
        try:
            inner = _fields(item.to_json() if isinstance(item, Market) else item, ("left", "right", "symmetric"))
            symmetric = _symmetric(inner) or _symmetric(fields)
            names, profile = read_profile(inner.get("left"), inner.get("right"), symmetric, gap, ranks, names)
            check_size(*profile.size, len(items))
        except InputError as error:
            raise InputError(f'profile {number} of "{kind}": {error}') from None
        profiles.append(profile)
    notes = [*[BORDA] * ranks, *(note for item in items if isinstance(item, Market) for note in item.notes)]
    signed = signed or any(isinstance(item, Market) and min(item.values) < 0 for item in items)
    return market_as_read(profiles, kind, cast(Names, names), list(dict.fromkeys(notes)), signed)


def _fields(document: object, keys: tuple[str, ...]) -> dict[str, object]:
    if not isinstance(document, Mapping):
        raise InputError(f'expected an object with the keys "left" and "right", not {shown(document)}')
    fields: dict[str, object] = {}
    for spelled, value in document.items():
        key = str(spelled).strip().lower()
        if key in fields:
            raise InputError(f"the key {shown(key)} appears twice")
        if key not in keys + _REMARKS:
            raise InputError(f"unknown key {shown(spelled)}{suggestion(key, keys)}; expected {', '.join(keys)}")
        fields[key] = value
    return fields


def _symmetric(fields: Mapping[str, object]) -> bool:
    flag = fields.get("symmetric", False)
    if not isinstance(flag, bool):
        raise InputError(f'"symmetric" must be true or false, not {shown(flag)}')
    return flag
