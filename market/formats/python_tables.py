"""Turn rows, arrays and dicts of dicts into validated profiles."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from ..model.profile import SIDES, Matrix, Profile, transposed
from ..model.values import TOO_LARGE, Value, exact
from ..support import limits
from ..support.errors import InputError, notice, shown

Names = tuple[tuple[str, ...], tuple[str, ...]]


def paper_names(n: int, m: int) -> Names:
    return tuple(str(2 * i + 1) for i in range(n)), tuple(str(2 * k + 2) for k in range(m))


def as_name(name: object) -> str:
    text = unicodedata.normalize("NFC", str(name))
    if not text.strip():
        raise InputError("an agent has an empty name")
    if not text.isascii() and any(unicodedata.category(letter) == "Cs" for letter in text):
        raise InputError(f"the name {shown(text)} is not valid Unicode")
    return text


def suggestion(name: str, known: Sequence[str]) -> str:
    close = [other for other in known if other.strip().casefold() == name.strip().casefold()]
    close = close or get_close_matches(name[:200], known, n=1)
    return f" (did you mean {shown(close[0])}?)" if close else ""


def check_size(n: int, m: int, profiles: int = 1) -> None:
    if max(n, m) > limits.AGENTS:
        raise InputError(f"a side has {max(n, m):,} agents; the limit is {limits.AGENTS:,}")
    if 2 * n * m * profiles > limits.RATINGS:
        raise InputError(f"the market has {2 * n * m * profiles:,} ratings; the limit is {limits.RATINGS:,}")


def read_profile(
    left: object, right: object, symmetric: bool, missing: Value | None, names: Names | None = None
) -> tuple[Names, Profile]:
    """One profile, whose values may still be negative. Given `names`, it must be over those agents."""
    if right is None and not symmetric:
        raise InputError('the right side\'s values are missing: give "right", or set "symmetric" to true')
    if names is None and (quick := _from_integer_arrays(left, right, symmetric)):
        return paper_names(*quick.size), quick
    tables = [_as_table(left, "left")] + ([] if right is None else [_as_table(right, "right")])
    names = names or _names(tables)
    check_size(len(names[0]), len(names[1]))
    matrices = [_matrix(table, side, names, missing) for side, table in enumerate(tables)]
    profile = Profile(matrices[0], transposed(matrices[0]) if right is None else matrices[1])
    if symmetric and right is not None and (fault := asymmetry(profile, names)):
        raise InputError(f"the market is declared symmetric, but {fault}")
    return names, profile


def _from_integer_arrays(left: Any, right: Any, symmetric: bool) -> Profile | None:
    """A short cut for plain numpy arrays of small whole numbers. Anything else, faults too, goes the long way."""
    if type(left).__name__ != "ndarray" or not (right is None or (type(right) is type(left) and not symmetric)):
        return None
    import numpy as np

    given = left, left.T if right is None else right
    if left.ndim != 2 or not left.size or given[1].shape != left.shape[::-1]:
        return None
    if not all(side.dtype.kind in "biu" and 0 <= side.min() <= side.max() < 256 for side in given):
        return None
    check_size(*left.shape)
    small = [np.array(side, dtype=np.uint8, order="C") for side in given]
    profile = Profile(*(tuple(tuple(row.tobytes()) for row in side) for side in small))
    present = np.bincount(small[0].ravel(), minlength=256) + np.bincount(small[1].ravel(), minlength=256)
    arrays = tuple(side.astype(np.int64) for side in small)
    vars(profile).update(arrays=arrays, values=frozenset(present.nonzero()[0].tolist()))  # its cached properties
    return profile


def asymmetry(profile: Profile, names: Names) -> str | None:
    """The first entry that breaks symmetry, in words."""
    if "arrays" in vars(profile) and (profile.arrays[0] == profile.arrays[1].T).all():
        return None
    for i, (row, column) in enumerate(zip(profile.left, transposed(profile.right))):
        if row != column:
            k = next(k for k in range(len(row)) if row[k] != column[k])
            return f"{rating(names, 0, i, k)} is {row[k]} while {rating(names, 1, k, i)} is {column[k]}"
    return None


def rating(names: Names, side: int, agent: int, partner: int) -> str:
    return f"{SIDES[side]} agent {shown(names[side][agent])}'s value for {shown(names[1 - side][partner])}"


def without_negatives(names: Names, profiles: Sequence[Profile]) -> tuple[Profile, ...]:
    """Negative values count as 0 in a symmetric market (paper, 1.3), and are refused elsewhere."""
    at = next((t for t, profile in enumerate(profiles) if min(profile.values) < 0), None)
    if at is None:
        return tuple(profiles)
    first = next(
        f"{rating(names, side, i, k)} is {value}" + (f" in profile {at + 1}" if len(profiles) > 1 else "")
        for side, matrix in enumerate(profiles[at].sides)
        for i, row in enumerate(matrix)
        for k, value in enumerate(row)
        if value < 0
    )
    if any(asymmetry(profile, names) for profile in profiles):
        raise InputError(f"{first}: negative values are allowed only in a symmetric market")
    notice("negative values count as 0 in a symmetric market (%s)", first)
    clipped = (tuple(tuple(max(v, 0) for v in row) for row in profile.left) for profile in profiles)
    return tuple(Profile(left, transposed(left)) for left in clipped)


def _as_table(table: Any, place: str) -> dict[str, Any] | list[Any]:
    if hasattr(table, "columns") and hasattr(table, "to_dict"):  # a data frame: agents down, partners across
        table = table.to_dict("index")
    if isinstance(table, Mapping):
        result: dict[str, Any] | list[Any] = {as_name(name): row for name, row in table.items()}
        if len(result) < len(table):
            twice = Counter(map(as_name, table)).most_common(1)[0][0]
            raise InputError(f"{place}: the name {shown(twice)} appears twice")
    elif getattr(table, "ndim", 0) > 0:
        # tolist() would widen a float32 and so change its shortest decimal.
        result = (table.astype(str) if table.dtype.kind == "f" else table).tolist()
    elif isinstance(table, Sequence) and not isinstance(table, str | bytes):
        result = list(table)
    else:
        raise InputError(f"{place}: expected a list or an object of values, not {shown(table)}")
    return result


def _names(tables: list[dict[str, Any] | list[Any]]) -> Names:
    for side, table in zip(SIDES, tables):
        if not table:
            raise InputError(f"the {side} side has no agents")
    left = tables[0]
    if len(tables) == 2:
        right = tables[1]
    else:
        rows = [_as_table(row, "left") for row in (left.values() if isinstance(left, dict) else left[:1])]
        named = {name: None for row in rows if isinstance(row, dict) for name in row}
        right = named or rows[0]
        if not right:
            raise InputError("the right side has no agents")
    odd, even = paper_names(len(left), len(right))
    return tuple(left) if isinstance(left, dict) else odd, tuple(right) if isinstance(right, dict) else even


def _in_order(table: dict[str, Any] | list[Any], names: Sequence[str], side: int, place: str) -> list[Any]:
    """One entry for each of a side's agents; None where a name is absent."""
    if isinstance(table, list):
        if len(table) != len(names):
            raise InputError(f"{place} has {len(table)} entries, but the {SIDES[side]} side has {len(names)} agents")
        return table
    known = set(names)
    for name in table:
        if name not in known:
            raise InputError(f"{place}: {shown(name)} is no {SIDES[side]} agent{suggestion(name, names)}")
    return [table.get(name) for name in names]


def _matrix(table: dict[str, Any] | list[Any], side: int, names: Names, missing: Value | None) -> Matrix:
    rows = []
    parsed: dict[str, Value] = {}
    for i, row in enumerate(_in_order(table, names[side], side, f'"{SIDES[side]}"')):
        place = f"the row of {SIDES[side]} agent {shown(names[side][i])}"
        cells = _in_order(_as_table({} if row is None else row, place), names[1 - side], 1 - side, place)
        if set(map(type, cells)) != {int} or max(cells) >= TOO_LARGE:
            for k, cell in enumerate(cells):
                if cell is None and missing is None:
                    raise InputError(f"{rating(names, side, i, k)} is missing (--missing VALUE fills gaps)")
                try:
                    if isinstance(cell, str):
                        cells[k] = parsed[cell] if cell in parsed else parsed.setdefault(cell, exact(cell))
                    else:
                        cells[k] = missing if cell is None else exact(cell)
                except InputError as error:
                    raise InputError(f"{rating(names, side, i, k)}: {error}") from None
        rows.append(tuple(cells))
    return tuple(rows)
