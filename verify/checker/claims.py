"""From a certificate to the claim that it proves, in words. Nothing in the file is believed."""

from typing import Any

from ...market.classes.market_class import MarketClass, all_profiles, profile_count
from ...market.model.market import Market, assemble, counted, describe
from ...market.model.rules import Rules, checked_horizon
from ...market.support.deadline import Deadline
from ...market.support.errors import shown
from .drat import check_proof
from .drift import least_rise
from .menus import check_strategy
from .reject import Rejected, field, require
from .schedule_formula import ScheduleFormula
from .schedules import check_lasso, fair_length
from .states import longest_possible

_KEYS = {
    "schedule": {"market", "horizon", "schedule"},
    "lasso": {"market", "prefix", "loop"},
    "refutation": {"market", "longest", "schedule", "steps", "states", "proof", "drift", "class"},
    "drift": {"market", "drift"},
    "adversary": {"market", "longest", "steps", "states", "picks", "survival", "class"},
    "strategy": {"market", "class", "horizon", "steps", "states"},
    "cover": {"class", "horizon", "lassos", "shapes", "lemmas", "proof"},
    "table": {"class", "horizon", "table"},
    "trivial": {"class", "horizon"},
}


def proved_claim(document: Any, deadline: Deadline) -> str:
    kind = field(document, "kind", str)
    require(kind in _KEYS, f"{shown(kind)} is no kind of certificate")
    unknown = set(document) - _KEYS[kind] - {"format", "kind", "rules"}
    require(not unknown, f"a {kind} certificate has no key {shown(min(unknown, default=''))}")
    rules = Rules.from_json(document.get("rules"))
    if "market" not in document:
        return _about_class(kind, MarketClass.from_json(field(document, "class", dict)), rules, document, deadline)
    market = Market.from_json(field(document, "market", dict))
    claim = _about_market(kind, market, rules, document, deadline)
    if "class" in document:
        markets = MarketClass.from_json(document["class"])
        require(kind != "strategy" and market in markets, "the market is not in the class")
        claim += f" It is a counterexample among {markets}."
    return claim


def _span(horizon: int | None) -> str:
    return "for ever" if horizon is None else f"for {counted(horizon, 'step')}"


def _horizon(document: Any) -> int | None:
    require("horizon" in document, '"horizon" is missing')
    return checked_horizon(document["horizon"], '"horizon"')


def _about_market(kind: str, market: Market, rules: Rules, document: Any, deadline: Deadline) -> str:
    padding = rules.mode == "rounds" and market.size[0] != market.size[1]
    subject = f"This {describe(market)}" + (", padded with dummies," if padding else "")
    if kind == "schedule":
        length = fair_length(market, rules, document)
        require(
            length == _horizon(document),
            f"the schedule has {counted(length, 'step')}, not the horizon claimed",
        )
        return f"{subject} can be kept {rules} {_span(length)}."
    if kind == "lasso":
        prefix, loop = check_lasso(market, rules, document)
        return f"{subject} can be kept {rules} for ever: {counted(prefix, 'step')}, then a loop of {loop}."
    if kind == "strategy":
        check_strategy(market, rules, document, _horizon(document), deadline)
        return f"{subject} can be kept {rules} {_span(document['horizon'])}, whatever the adversary picks."
    if kind == "drift":
        return f"{subject} cannot be kept {rules} for ever." + _drift(market, rules, document)

    longest = field(document, "longest", int)
    require((kind == "adversary") == (market.kind == "menu"), "a menu, and only a menu, has an adversary")
    if kind == "adversary":
        check_strategy(market, rules, field(document, "survival", dict), checked_horizon(longest), deadline)
    else:
        require(fair_length(market, rules, document) == longest, "the schedule is not of the length claimed")
    if "proof" in document:
        require(
            "states" not in document and "steps" not in document,
            "a refutation has states or a proof, not both",
        )
        formula = ScheduleFormula(market, rules, deadline)
        for _ in range(longest + 1):
            formula.extend()
        check_proof(formula.cnf, field(document, "proof", list), deadline)
    else:
        most = longest_possible(market, rules, document, deadline)
        require(most == longest, f"the states allow {counted(most, 'fair step')}, not {longest}")
    claim = f"{subject} can be kept {rules} {_span(longest)}, and not for {longest + 1}."
    return claim + (_drift(market, rules, document) if "drift" in document else "")


def _drift(market: Market, rules: Rules, document: Any) -> str:
    rise = least_rise(market, rules, field(document, "drift", list))
    return f" Every allowed step raises a weighted sum of envies by at least {rise}, so no EFk lasts, for any k."


def _about_class(kind: str, markets: MarketClass, rules: Rules, document: Any, deadline: Deadline) -> str:
    from .classes.covers import check_cover, check_table, check_trivial

    horizon = _horizon(document)
    if kind == "trivial":
        check_trivial(markets, rules, horizon)
    elif kind == "strategy":
        require(markets.dynamic, "a strategy is about a dynamic class")
        answered = len(field(field(document, "states", list)[0], "replies", list))
        require(answered == profile_count(markets), "the strategy does not answer every profile of the class")
        check_strategy(assemble(list(all_profiles(markets)), "menu"), rules, document, horizon, deadline)
    elif kind in ("cover", "table"):
        require(not markets.dynamic or (markets.dynamic == "offline" and horizon), "this class needs a strategy")
        (check_cover if kind == "cover" else check_table)(markets, rules, horizon, document, deadline)
    else:
        raise Rejected('"market" is missing')
    padding = rules.mode == "rounds" and markets.size[0] != markets.size[1]
    return f"All {markets}{', padded with dummies,' if padding else ''} can be kept {rules} {_span(horizon)}."
