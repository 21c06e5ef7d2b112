"""The last look at a counterexample. Whichever method found it, it is not reported before it has passed this."""

import json
import time
from dataclasses import replace

from ..market.classes.market_class import MarketClass, slots_of
from ..market.classes.parts import for_a_certificate
from ..market.formats.stored import stored_market
from ..market.model.arguments import posed
from ..market.model.market import Market, with_profiles
from ..market.model.profile import Profile
from ..market.support.deadline import Deadline, LimitReached, quietly
from ..verify.engines.question import Question
from ..verify.solving.conflicts import with_conflict
from ..verify.solving.deciding import solved
from ..verify.solving.solution import solution_of
from ..verify.solving.verdicts import Fails, Unsettled
from .result import Finding


def as_printed(found: Question, markets: MarketClass) -> Question:
    """The same question, once its market has been read back from its JSON and tested for membership of the class."""
    market, text = found.market, _text(found)
    printed, asked = posed(stored_market(json.loads(text), found.rules.signed), found.rules)
    has_its_length = market.kind == "menu" or len(market.profiles) == slots_of(markets, found.horizon)
    if printed != market or market not in markets or not has_its_length:
        raise AssertionError(f"{text} was taken for a counterexample, but is not among {markets}")
    return replace(found, rules=asked, deadline=quietly(found.deadline))


def decided_as_printed(found: Question, markets: MarketClass, engine: str = "auto") -> tuple[Question, Fails]:
    verdict = solved(question := as_printed(found, markets), engine)
    if isinstance(verdict, Unsettled):
        raise LimitReached(f"{verdict.limit}, while confirming the counterexample {_text(found)}")
    if not isinstance(verdict, Fails):
        raise AssertionError(f"{_text(found)} was taken for a counterexample, but can be kept {found.rules}")
    return question, verdict


def _text(found: Question) -> str:
    return json.dumps(found.market.to_json())


def with_counterexample(blank: Finding, market: Market, deadline: Deadline, engine: str = "auto") -> Finding:
    """Fill in a finding that holds only the question."""
    try:
        # It was decided once within the limit. Deciding it again has the grace that follows.
        question, fails = decided_as_printed(
            Question(market, blank.rules, blank.horizon, Deadline()), blank.market_class, engine
        )
    except LimitReached as limit:
        return replace(blank, limit=str(limit))
    fails = with_conflict(replace(question, deadline=deadline), fails, time.monotonic())
    among, explanation = for_a_certificate(blank.market_class), tuple(solution_of(question, fails).details())
    evidence = fails.evidence.extended(replace(fails.evidence.proves, among=among), {"class": among.to_json()})
    found = replace(blank, verdict="counterexample", market=market, longest=fails.longest, _schedule=fails.schedule)
    return replace(found, explanation=explanation, conflict=fails.conflict, _evidence=evidence)


def padded(market: Market, markets: MarketClass, horizon: int, filler: Profile | None = None) -> Market:
    """Lengthened to the horizon, by the filler or else by copies of its own items."""
    items = list(market.profiles)
    while len(items) < horizon:
        items.append(filler or items[-(period if (period := markets.period or 1) <= len(items) else 1)])
    return with_profiles(market, items, "steps")
