"""Turn rows, arrays, data frames and dicts of dicts into validated profiles."""

from collections.abc import Sequence
from functools import cache
from itertools import chain
from numbers import Rational
from typing import NamedTuple, TypeVar, cast

from ..model.given import GivenItems, asymmetry, rating
from ..model.names import Names, paper_names, suggestion
from ..model.profile import SIDES, Matrix, Profile, transposed
from ..model.values import Value, exact
from ..support.deadline import check_limits
from ..support.errors import InputError, counted, notice, shown
from ..support.limits import TOO_LARGE, check_size
from .cells import is_gap, is_value, places_in, values_of_row
from .labels import Table, as_table
from .spellings import look_alikes

Entry = TypeVar("Entry")


def read_profile(
    left: object,
    right: object,
    symmetric: bool,
    missing: Value | None,
    ranks: bool,
    names: Names | None = None,
    advises: bool = True,
) -> tuple[Names, Profile]:
    """One profile, whose values may still be negative. Given `names`, it must be over those agents."""
    if right is None and not symmetric:
        raise InputError('the right side\'s values are missing: give "right", or set "symmetric" to true')
    is_array = type(left).__name__ == "ndarray"
    if is_array and not ranks and (right is None or not symmetric):
        from ..model.arrays import from_plain_arrays

        if (quick := from_plain_arrays(left, right)) and names in (None, paper_names(*quick.size)):
            return paper_names(*quick.size), quick.noted(from_arrays=True)
    tables = [_rows(left, 0, ranks)] + ([] if right is None else [_rows(right, 1, ranks)])
    if names is None:
        names = _names(tables)
        _refuse_if_transposed(tables)
        if missing is not None:
            _refuse_look_alikes(tables, names)
    check_size(len(names[0]), len(names[1]))
    if advises and not ranks:
        _notice_rankings(tables, names)
    matrices = [_matrix(table, side, names, missing, ranks) for side, table in enumerate(tables)]
    profile = Profile(matrices[0], transposed(matrices[0]) if right is None else matrices[1])
    if symmetric and right is not None and (fault := asymmetry(profile, names)):
        raise InputError(f"the market is declared symmetric, but {fault}")
    rows = (row.values() if isinstance(row, dict) else row for table in tables for row in table.rows)
    from_floats = any(type(value) is not int for value in profile.values) and any(
        map(_is_decimal, chain.from_iterable(rows))
    )
    return names, profile.noted(from_floats=from_floats, from_arrays=is_array and names == paper_names(*profile.size))


def read_items(given: object) -> GivenItems:
    """A row for each agent and a column for each item. Its values may still be negative."""
    table = as_table(given, "the table")
    agents = tuple(table) if isinstance(table, dict) else paper_names(len(table), 1)[0]
    rows = [
        as_table(row, f"the row of agent {shown(agent)}")
        for agent, row in zip(agents, table.values() if isinstance(table, dict) else table)
    ]
    named = tuple(dict.fromkeys(name for row in rows if isinstance(row, dict) for name in row))
    if not (rows and (count := len(named or rows[0]))):
        raise InputError("the table needs a row for each agent, with a value for each of one or more items")
    check_size(len(agents), 1, count)
    cells = [_cells_of_items(agent, row, named, count) for agent, row in zip(agents, rows)]
    values = tuple(
        tuple(_value_of_item(agent, named, *each) for each in enumerate(row)) for agent, row in zip(agents, cells)
    )
    has_decimals = any(type(v) is not int for v in chain(*values)) and any(map(_is_decimal, chain(*cells)))
    return GivenItems(values, agents, named or paper_names(1, count)[1], has_decimals)


def _cells_of_items(agent: str, row: Table, named: Sequence[str], count: int) -> Sequence[object]:
    check_limits()
    if isinstance(row, list) and named and set(row.labels or ()) == set(named):
        row = dict(zip(row.labels or (), row))
    cells = [row.get(name) for name in named] if isinstance(row, dict) else row
    if len(cells) != count:
        raise InputError(
            f"the row of agent {shown(agent)} has {counted(len(cells), 'value')}, for {counted(count, 'item')}"
        )
    return cells


def _value_of_item(agent: str, named: Sequence[str], place: int, cell: object) -> Value:
    try:
        if not is_gap(cell):
            return exact(cell)
        fault = " is missing"
    except InputError as error:
        fault = f": {error}"
    raise InputError(
        f"the value of agent {shown(agent)} for {shown(named[place]) if named else f'item {place + 1}'}{fault}"
    )


def _is_decimal(cell: object) -> bool:
    return "." in cell if isinstance(cell, str) else not isinstance(cell, Rational | None)


class _Ranking(dict[str, object]):
    """Places that came from a list, which may leave partners out."""


class _Side(NamedTuple):
    agents: Table
    rows: list[Table]


def _rows(given: object, side: int, ranks: bool) -> _Side:
    agents, rows = as_table(given, SIDES[side]), list[Table]()
    if not agents:
        raise InputError(f"the {SIDES[side]} side has no agents")
    check_size(len(agents), 1)
    labels = agents if isinstance(agents, dict) else paper_names(len(agents), len(agents))[side]
    for name, entries in zip(labels, agents.values() if isinstance(agents, dict) else agents):
        check_limits()
        place = f"the row of {SIDES[side]} agent {shown(name)}"
        row = as_table({} if entries is None else entries, place)
        try:
            rows.append(_Ranking(places_in(row)) if ranks and isinstance(row, list) else row)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return _Side(agents, rows)


def _names(tables: list[_Side]) -> Names:
    left, right = tables[0].agents, tables[-1].agents
    if len(tables) == 1:
        named: Table = {name: None for row in tables[0].rows if isinstance(row, dict) for name in row}
        right = named or tables[0].rows[0]
        if not right:
            raise InputError("the right side has no agents")
    odd, even = paper_names(len(left), len(right))
    return tuple(left) if isinstance(left, dict) else odd, tuple(right) if isinstance(right, dict) else even


def _refuse_if_transposed(tables: list[_Side]) -> None:
    def labels(table: Table) -> set[object]:
        return set(table) if isinstance(table, dict) else {len(table)}

    down, across = [labels(table.agents) for table in tables], [labels(table.rows[0]) for table in tables]
    alike = type(tables[0].agents) is type(tables[0].rows[0])
    if len(tables) == 2 and alike and down[0] == down[1] and across[0] == across[1] and not across[0] <= down[0]:
        raise InputError(
            '"right" looks transposed: it has the left agents down. It needs a row for each right agent, '
            "with that agent's values for the left ones"
        )


def _refuse_look_alikes(tables: list[_Side], names: Names) -> None:
    """Where gaps are filled, a second spelling would pass for a second agent. Two that one agent rates are two."""
    for side in (0, 1):
        raters = tables[1 - side].rows if 1 - side < len(tables) else []
        for one, other in look_alikes(names[side], names[side], typos=False):
            if not any(isinstance(row, list) or (one in row and other in row) for row in raters):
                raise InputError(
                    f"{SIDES[side]} agents {shown(one)} and {shown(other)} look like one name, and nobody rates both; "
                    "spell it one way, or tell the two apart"
                )


def _notice_rankings(tables: list[_Side], names: Names) -> None:
    def names_partners(row: Table, side: int) -> bool:
        small = isinstance(row, list) and all(
            isinstance(cell, str) or (type(cell) is int and cell < 10**18) for cell in row
        )
        return small and len(row) == len(names[1 - side]) and set(map(str, row)) == set(names[1 - side])

    everyone = all(names_partners(row, side) for side, table in enumerate(tables) for row in table.rows)
    if everyone and len(tables) == 2 and max(map(len, names)) > 1 and all(map(is_value, chain(*names))):
        notice(
            "every list holds just the other side's names. They are read as values; if they are rankings, add --ranks"
        )


def _in_order(
    table: Table, entries: Sequence[Entry], names: Sequence[str], side: int, place: str
) -> list[Entry | None]:
    """The table's entries, one for each of a side's agents; None where a name is absent."""
    if isinstance(table, list) and (not table.labels or set(table.labels) != set(names)):
        if len(table) != len(names):
            raise InputError(f"{place} has {len(table)} entries, but the {SIDES[side]} side has {len(names)} agents")
        return list(entries)
    by_label, known = dict(zip(table.labels if isinstance(table, list) else table, entries)), set(names)
    for name in by_label:
        if name not in known:
            raise InputError(f"{place}: {shown(name)} is no {SIDES[side]} agent{suggestion(name, names)}")
    return [by_label.get(name) for name in names]


def _matrix(table: _Side, side: int, names: Names, missing: Value | None, ranks: bool) -> Matrix:
    partners, rows = names[1 - side], []
    from_text = cache(lambda text: None if is_gap(text) else exact(text))  # the same few spellings come again and again

    def value(i: int, k: int, cell: object, may_lack: bool) -> Value | None:
        try:
            found = from_text(cell) if isinstance(cell, str) else None if is_gap(cell) else exact(cell)
        except InputError as error:
            hint = (
                "; if each list names partners, best first, add --ranks"
                if isinstance(cell, str) and cell in partners
                else ""
            )
            raise InputError(f"{rating(names, side, i, k)}: {error}{hint}") from None
        if found is None and not may_lack:
            why = f": {shown(cell)} is not a finite number" if str(cell).lower() == "nan" else ""
            raise InputError(f"{rating(names, side, i, k)} is missing{why} (--missing VALUE fills gaps)")
        return found

    for i, row in enumerate(_in_order(table.agents, table.rows, names[side], side, f'"{SIDES[side]}"')):
        check_limits()
        place, row = f"the row of {SIDES[side]} agent {shown(names[side][i])}", {} if row is None else row
        try:
            cells = _in_order(row, row if isinstance(row, list) else list(row.values()), partners, 1 - side, place)
        except InputError as error:
            ranked = not ranks and isinstance(row, list) and all(isinstance(c, str) and c in partners for c in row)
            hint = "; if it ranks partners, add --ranks" if ranked and row else ""
            raise InputError(f"{error}{hint}") from None
        if not ranks and set(map(type, cells)) == {int} and max(map(abs, whole := cast(list[int], cells))) < TOO_LARGE:
            rows.append(tuple(cast(list[Value], whole)))
            continue
        found = [value(i, k, cell, missing is not None or isinstance(row, _Ranking)) for k, cell in enumerate(cells)]
        rows.append(values_of_row(found, missing, ranks, place))
    return tuple(rows)
