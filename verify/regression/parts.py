"""A test in parts, each with one size, one set of rules and one horizon. A class is a single part."""

from collections.abc import Hashable
from typing import NamedTuple

from ...algorithms.catalogue import Entry
from ...algorithms.promises import promises_of
from ...market.classes.class_rules import for_class
from ...market.classes.market_class import MarketClass, is_large
from ...market.fairness.rule_properties import Property, holds
from ...market.model.arguments import posed, with_horizon
from ...market.model.market import Market, uniform_market
from ...market.model.rules import Rules, checked_horizon, period
from ...market.support.errors import InputError
from ...market.support.limits import CLASS_AGENTS, check_size
from .choosing_runs.given_markets import GivenMarkets

_LARGE_ROUNDS, _LARGE_MATCHES = 30, 300  # by default, in a run of a large class
_LARGE_RATINGS = 5_000_000  # likewise, if the values change
_NO_HISTORY = "--after needs the values of the steps so far, which a dynamic class or market does not have"


class TestPart(NamedTuple):
    markets: MarketClass
    rules: Rules
    horizon: int  # for all time, only the length of the runs that are drawn
    forever: bool
    asked: Rules  # which may still say `at end`


def parts_of(given: MarketClass | list[Market], rules: Rules, horizon: object, entry: Entry) -> list[TestPart]:
    if forever := isinstance(horizon, str) and horizon == "forever":
        _require_a_summary(rules, entry)
    asked = None if forever else checked_horizon(horizon)
    if isinstance(given, MarketClass):
        agents, rules = posed(uniform_market(given.size), for_class(given, rules))
        return [_part(given, *with_horizon(agents, rules, asked), forever, rules)]
    groups: dict[Hashable, tuple[list[Market], Rules, int | None, Rules]] = {}
    for number, market in enumerate(given):
        try:
            market, as_posed = posed(market, rules)
            its_rules, steps = with_horizon(market, as_posed, asked)
        except InputError as error:
            raise InputError(f"market {number + 1} of {len(given)}: {error}") from None
        key = market.size, market.kind, number if market.kind == "menu" else len(market.profiles), its_rules, steps
        groups.setdefault(key, ([], its_rules, steps, as_posed))[0].append(market)
    return [_part(GivenMarkets(each), ended, steps, forever, rules) for each, ended, steps, rules in groups.values()]


def _part(markets: MarketClass, rules: Rules, horizon: int | None, forever: bool, asked: Rules) -> TestPart:
    if rules.after and markets.dynamic:
        raise InputError(_NO_HISTORY)
    if forever and (markets.values is None or is_large(markets.size)):
        raise InputError(
            f"--horizon forever needs a finite class: a list of --values, and at most {CLASS_AGENTS} agents a side"
        )
    if forever and markets.dynamic == "offline":
        raise InputError(
            "--horizon forever is for static or online values; values that are known in advance have an end"
        )
    steps = _usual_horizon(markets, rules) if horizon is None else horizon
    if is_large(markets.size):
        check_size(*markets.size, steps if markets.dynamic else 1)
    return TestPart(markets, rules, steps, forever, asked)


def _require_a_summary(rules: Rules, entry: Entry) -> None:
    if not promises_of(entry.choose).merges:
        raise InputError(
            f"--horizon forever needs a promise of what {entry.name} remembers, such as "
            "@ef1.algorithms.declare(remembers=lambda state: len(state.past) % len(state.left))"
        )
    if not holds(rules, Property.COMPARISONS | Property.PERIODIC | Property.PAIRS_MAY_REPEAT):
        raise InputError(f"--horizon forever cannot be asked of {rules}; give a number of steps")


def _usual_horizon(markets: MarketClass, rules: Rules) -> int:
    n, m = markets.size
    steps = 1 + (n * m if rules.mode == "time" else max(n, m))
    if is_large(markets.size):
        steps = min(steps, _LARGE_MATCHES if rules.mode == "time" else _LARGE_ROUNDS)
        steps = min(steps, _LARGE_RATINGS // (2 * n * m)) if markets.dynamic else steps
    return max(steps, 8) + -max(steps, 8) % period(rules)
