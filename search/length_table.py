"""Search each number of items in a range, and show the results as a table."""

from dataclasses import dataclass
from itertools import groupby
from math import inf
from typing import Any, Literal, cast

from ..market.classes.assumptions import RESTS_ON_CODE
from ..market.classes.lengths import lengths_up_to
from ..market.classes.market_class import rests_on_code
from ..market.model.keywords import FurtherRules
from ..market.model.market import Market
from ..market.model.requirement_text import requirement_from
from ..market.model.rules import Rules
from ..market.statements import wording
from ..market.statements.length_rows import LengthRow, text_lines
from ..market.statements.proved import Proved, ProvedOfLengths
from ..market.support import limits
from ..market.support.deadline import Deadline, remaining
from ..market.support.errors import Counts, InputError, notice, range_of
from ..market.support.result import Document, Result
from ..verify.solving.best_factor import without_best
from ..verify.solving.evidence import certificate
from .class_search import search_items
from .one_horizon import NoMember
from .result import Finding


@dataclass(frozen=True, repr=False)
class LengthTable(Result):
    """The result of `search_lengths`, whose `lengths` has a `Finding` for each number of items.

    The whole is `counterexample` if one of those is, and otherwise `unknown` if one is.
    """

    lengths: tuple[Finding, ...]
    empty_lengths: tuple[int, ...] = ()  # at which the class has no member
    _question: str = ""

    @property
    def verdict(self) -> Literal["counterexample", "none", "bounded", "unknown"]:
        verdicts = [finding.verdict for finding in self.lengths]
        return "counterexample" if "counterexample" in verdicts else "unknown" if "unknown" in verdicts else verdicts[0]

    @property
    def _rows(self) -> list[LengthRow]:
        return [
            LengthRow(each.horizon or 0, each._factors or (None if each.verdict == "unknown" else each.proves))
            for each in self.lengths
        ]

    @property
    def _certified(self) -> list[Finding]:
        """Without the best factor, the certificate of an `unknown` is about fewer items."""
        return [each for each in self.lengths if each.proves and (each._factors or each.verdict != "unknown")]

    @property
    def proves(self) -> Proved | None:
        """What the certificate proves, exactly as `check` will find it. None if there is no certificate."""
        lengths = tuple(each.proves for each in self._certified if each.proves)
        markets = self.lengths[0].market_class
        return ProvedOfLengths(rules=lengths[0].rules, markets=markets, lengths=lengths) if lengths else None

    def certificate(self, *, timeout: float | None = None) -> Document:
        """One file with the evidence for each number of items. Working it out can raise `LimitReached`."""
        deadline, first = Deadline(timeout), self.lengths[0]
        if rests_on_code(first.market_class) or not self.proves:
            raise InputError("this table has no certificate: nothing was settled, or it rests on an assumption")
        each = [finding.certificate(timeout=_seconds(max(remaining(deadline), 0))) for finding in self._certified]
        return certificate("lengths", self.proves.rules, class_=first.market_class.to_json(), certificates=each)

    def summary(self) -> str:
        markets, groups = self.lengths[0].market_class, groupby(self._rows, lambda row: row.in_words)
        told = [f"{words} for T = {', '.join(str(row.items) for row in rows)}" for words, rows in groups]
        parts = [f"{self.verdict}: {self._question} {'; '.join(told)}"]
        parts += [wording.no_member_with(markets, self.empty_lengths)] if self.empty_lengths else []
        parts += [RESTS_ON_CODE] if any(each._rests_on_an_assumption for each in self.lengths) else []
        return "; ".join(parts)

    def details(self) -> list[str]:
        markets = self.lengths[0].market_class
        limits = (f"{wording.some_items(markets, each.horizon)}: {each.limit}" for each in self.lengths if each.limit)
        return [*text_lines(self._rows), *limits]

    def to_json(self) -> Document:
        lengths = [{"items": finding.horizon, **finding.to_json()} for finding in self.lengths]
        document: Document = {"verdict": self.verdict, "lengths": lengths}
        document |= {"empty_lengths": list(self.empty_lengths)} if self.empty_lengths else {}
        return document | ({"proves": self.proves.to_json()} if self.proves else {})


def search_lengths(
    agents: int,
    items: Counts,
    *,
    timeout: float | None = None,
    **options: Any,  # those of `search_items`
) -> LengthTable:
    """Ask `search_items` about each number of `items` in a range, such as `range(3, 8)` or `"3..7"`.

    Numbers that the requirements cannot be asked of are left out. Under a `timeout`, each but the last may use half of
    the time that is left.

    >>> from ef1.search import search_lengths
    >>> [finding.verdict for finding in search_lengths(2, "2..3", require=["EFX"]).lengths]
    ['none', 'counterexample']
    """
    if options.get("lookahead") == "least":
        raise InputError("the least lookahead differs from length to length, so give one number of --items")
    wanted, deadline = range_of(items, "--items", 1, limits.STEPS), Deadline(timeout)
    plain, texts, place = without_best(cast(FurtherRules, options))
    further = {key: part for key, part in plain.items() if key in FurtherRules.__annotations__} | {"signed": True}
    steps = {key: options[key] for key in ("max_weight", "up_to", "lookahead") if key in options}
    asked = Rules("time", **cast(FurtherRules, further), **steps)
    if not (lengths := [length for length in lengths_up_to(asked, wanted[-1]) if length in wanted]):
        raise InputError(f"the requirements cannot be asked of any number of items from {wanted[0]} to {wanted[-1]}")
    found, empty, starts = list[Finding](), dict[int, NoMember](), tuple[Market, ...]()
    for length in lengths:
        seconds = _seconds(max(remaining(deadline), 0) / (1 if length == lengths[-1] else 2))
        try:
            found.append(search_items(agents, length, timeout=seconds, _starts=starts, **options))
        except NoMember as error:
            empty[length] = error
        else:
            starts = (found[-1].market,) if found[-1].market else starts
    if not found:
        raise empty[lengths[0]]
    with_a_letter = (
        None if texts is None else requirement_from(texts[place], asked.define) if texts else asked.requirements[0]
    )
    question = wording.class_with_a_factor(found[0].market_class, asked, with_a_letter, None)
    opening = f"the best factor A for which {question} is"
    opening = f"to the question whether {question}, the answer is" if texts is None else opening
    if len(lengths) < len(wanted):
        notice("the requirements can be asked only of these numbers of items: %s", ", ".join(map(str, lengths)))
    return LengthTable(tuple(found), tuple(empty), opening)


def _seconds(left: float) -> float | None:
    return None if left == inf else round(left, 2)
