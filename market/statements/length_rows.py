"""What is proved for each of several numbers of items, as the rows of a table."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.market import Market, tables_of
from .proved import Proved, ProvedOfFactors, ProvedOfMarket
from .wording import factor_range


class LengthRow(NamedTuple):
    items: int
    proved: Proved | None  # None if nothing is

    @property
    def cells(self) -> list[str]:
        if isinstance(self.proved, ProvedOfFactors):
            bounds = self.proved.bounds
            if bounds.has_a_member_without_any:
                return [str(self.items), "no factor", "no factor"]
            return [str(self.items), str(bounds.always or "not known"), str(bounds.at_best or "not known")]
        if self.proved is None:
            return [str(self.items), "not known"]
        return [str(self.items), "no" if isinstance(self.proved, ProvedOfMarket) else "yes"]

    @property
    def in_words(self) -> str:
        """What the best factor is, or whether the items can always be shared."""
        if not isinstance(self.proved, ProvedOfFactors):
            return "not known" if self.proved is None else "no" if isinstance(self.proved, ProvedOfMarket) else "yes"
        return factor_range(self.proved.bounds)

    @property
    def instance(self) -> list[list[str]]:
        """The values of the counterexample or of the worst member, with a row for each agent."""
        about = self.proved.bounds.worst if isinstance(self.proved, ProvedOfFactors) else self.proved
        return _values(about.market) if isinstance(about, ProvedOfMarket) else []


def _values(market: Market) -> list[list[str]]:
    tables = tables_of(market, range(len(market.profiles)))
    return [list(map(table.amount, row)) for table in tables for row in table.values]


def header_of(rows: Sequence[LengthRow]) -> list[str]:
    """With that of the instances last."""
    classes = (row.proved._class for row in rows if row.proved)
    is_online = any(markets and markets.dynamic == "online" for markets in classes)
    menu = "the menu from which the adversary picks, a row for each agent" if is_online else None
    if any(isinstance(row.proved, ProvedOfFactors) for row in rows):
        member = "menu" if is_online else "instance"
        return ["items", f"every {member} allows", "the worst found allows", menu or "its values, a row for each agent"]
    return ["items", "always possible", menu or "a counterexample, a row for each agent"]


def row_of(proved: Proved) -> LengthRow:
    """From the statement alone."""
    if isinstance(proved, ProvedOfFactors):
        return LengthRow(proved.horizon, proved)
    if isinstance(proved, ProvedOfMarket):
        return LengthRow(len(proved.market.profiles) if proved.market.kind == "steps" else proved.fails_at or 0, proved)
    return LengthRow(proved.lasts if isinstance(proved.lasts, int) else 0, proved)


def text_lines(rows: Sequence[LengthRow]) -> list[str]:
    lines = [header := header_of(rows)]
    for row in rows:
        widths = [max(map(len, column)) for column in zip(*row.instance)]
        first, *others = [" ".join(map(str.rjust, values, widths)) for values in row.instance] or [""]
        lines += [[*row.cells, first], *([*[""] * (len(header) - 1), each] for each in others)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
