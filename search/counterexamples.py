"""The last look at a counterexample. Whichever method found it, it is not reported before it has passed this."""

import json
import time
from dataclasses import replace
from functools import partial

from ..market.classes.market_class import MarketClass, slots_of
from ..market.classes.parts import for_a_certificate
from ..market.formats.stored import stamped, stored_market
from ..market.model.arguments import posed
from ..market.model.market import Market
from ..market.model.rules import Rules
from ..market.support.deadline import Deadline, LimitReached, quietly
from ..market.support.result import Document
from ..verify.engines.question import Question
from ..verify.solving.conflicts import with_conflict
from ..verify.solving.deciding import solved
from ..verify.solving.solution import Solution
from .result import Finding


def decided_as_printed(
    market: Market, markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, engine: str = "auto"
) -> Solution:
    """The market is read back from its JSON, tested for membership of the class, and decided from the start."""
    text = json.dumps(market.to_json())
    printed, asked = posed(stored_market(json.loads(text), rules.signed), rules)
    has_its_length = market.kind == "menu" or len(market.profiles) == slots_of(markets, horizon)
    if printed != market or market not in markets or not has_its_length:
        raise AssertionError(f"{text} was taken for a counterexample, but is not among {markets}")
    solution = solved(Question(market, asked, horizon, quietly(deadline)), engine)
    if solution.verdict == "unknown":
        raise LimitReached(f"{solution.limit}, while confirming the counterexample {text}")
    if solution.verdict != "impossible":
        raise AssertionError(f"{text} was taken for a counterexample, but can be kept {rules}")
    return solution


def with_counterexample(blank: Finding, market: Market, deadline: Deadline, engine: str = "auto") -> Finding:
    """Fill in a finding that holds only the question."""
    try:
        # It was decided once within the limit. Deciding it again has the grace that follows.
        solution = decided_as_printed(market, blank.market_class, blank.rules, blank.horizon, Deadline(), engine)
    except LimitReached as limit:
        return replace(blank, limit=str(limit))
    solution = with_conflict(solution, deadline, time.monotonic())
    evidence = partial(_within_class, solution, blank.market_class)
    found = replace(blank, verdict="counterexample", market=solution.market, longest=solution.longest)
    return replace(found, explanation=tuple(solution.details()), conflict=solution.conflict, _evidence=evidence)


def _within_class(solution: Solution, markets: MarketClass, deadline: Deadline) -> Document:
    assert solution._evidence
    return stamped(solution._evidence(deadline) | {"class": for_a_certificate(markets).to_json()})
