"""A market as it was read, so that anyone can see what a verdict will be about."""

from dataclasses import dataclass
from typing import Literal

from ..model.arguments import notes_json
from ..model.items import items_json
from ..model.market import Market, checked_market, describe, tables_of
from ..support.errors import counted
from ..support.result import Document, Result
from .tables import table_lines

_MOST_CELLS = 20_000  # that are printed; a few hundred lines


@dataclass(frozen=True, repr=False)
class MarketAsRead(Result):
    """What `show` returns. `left_out` names the columns and rows of a sheet that play no part in the `market`."""

    market: Market
    left_out: tuple[str, ...]
    verdict: Literal["read"] = "read"

    def summary(self) -> str:
        return f"read: {describe(self.market)}"

    def details(self) -> list[str]:
        market, (n, m) = self.market, self.market.size
        shown = range(min(len(market.profiles), max(_MOST_CELLS // (n * m), 1)))
        tables = tables_of(market, shown)
        lines = [line for table in tables for line in ("", *table_lines(table))]
        if rest := len(market.profiles) - len(shown):
            lines += ["", f"The values of {counted(rest, 'further step')} are not printed; --json has them all."]
        return [*lines, "", f"Left out: {', '.join(self.left_out) or 'nothing'}."]

    def _repr_html_(self) -> str:
        return self._as_html(self.market._repr_html_(), self.details()[-1:])

    def to_json(self) -> Document:
        document: Document = {"verdict": self.verdict, "market": self.market.to_json()}
        document |= {"items": list(self.market.context.items)} if self.market.context.items else {}
        document |= items_json(self.market)
        return document | {"left_out": list(self.left_out)} | notes_json(self.market.notes)


def show(market: Market) -> MarketAsRead:
    """A market's values as tables, with what `read_market` left out of its file.

    >>> from ef1.market import read_market, show
    >>> show(read_market("examples/three-goods.csv", one_sided=True, in_order=True)).to_json()["instance"]
    [[1, 1, 2], [1, 1, 2]]
    """
    return MarketAsRead(checked_market(market), market.context.left_out)
