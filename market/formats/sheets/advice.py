"""For a table that is not understood: the flags that would read it."""

import re
import shlex
from itertools import combinations, product

from ..cells import is_value
from .grid import Grid, folded
from .layouts import QUESTION

_GENERAL = (
    "Name its columns, with --columns side=A,agent=B,partner=C,value=D for a row per rating, "
    "left=A,right=B,left_value=C,right_value=D for a row per pair, or agent=A,side=B for a row per person; "
    "for a matrix add --right FILE or --symmetric"
)
_NUMBERED_NAMES = re.compile(r"(?i)(^|[\s_-])[a-z]?id$|ID$")
_STEPS = ("step", "round", "week", "day")


def advice(grid: Grid) -> str:
    _, lines, width = grid.regular_opening()
    rows = [[cell.strip() for cell in cells] for _, cells in lines if len(cells) == width]
    if len(rows) < 2:
        return _GENERAL
    columns = {at: [row[at] for row in rows[1:]] for at in range(width) if any(row[at] for row in rows)}
    return _guess(rows[0], columns) or _GENERAL


def _guess(header: list[str], columns: dict[int, list[str]]) -> str | None:
    numbered = [at for at in columns if _NUMBERED_NAMES.search(header[at])]
    text = [at for at, cells in columns.items() if at in numbered or not all(map(is_value, cells))]
    values = [at for at in columns if at not in text and folded(header[at]) not in _STEPS]
    sides = [at for at, cells in columns.items() if len({cell.casefold() for cell in cells}) == 2 and all(cells)]
    sides.sort(key=lambda at: at not in text)
    headed = {match[2].strip() if (match := QUESTION.fullmatch(name)) else name for name in header}

    def flags(layout: str, **roles: int) -> str:
        named = {role: header[at] for role, at in roles.items()}
        if steps := [name for name in header if folded(name) in _STEPS[1:]]:
            named["step"] = steps[0]
        columns = ",".join(f"{role}={name}" for role, name in named.items())
        return f"It looks like {layout}: try --columns {shlex.quote(columns)}"

    for agent, side in product(columns, sides):
        if agent != side and len(headed & set(columns[agent])) > 1:
            return flags("a survey", agent=agent, side=side)
    if not values:
        return None
    if not header[min(columns)] or (text == [min(columns)] and len(set(columns[text[0]])) == len(columns[text[0]])):
        return "It looks like a matrix: add --right FILE with the other side's, or --symmetric"
    for agent, partner in combinations(text, 2):
        if not set(columns[agent]).isdisjoint(columns[partner]) and (
            others := [at for at in sides if at not in (agent, partner, values[-1])]
        ):
            value = next(at for at in values if at != others[0])
            return flags("a row per rating", side=others[0], agent=agent, partner=partner, value=value)
    if len(text) == 3 and text[0] in sides:
        return flags("a row per rating", side=text[0], agent=text[1], partner=text[2], value=values[0])
    if len(text) >= 2:
        given = {"value": values[0]} if len(values) == 1 else {"left_value": values[-2], "right_value": values[-1]}
        return flags("a row per pair", left=text[0], right=text[1], **given)
    return None
