"""The result of a search."""

from dataclasses import dataclass, field
from json import dumps
from typing import Literal

from ..market.classes.assumptions import RESTS_ON_CODE
from ..market.classes.counting import Met
from ..market.classes.lengths import (
    asked_of_items,
    can_always_share,
    depends_on_the_end,
    is_the_smallest,
    lengths_up_to,
    none_up_to,
    some_items,
)
from ..market.classes.market_class import MarketClass, items_called, rests_on_code, scope
from ..market.model.market import Market, tables_of
from ..market.model.rules import Rules, how_long, kept, next_checkpoint
from ..market.model.tables import table_lines
from ..market.support.errors import InputError, counted, span
from ..market.support.result import Document, Result
from ..verify.solving.solution import Conflict, Evidence, certificate_from


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """`counterexample` with a `market` and its `longest`; `none` for the whole class; or `unknown`.

    `markets` is set when all counterexamples were asked for: one of each, up to renaming. If that
    list was cut short the verdict is `unknown`, and it holds those that were found.

    For arriving items, no counterexample has `always_up_to` items or fewer, and `smallest` says that none is shorter.
    Both speak only of the numbers of items that the requirements can be asked of, as even ones under `every 2`.
    """

    verdict: Literal["counterexample", "none", "unknown"]
    market_class: MarketClass
    rules: Rules
    horizon: int | None
    market: Market | None = None
    longest: int | None = None
    markets: tuple[Market, ...] | None = None
    explanation: tuple[str, ...] = ()
    limit: str | None = None
    _evidence: Evidence | None = field(default=None, compare=False)
    conflict: Conflict | None = None  # of the counterexample, under several requirements
    _met: Met | None = None  # under assumptions
    always_up_to: int | None = None
    smallest: bool = False
    _asked: Rules | None = None  # of every length, so that they may still say `at end`

    @property
    def items(self) -> int | None:
        """How many arriving items the counterexample has, or an adversary needs."""
        if self.longest is None or not (self.market and self.market_class.one_sided):
            return None
        return len(self.market.profiles) if self.market.kind == "steps" else next_checkpoint(self.rules, self.longest)

    @property
    def _lengths_covered(self) -> list[int] | None:
        """Only if the requirements cannot be asked of every number of items up to `always_up_to`."""
        covered = lengths_up_to(self._asked or self.rules, self.always_up_to) if self.always_up_to else None
        return covered if covered and len(covered) != self.always_up_to else None

    def certificate(self, *, timeout: float | None = None) -> Document:
        """The evidence for `check`. It is worked out only now, which can raise `LimitReached`."""
        if self.verdict == "none" and rests_on_code(self.market_class):
            raise InputError("this verdict rests on the code of an assumption, so it has no certificate")
        return certificate_from(self._evidence, self.rules, timeout)

    def summary(self) -> str:
        counted_members = f"; {self._met.told(self.market_class)}" if self._met else ""
        is_trusting = self.verdict == "none" and rests_on_code(self.market_class)
        return self._verdict() + counted_members + (f"; {RESTS_ON_CODE}" if is_trusting else "")

    def _about_items(self) -> str:
        markets, asked = self.market_class, self._asked or self.rules
        known = none_up_to(markets, asked, self.always_up_to) if self.always_up_to else ""
        if self.verdict == "none":
            shorter = f"; {known}" if known and depends_on_the_end(asked) else ""
            return f"none: {can_always_share(markets, self.rules, self.horizon)}{shorter}"
        agents, question = counted(markets.size[0], "agent"), f"{asked_of_items(self.rules)} ({scope(markets)})"
        if self.verdict == "unknown":
            shared = f"whether {agents} can always share {some_items(markets, self.horizon)} with {question}"
            return "; ".join([f"unknown: {self.limit}, so it is not settled {shared}", *filter(None, [known])])
        items = some_items(markets, self.items)
        which = f"{items} that an adversary picks from this menu" if markets.dynamic == "online" else f"these {items}"
        which = "this " + items_called(markets) if which.startswith("these 1 ") else which
        how_small = [is_the_smallest(markets, asked, self.items or 0)] if self.smallest else filter(None, [known])
        return "; ".join(
            [f"counterexample: {agents} cannot share {which}, arriving one at a time, with {question}", *how_small]
        )

    def _verdict(self) -> str:
        if self.market_class.one_sided:
            return self._about_items()
        if self.verdict == "unknown":
            return f"unknown: {self.limit} ({self.market_class}, {self.rules})"
        if self.longest is None:
            return f"none: all {self.market_class} can be kept {kept(self.rules, span(self.horizon))}"
        return f"counterexample: among {self.market_class}, this one {how_long(self.rules, self.longest)}"

    def _repr_html_(self) -> str:
        return self._as_html(self.market._repr_html_(), self.details()[1:]) if self.market else super()._repr_html_()

    def details(self) -> list[str]:
        lines = [dumps(self.market.to_json()), *self.explanation] if self.market else []
        if self.market and self.market_class.one_sided:
            lines[:1] = table_lines(*tables_of(self.market, range(len(self.market.profiles))))
        elif self.market and self.market._item_noun and self.rules.mode == "rounds":
            lines.append(
                "Its right agent values nobody, as if it stood for arriving items. Solve it with --mode rounds."
            )
        if self.markets:
            heading = "All counterexamples" if self.verdict == "counterexample" else "Counterexamples so far"
            lines.append(f"{heading}, up to renaming ({counted(len(self.markets), 'class')}):")
            lines += (dumps(market.to_json()) for market in self.markets)
        return lines

    def to_json(self) -> Document:
        optional: Document = {
            "market": self.market.to_json() if self.market else None,
            "longest": self.longest,
            "markets": None if self.markets is None else [market.to_json() for market in self.markets],
            "limit": self.limit,
            "items": self.items,
            "smallest": self.smallest if self.market_class.one_sided else None,
            "always_up_to": self.always_up_to,
            "lengths_covered": self._lengths_covered,
            "assumed": self._met.to_json() if self._met else None,
            **(self.conflict.to_json() if self.conflict else {}),
        }
        question: Document = {
            "class": self.market_class.to_json(),
            "rules": self.rules.to_json(),
            "horizon": self.horizon,
        }
        return {"verdict": self.verdict, **question, **{k: v for k, v in optional.items() if v is not None}}
