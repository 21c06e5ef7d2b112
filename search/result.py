"""The result of a search."""

from dataclasses import dataclass, field, replace
from json import dumps
from typing import Literal

from ..market.classes.assumptions import RESTS_ON_CODE
from ..market.classes.counting import Met
from ..market.classes.lengths import lengths_up_to
from ..market.classes.market_class import MarketClass, rests_on_code
from ..market.display.tables import table_lines
from ..market.model.items import items_json
from ..market.model.market import Market, seems_to_be_of_items, tables_of
from ..market.model.rules import Rules, next_checkpoint
from ..market.model.schedule import Schedule
from ..market.model.values import Value
from ..market.statements import wording
from ..market.statements.proved import Proved, ProvedOfClass, ProvedOfFactors, Shorter, length_of
from ..market.support.errors import InputError, counted
from ..market.support.result import Document, Result
from ..verify.solving.evidence import lasting_only
from ..verify.solving.solution import certificate_from
from ..verify.solving.verdicts import Conflict, Evidence


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """`counterexample` with a `market` and its `longest`; `none` for the whole class; or `unknown`.

    `markets` is set when all counterexamples were asked for: one of each, up to renaming. If that
    list was cut short the verdict is `unknown`, and it holds those that were found.

    For arriving items, no counterexample has `always_up_to` items or fewer, and `smallest` says that none is shorter.
    Both speak only of the numbers of items that the requirements can be asked of, as even ones under `every 2`.

    If the best factor was asked for, the verdict is `bounded` or `unknown`.
    """

    verdict: Literal["counterexample", "none", "bounded", "unknown"]
    market_class: MarketClass
    rules: Rules
    horizon: int | None
    market: Market | None = None
    longest: int | None = None
    markets: tuple[Market, ...] | None = None
    explanation: tuple[str, ...] = ()
    limit: str | None = None
    _evidence: Evidence[Proved] | None = field(default=None, compare=False)
    conflict: Conflict | None = None  # of the counterexample, under several requirements
    _met: Met | None = None  # under assumptions
    always_up_to: int | None = None
    smallest: bool = False
    _asked: Rules | None = None  # of every length, so that they may still say `at end`
    _schedule: Schedule | None = field(default=None, compare=False)  # a longest fair one, of the counterexample
    _is_the_least_lookahead: bool = False  # that was asked for, and settled
    empty_lengths: tuple[int, ...] = ()  # the numbers of items, of those tried, at which the class has no member
    _starts: tuple[Market, ...] = field(default=(), compare=False)  # for the hunt: counterexamples to similar questions
    _factors: ProvedOfFactors | None = None

    @property
    def factor_always(self) -> Value | None:
        """Under `best-`, a factor that every member of the class allows."""
        return self._factors.bounds.always if self._factors else None

    @property
    def factor_at_best(self) -> Value | None:
        """Under `best-`, the best factor that the worst `market` found allows."""
        return self._factors.bounds.at_best if self._factors else None

    @property
    def best_factor(self) -> Value | None:
        """The value of those two bounds if they meet, and otherwise None."""
        return self._factors.bounds.best if self._factors else None

    @property
    def _rests_on_an_assumption(self) -> bool:
        return (self.verdict == "none" or bool(self._factors)) and rests_on_code(self.market_class)

    @property
    def forever(self) -> bool:
        """Whether the verdict is a `none` that holds for every length."""
        return self.verdict == "none" and self.horizon is None

    @property
    def least_lookahead(self) -> int | None:
        """The least lookahead that is enough, if that was asked for and there is one."""
        return self.rules.lookahead if self._is_the_least_lookahead and self.verdict == "none" else None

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

    @property
    def proves(self) -> Proved | None:
        """What the certificate proves, exactly as `check` will find it. None if there is no certificate."""
        return self._evidence.proves if self._evidence else None

    def certificate(self, *, timeout: float | None = None) -> Document:
        """The evidence for `check`. It is worked out only now, which can raise `LimitReached`."""
        if self._rests_on_an_assumption:
            raise InputError(
                "this verdict rests on the code of an assumption, so it has no certificate"
                + (". A condition that is given by --such-that gets one" if self.market_class.one_sided else "")
            )
        return certificate_from(self._evidence, self.rules, timeout)

    def summary(self) -> str:
        counted_members = f"; {self._met.told(self.market_class)}" if self._met else ""
        least = f"; {wording.least_lookahead_clause(self.least_lookahead)}" if self._is_the_least_lookahead else ""
        empty = f"; {wording.no_member_with(self.market_class, self.empty_lengths)}" if self.empty_lengths else ""
        return (
            f"{self.verdict}: {self._clause()}{empty}{least}"
            + counted_members
            + (f"; {RESTS_ON_CODE}" if self._rests_on_an_assumption else "")
        )

    def _clause(self) -> str:
        """It says all that the search knows, of which the certificate may prove only a part."""
        if self._factors:
            return "; ".join(filter(None, [wording.factors_clause(self._factors), self.limit]))
        markets, asked = self.market_class, self._asked or self.rules
        covered = tuple(lengths_up_to(asked, self.always_up_to or 0))
        shorter = Shorter(asked, covered) if covered or self.smallest else None
        if self.verdict == "none":
            always = ProvedOfClass(rules=self.rules, markets=markets, lasts=length_of(self.horizon), shorter=shorter)
            return wording.class_clause(always)
        if self.verdict == "counterexample" and self.market:
            fails = lasting_only(self.market, self.rules, self.longest or 0)
            fails = replace(fails, shorter=shorter, smallest=self.smallest)
            return wording.counterexample_clause(fails, markets, self.items)
        clause = wording.open_class_clause(markets, self.rules, self.horizon, self.limit)
        return f"{clause}; {wording.none_with(markets, covered)}" if covered else clause

    def _repr_html_(self) -> str:
        return (
            self._as_html(self.market._repr_html_(), self.details()[1:])
            if self.market and self.details()
            else super()._repr_html_()
        )

    def details(self) -> list[str]:
        if self.best_factor == 1:
            return []
        lines = [dumps(self.market.to_json()), *self.explanation] if self.market else []
        if self.market and self.market_class.one_sided:
            lines[:1] = table_lines(*tables_of(self.market, range(len(self.market.profiles))))
        elif self.market and seems_to_be_of_items(self.market) and self.rules.mode == "rounds":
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
            "forever": self.forever if self.verdict == "none" else None,
            "longest": self.longest,
            "markets": None if self.markets is None else [market.to_json() for market in self.markets],
            "limit": self.limit,
            "items": self.items,
            "smallest": self.smallest if self.market_class.one_sided else None,
            "always_up_to": self.always_up_to,
            "lengths_covered": self._lengths_covered,
            "empty_lengths": list(self.empty_lengths) or None,
            "proves": self.proves.to_json() if self.proves else None,
            "assumed": self._met.to_json() if self._met else None,
            **(self.conflict.to_json() if self.conflict else {}),
        }
        if self.market:
            optional |= items_json(self.market, self._schedule)
        question: Document = {
            "class": self.market_class.to_json(),
            "rules": self.rules.to_json(),
            "horizon": self.horizon,
        }
        question |= {"least_lookahead": self.least_lookahead} if self._is_the_least_lookahead else {}
        question |= self._factors.bounds.to_json() if self._factors else {}
        return {"verdict": self.verdict, **question, **{k: v for k, v in optional.items() if v is not None}}
