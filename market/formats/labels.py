"""One level of a Python object as entries by name or in order. No label is lost, and no number widened."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..model.names import as_name
from ..model.values import shortest_decimal
from ..support.errors import InputError, shown
from ..support.limits import check_size
from .cells import is_value

if TYPE_CHECKING:
    import numpy as np

_NAME_COLUMNS = ("", "name", "id", "agent", "index")


class InOrder(list[object]):
    """Entries by position. They have `labels` if those may be either names or mere numbering."""

    labels: Sequence[str] = ()


Table = dict[str, object] | InOrder


# Libraries that ef1 does not import hand these functions objects that have no type here.
def as_table(table: Any, place: str) -> Table:
    if isinstance(table, InOrder):
        return table
    library = type(table).__module__.partition(".")[0]
    if library == "xarray":
        return as_table(table.to_pandas(), place)
    if hasattr(table, "iloc") and getattr(table, "ndim", 0) in (1, 2):
        return _from_pandas(table, place)
    if library == "polars":
        return _from_polars(table, place)
    if isinstance(table, Mapping):
        return by_name(table.keys(), table.values(), place)
    if hasattr(table, "toarray"):
        check_size(*[*table.shape, 1][:2])
        return as_table(table.toarray(), place)
    if getattr(table, "ndim", 0) > 0:
        return _from_array(table, place)
    if isinstance(table, Sequence) and not isinstance(table, str | bytes | bytearray):
        return _in_order(table, getattr(table, "_fields", ()))
    raise InputError(f"{place}: expected a list or an object of values, not {shown(table)}")


def by_name(labels: Iterable[object], entries: Iterable[object], place: str) -> dict[str, object]:
    try:
        names = list(map(as_name, labels))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if len(table := dict(zip(names, entries))) < len(names):
        raise InputError(f"{place}: the name {shown(Counter(names).most_common(1)[0][0])} appears twice")
    return table


def _in_order(entries: Iterable[object], labels: Iterable[object] = ()) -> InOrder:
    table = InOrder(entries)
    table.labels = list(map(str, labels))
    return table


def _from_array(table: Any, place: str) -> Table:
    import numpy as np

    array = table if isinstance(table, np.ndarray) else np.asarray(table)
    if array.dtype.kind in "mM":
        raise InputError(f"{place}: dates and durations are no values")
    if fields := array.dtype.names:
        return _in_order(_in_order(row, fields) for row in zip(*(_plain(array[name]) for name in fields)))
    return _in_order(_plain(array))


def _plain(array: "np.ndarray") -> list[object]:
    """`tolist` would widen a float32, and so change its shortest decimal."""
    import numpy as np

    if array.dtype.kind == "f":
        array = np.array(list(map(shortest_decimal, np.ma.filled(array, np.nan).flat)), object).reshape(array.shape)
    return list(array.tolist())


def _from_pandas(table: Any, place: str) -> Table:
    if any(axis.nlevels > 1 for axis in table.axes):
        raise InputError(
            f"{place}: a MultiIndex does not say who is who; unstack it, with agents down and partners across"
        )
    if table.ndim == 1:
        numbered = list(table.index) == list(range(len(table)))
        return _in_order(_cells(table), table.index) if numbered else by_name(table.index, _cells(table), place)
    return _frame(list(table.index), list(table.columns), [_cells(column) for _, column in table.items()], place)


def as_csv(frame: Any) -> str:
    """Of pandas or polars, with each float as its shortest decimal. An index counts only if it has a name."""
    if not hasattr(frame, "to_csv"):
        return str(frame.write_csv())
    frame = frame.copy(deep=False)
    for at, (_, column) in enumerate(frame.items()):
        if _kind_of_floats(column):
            frame.isetitem(at, [None if cell == "nan" else cell for cell in _cells(column)])
    return str(frame.to_csv(index=any(frame.index.names)))


def _kind_of_floats(column: Any) -> object:
    """None if the column has none."""
    kind = getattr(column.dtype, "numpy_dtype", column.dtype)
    kind = column.dtype.categories.dtype if hasattr(kind, "categories") else getattr(kind, "subtype", kind)
    return kind.type if getattr(kind, "kind", "") == "f" else None


def _cells(column: Any) -> list[object]:
    if kind := _kind_of_floats(column):
        return _plain(column.to_numpy(dtype=kind, na_value=float("nan")))
    return [None if is_gap else cell for cell, is_gap in zip(column.tolist(), column.isna().tolist())]


def _from_polars(table: Any, place: str) -> Table:
    """A frame has no index. A first column of text, or one called name or id, holds the agents' names."""

    def cells(column: Any) -> list[object]:
        return _plain(column.to_numpy()) if column.dtype.is_float() else list(column.to_list())

    if type(table).__name__ == "Series":
        return _in_order(cells(table))
    if type(table).__name__ != "DataFrame":
        raise InputError(
            f"{place}: expected a polars DataFrame or Series, not a {type(table).__name__}; collect it first"
        )
    headers, columns = table.columns, list(map(cells, table.get_columns()))
    if headers and (headers[0].lower() in _NAME_COLUMNS or _is_text(table.to_series(0).to_list())):
        return _frame(columns[0], headers[1:], columns[1:], place)
    return _frame(None, headers, columns, place)


def _is_text(cells: list[object]) -> bool:
    return any(isinstance(cell, str) and not is_value(cell) for cell in cells)


def _frame(index: list[object] | None, headers: Sequence[object], columns: list[list[object]], place: str) -> Table:
    """Agents down, and partners across."""
    partners = list(by_name(headers, headers, f"{place}, among the columns"))
    rows = [dict(zip(partners, row)) for row in zip(*columns)]
    return _in_order(rows) if index is None else by_name(index, rows, place)
