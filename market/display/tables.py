"""A market's values as tables, for notebooks, pages, figures and LaTeX alike."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from typing import NamedTuple

from ..model.names import Names, called
from ..model.profile import SIDES, Matrix, Profile
from ..model.values import Value, as_written, in_full
from ..support.result import NO_FORMULAS, printable

_TINTS = "31, 95, 168", "198, 40, 40"  # of goods and of chores


class ValueTable(NamedTuple):
    caption: str
    rows: Sequence[str]
    columns: Sequence[str]
    values: Matrix
    has_decimals: bool = False  # they were given so

    def amount(self, value: Value) -> str:
        return as_written(value) if self.has_decimals else in_full(value)


def value_tables(
    profiles: Sequence[Profile], kind: str, names: Names, sides: tuple[str, str], shown: Iterable[int]
) -> list[ValueTable]:
    """Those of the profiles with the numbers `shown`. A side of items, which values nobody, gets none."""
    valuing = [side for side in (0, 1) if any(any(row) for profile in profiles for row in profile.sides[side])] or [0]
    alone = "; the other side has none" if len(valuing) == 1 else ""

    def caption(at: int, side: int) -> str:
        if kind == "static":
            return f"values of each {one_of(sides, side)} (rows){alone}"
        return f"{'step' if kind == 'steps' else 'profile'} {at + 1}: values of each {one_of(sides, side)}"

    return [
        ValueTable(caption(at, side), names[side], names[1 - side], profiles[at].sides[side], profiles[at].from_floats)
        for at in shown
        for side in valuing
    ]


def table_lines(table: ValueTable) -> list[str]:
    """For a terminal: the caption, and the table with its columns aligned."""
    rows = [["", *map(called, table.columns)]]
    for name, values in zip(table.rows, table.values):
        rows.append([called(name), *map(table.amount, values)])
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ("  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for name, *cells in rows)
    return [f"{table.caption[0].upper()}{table.caption[1:]}:", *(f"  {line}" for line in lines)]


def one_of(sides: tuple[str, str], side: int) -> str:
    return f"{SIDES[side]} agent" if sides[side] == SIDES[side] else sides[side]


def text(name: object) -> str:
    """Users' text in HTML."""
    return escape(printable(str(name)))


def shaded_cell(content: str, value: Value, top: Value) -> str:
    """Blue for a good and red for a chore, and darkest where the value is as large as `top`."""
    share = 0.45 * float(min(abs(Fraction(value, top or 1)), Fraction(1)))
    return f'<td style="background: rgba({_TINTS[value < 0]}, {share:.2f})">{content}</td>'


def side_by_side(parts: Iterable[str]) -> str:
    boxes = "".join(f'<div style="overflow-x: auto; max-width: 100%">{part}</div>' for part in parts)
    style = "display: flex; flex-wrap: wrap; gap: .8em 1.5em; align-items: flex-start"
    return f'<div class="{NO_FORMULAS}" style="{style}">{boxes}</div>'


def tables_html(tables: Iterable[ValueTable], top: Value) -> str:
    def html(table: ValueTable) -> str:
        header = "".join(f'<th scope="col">{text(called(name))}</th>' for name in table.columns)
        rows = "".join(
            f'<tr><th scope="row">{text(called(name))}</th>'
            f"{''.join(shaded_cell(table.amount(v), v, top) for v in row)}</tr>\n"
            for name, row in zip(table.rows, table.values)
        )
        return f"<table><caption>{text(table.caption)}</caption>\n<tr><td></td>{header}</tr>\n{rows}</table>"

    return side_by_side(map(html, tables))
