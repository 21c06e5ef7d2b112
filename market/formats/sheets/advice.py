"""For a sheet that is not understood: the columns that its first lines have, and the flags of the nearest layout.

The flags are a template. They have not been tried, and the next message says what else the sheet needs.
"""

from itertools import product

from ...model.names import essence
from ...support.errors import first_few
from ..cells import is_value
from .grid import Grid, column, folded
from .headers import may_be_a_remark, question_in
from .reading import Reading, as_flags
from .step_columns import STEP_HEADERS

_FOR_A_MATRIX = "add --right FILE with the other side's, or --symmetric, or --one-sided"
_GENERAL = (
    "Name its columns, with --columns side=A,agent=B,partner=C,value=D for a row per rating, "
    "left=A,right=B,left_value=C,right_value=D for a row per pair, or agent=A,side=B for a row per person; "
    f"for a matrix {_FOR_A_MATRIX}"
)
Columns = dict[str, list[str]]


def nearest_layout(grid: Grid, reading: Reading, has_no_layout: bool) -> str:
    """To follow the error. It is empty if the sheet was taken for a matrix, and looks like no other layout."""
    columns = {} if reading.no_header or reading.no_names else _columns(grid, reading)
    numbers = [name for name, cells in columns.items() if all(map(is_value, cells))]
    kinds = {"names or words": [name for name in columns if name not in numbers], "numbers": numbers}
    found = ", and ".join(f"{kind} in {first_few(names, 8)}" for kind, names in kinds.items() if names)
    guess = _roles(columns, numbers)
    if guess and (has_no_layout or guess[1].get("agent", guess[1].get("left")) not in numbers):
        flags = as_flags({"columns": guess[1]}) + (
            " without --symmetric" if reading.symmetric and "side" in guess[1] else ""
        )
        return f". It has {found}. The nearest layout is {guess[0]}: try {flags}"
    if not has_no_layout:
        return ""
    if grid.pasted or len(numbers) + 1 >= len(columns):
        opening = f"It has {found}. " if found and not grid.pasted else ""
        return f". {opening}If it is a matrix, {_FOR_A_MATRIX}"
    return f". It has {found}. {_GENERAL}"


def _columns(grid: Grid, reading: Reading) -> Columns:
    """Those that may have names or ratings."""
    delimiter, lines, width = grid.regular_opening()
    if not (wide := [number for number, cells in lines if sum(map(bool, map(str.strip, cells))) > max(width // 2, 1)]):
        return {}
    sheet = grid.sheet_at(wide[0], delimiter, lines)
    rows = [
        (n, [cell.strip() for cell in cells])
        for n, cells in lines
        if n > sheet.line and len(cells) >= len(sheet.header)
    ]
    unwanted = {*map(folded, reading.ignore), *STEP_HEADERS, ""}
    columns = {name: column(rows, at) for at, name in enumerate(sheet.header) if folded(name) not in unwanted}
    return {
        name: cells
        for name, cells in columns.items()
        if any(cells)
        and (all(map(is_value, cells)) or len(set(cells)) < len(cells) or not may_be_a_remark(name, cells))
    }


def _roles(columns: Columns, numbers: list[str]) -> tuple[str, dict[str, str]] | None:
    full = {name: set(map(essence, cells)) for name, cells in columns.items() if all(cells)}
    sides = sorted((name for name in full if len(full[name]) == 2 < len(columns[name])), key=numbers.__contains__)
    asked = {essence((question_in(name, after_a_dash=True) or ("", name))[1]) for name in columns}
    for side in sides if len(columns) == 4 else ():
        agent, partner, value = (name for name in columns if name != side)
        if not full.get(agent, set()).isdisjoint(full.get(partner, ())) and len(full[agent]) < len(columns[agent]):
            return "a row per rating", {"side": side, "agent": agent, "partner": partner, "value": value}
    people = [name for name in full if 2 * sum(map(is_value, columns[name])) < len(columns[name])]
    for agent, side in (pair for pair in product(people, sides) if pair[0] != pair[1]):
        chosen = {essence(cell) for name, cells in columns.items() if name != agent for cell in cells}
        if 2 * len(full[agent] & (asked | chosen)) > len(full[agent]):
            return "a row per person", {"agent": agent, "side": side}
    for left, right, *values in [list(columns), sorted(columns, key=numbers.__contains__)] * (len(columns) in (3, 4)):
        pairs = set(zip(columns[left], columns[right]))
        if (
            {left, right} <= full.keys()
            and len(full[left]) < len(pairs)
            and (len(full[right]) < len(pairs) or right not in numbers)
        ):
            roles = ["value"] if len(values) == 1 else ["left_value", "right_value"]
            return "a row per pair", {"left": left, "right": right} | dict(zip(roles, values))
    return None
