"""Search each size in a range, and share the time among them."""

import time
from dataclasses import dataclass
from itertools import product
from math import inf, prod
from pathlib import Path
from typing import Any, Literal, cast

from ..market.classes.assumptions import RESTS_ON_CODE
from ..market.classes.counting import NoneMet
from ..market.classes.market_class import MarketClass, checked_class, parse_size, rests_on_code, two_sided_markets
from ..market.classes.parts import altered
from ..market.formats.sources import FilePath
from ..market.model.keywords import FurtherRules
from ..market.model.rules import kept
from ..market.support import limits
from ..market.support.deadline import Deadline, Progress, has_passed, remaining
from ..market.support.errors import InputError, span
from ..market.support.result import Document, Result
from ..verify.solving.best_factor import without_best
from .class_search import search
from .result import Finding

Size = tuple[int, int]
_WORDS = {"none": "always", "counterexample": "not always", "unknown": "unknown"}
_LONGER = 1.5  # a size is searched again only if it can have so many times as long as before


@dataclass(frozen=True, repr=False)
class SizeMap(Result):
    """The result of `search_sizes`, whose `sizes` has a `Finding` for each size, the smallest first.

    The whole is `counterexample` if one of those is, `none` if all are, and otherwise `unknown`.
    """

    sizes: tuple[Finding, ...]

    @property
    def verdict(self) -> Literal["counterexample", "none", "unknown"]:
        verdicts = {finding.verdict for finding in self.sizes}
        return "counterexample" if "counterexample" in verdicts else "unknown" if "unknown" in verdicts else "none"

    @property
    def smallest(self) -> tuple[Finding, ...]:
        """The counterexamples for which no other was found with at most as many agents on each side."""
        failing = self._with("counterexample")
        return tuple(one for one in failing if not any(_is_below(other, one) for other in failing))

    def _with(self, verdict: str) -> list[Finding]:
        return [finding for finding in self.sizes if finding.verdict == verdict]

    def summary(self) -> str:
        first, last = self.sizes[0], self.sizes[-1]
        markets = f"{two_sided_markets(first.market_class, size=None)}, from {_name(first)} to {_name(last)},"
        rules = {kept(finding.rules, span(finding.horizon)) for finding in self.sizes}
        asked = rules.pop() if len(rules) == 1 else kept(first.rules, "until the pairs run out")
        trust = f"; {RESTS_ON_CODE}" if rests_on_code(first.market_class) and self._with("none") else ""
        if self.verdict == "none":
            return f"none: all {markets} can be kept {asked}{trust}"
        if self.verdict == "unknown":
            unsettled = ", ".join(map(_name, self._with("unknown")))
            return f"unknown: at {unsettled} it was not settled whether all {markets} can be kept {asked}{trust}"
        named = ", ".join(map(_name, self.smallest))
        sizes = "sizes found are" if len(self.smallest) > 1 else "size found is"
        below = [_name(each) for each in self._with("unknown") if any(_is_below(each, one) for one in self.smallest)]
        doubt = f", and below that {', '.join(below)} remained unknown" if below else ""
        return (
            f"counterexample: not all {markets} can be kept {asked}; the smallest failing {sizes} {named}{doubt}{trust}"
        )

    def details(self) -> list[str]:
        found = {finding.market_class.size: _in_a_word(finding) for finding in self.sizes}
        lefts, rights = (sorted(set(side)) for side in zip(*found))
        rows = [["left \\ right", *map(str, rights)], *([str(n), *(found[n, m] for m in rights)] for n in lefts)]
        lines = ["".join(f"{cell:<14}" for cell in row).rstrip() for row in rows]
        for finding in self.sizes:
            if finding.verdict == "unknown":
                lines.append(f"{_name(finding)}: {finding.limit}")
            elif finding._met:
                lines.append(f"{_name(finding)}: {finding._met.told(finding.market_class)}")
        for finding in self.smallest:
            lines += [finding.summary(), *(finding.details() if finding.markets else finding.details()[:1])]
        return lines

    def to_json(self) -> Document:
        shown = self.smallest[0].to_json() if self.smallest else {}
        return {
            "verdict": self.verdict,
            "sizes": [{"size": list(finding.market_class.size), **finding.to_json()} for finding in self.sizes],
            "smallest": [list(finding.market_class.size) for finding in self.smallest],
            **{key: shown[key] for key in ("market", "longest") if key in shown},
        }


def _name(finding: Finding) -> str:
    return "{}x{}".format(*finding.market_class.size)


def _in_a_word(finding: Finding) -> str:
    return (
        "no markets"
        if finding._met and not (finding._met.markets or finding._met.is_sample)
        else _WORDS[finding.verdict]
    )


def _is_below(one: Finding, other: Finding) -> bool:
    sizes = one.market_class.size, other.market_class.size
    return sizes[0] != sizes[1] and all(mine <= theirs for mine, theirs in zip(*sizes))


def search_sizes(
    markets: MarketClass,
    largest: str | tuple[int, int],
    *,
    out: FilePath | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **options: Any,  # those of `search`
) -> SizeMap:
    """Search every size from that of the class to the `largest`. The options are those of `search`.

    Nothing is inferred from one size about another. Under a `timeout`, each size gets an equal share of the time that
    is left, and whatever remains at the end goes to those that are still open. `out` gets a folder for each size.

    >>> from ef1.market import MarketClass
    >>> from ef1.search import search_sizes
    >>> [finding.verdict for finding in search_sizes(MarketClass("1x1"), "2x1", max_weight=True).sizes]
    ['none', 'counterexample']
    """
    if options.get("lookahead") == "least":
        raise InputError("the least lookahead differs from size to size, so ask for it at one --size at a time")
    if without_best(cast(FurtherRules, options))[1] is not None:
        raise InputError("the best factor differs from size to size, so ask for it at one --size at a time")
    least, most = checked_class(markets, for_a_search=True).size, parse_size(largest, limits.CLASS_AGENTS)
    if any(low > high for low, high in zip(least, most)):
        raise InputError("a range of sizes is written from the smallest to the largest, as in 2x2..4x5")
    sides = (range(low, high + 1) for low, high in zip(least, most))
    sizes: list[Size] = sorted(product(*sides), key=lambda size: (prod(size), size))  # type: ignore[arg-type]
    deadline, found, had = Deadline(timeout), dict[Size, Finding](), dict[Size, float]()
    empty: dict[Size, NoneMet] = {}

    def searched(size: Size, seconds: float) -> Finding:
        name, began = "{}x{}".format(*size), time.monotonic()
        shown: Progress | None = progress and (lambda doing, share: progress(f"{name}: {doing}", share))
        folder, limit = None if out is None else Path(out, name), None if seconds == inf else round(max(seconds, 0), 2)
        try:
            finding = search(altered(markets, size=size), out=folder, timeout=limit, progress=shown, **options)
        except NoneMet as error:
            empty[size] = error
            return error_as_finding(size, error)
        had[size] = seconds if time.monotonic() - began >= 0.9 * seconds else inf  # more time would not help
        return finding

    def error_as_finding(size: Size, error: NoneMet) -> Finding:
        question = search(altered(markets, size=size, assume=()), timeout=0, **options)
        met = None if error.met.is_sample else error.met
        return Finding(
            "unknown", altered(markets, size=size), question.rules, question.horizon, limit=str(error), _met=met
        )

    waiting = sizes
    while waiting:
        for place, size in enumerate(waiting):
            found[size] = searched(size, remaining(deadline) / (len(waiting) - place))
        waiting = [size for size in sizes if found[size].verdict == "unknown" and had.get(size, inf) < inf]
        while waiting and (
            has_passed(deadline) or remaining(deadline) / len(waiting) < _LONGER * had[waiting[0]] + 0.1
        ):
            waiting.pop()  # the smallest are the likeliest to finish
    if len(empty) == len(sizes):
        raise empty[sizes[0]]
    return SizeMap(tuple(found[size] for size in sizes))
