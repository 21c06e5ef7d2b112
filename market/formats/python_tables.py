"""Turn rows, arrays and dicts of dicts into validated profiles."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, cast

from ..model.bare_market import Names, paper_names
from ..model.entries import asymmetry, rating
from ..model.profile import SIDES, Matrix, Profile, transposed
from ..model.values import Value
from ..support.errors import InputError, notice, shown
from ..support.limits import TOO_LARGE, check_size
from .names import as_name, suggestion
from .written_numbers import exact

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Table = dict[str, object] | list[object]  # by name, or in order


def read_profile(
    left: object, right: object, symmetric: bool, missing: Value | None, names: Names | None = None
) -> tuple[Names, Profile]:
    """One profile, whose values may still be negative. Given `names`, it must be over those agents."""
    if right is None and not symmetric:
        raise InputError('the right side\'s values are missing: give "right", or set "symmetric" to true')
    if names is None and type(left).__name__ == "ndarray" and (right is None or not symmetric):
        from ..model.profile_arrays import from_small_integers

        if quick := from_small_integers(left, right):
            return paper_names(*quick.size), quick
    tables = [_as_table(left, "left")] + ([] if right is None else [_as_table(right, "right")])
    names = names or _names(tables)
    check_size(len(names[0]), len(names[1]))
    matrices = [_matrix(table, side, names, missing) for side, table in enumerate(tables)]
    profile = Profile(matrices[0], transposed(matrices[0]) if right is None else matrices[1])
    if symmetric and right is not None and (fault := asymmetry(profile, names)):
        raise InputError(f"the market is declared symmetric, but {fault}")
    return names, profile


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


def _as_table(table: object, place: str) -> Table:
    if hasattr(table, "columns") and hasattr(table, "to_dict"):  # a data frame: agents down, partners across
        table = table.to_dict("index")
    if isinstance(table, Mapping):
        by_name = {as_name(name): row for name, row in table.items()}
        if len(by_name) < len(table):
            twice = Counter(map(as_name, table)).most_common(1)[0][0]
            raise InputError(f"{place}: the name {shown(twice)} appears twice")
        return by_name
    if getattr(table, "ndim", 0) > 0:
        array = cast("NDArray[np.generic]", table)
        # tolist() would widen a float32 and so change its shortest decimal.
        return list((array.astype(str) if array.dtype.kind == "f" else array).tolist())
    if isinstance(table, Sequence) and not isinstance(table, str | bytes):
        return list(table)
    raise InputError(f"{place}: expected a list or an object of values, not {shown(table)}")


def _names(tables: list[Table]) -> Names:
    for side, table in zip(SIDES, tables):
        if not table:
            raise InputError(f"the {side} side has no agents")
    left = tables[0]
    if len(tables) == 2:
        right = tables[1]
    else:
        rows = [_as_table(row, "left") for row in (left.values() if isinstance(left, dict) else left[:1])]
        named: Table = {name: None for row in rows if isinstance(row, dict) for name in row}
        right = named or rows[0]
        if not right:
            raise InputError("the right side has no agents")
    odd, even = paper_names(len(left), len(right))
    return tuple(left) if isinstance(left, dict) else odd, tuple(right) if isinstance(right, dict) else even


def _in_order(table: Table, names: Sequence[str], side: int, place: str) -> list[object]:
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


def _matrix(table: Table, side: int, names: Names, missing: Value | None) -> Matrix:
    from_text = cache(exact)  # the same few spellings come again and again

    def value(i: int, k: int, cell: object) -> Value:
        if cell is None:
            if missing is None:
                raise InputError(f"{rating(names, side, i, k)} is missing (--missing VALUE fills gaps)")
            return missing
        try:
            return from_text(cell) if isinstance(cell, str) else exact(cell)
        except InputError as error:
            raise InputError(f"{rating(names, side, i, k)}: {error}") from None

    rows = []
    for i, row in enumerate(_in_order(table, names[side], side, f'"{SIDES[side]}"')):
        place = f"the row of {SIDES[side]} agent {shown(names[side][i])}"
        cells = _in_order(_as_table({} if row is None else row, place), names[1 - side], 1 - side, place)
        if set(map(type, cells)) == {int} and max(whole := cast(list[Value], cells)) < TOO_LARGE:
            rows.append(tuple(whole))
        else:
            rows.append(tuple([value(i, k, cell) for k, cell in enumerate(cells)]))
    return tuple(rows)
