"""From a certificate to the claim that it proves, in words. Each kind loads only its own code."""

from ...market.classes.market_class import MarketClass
from ...market.formats.stored import stored_market
from ...market.model.market import describe
from ...market.model.played import PlayedMarket, as_played
from ...market.model.rules import Rules
from ...market.support.deadline import Deadline
from ...market.support.errors import shown, span
from .untrusted import Untrusted, field, only_keys, require

_KEYS = {
    "schedule": {"market", "horizon", "schedule", "below"},
    "lasso": {"market", "prefix", "loop", "below"},
    "refutation": {"market", "longest", "schedule", "steps", "states", "proof", "bound", "drift", "class"},
    "drift": {"market", "drift", "schedule", "at_most", "bound"},
    "adversary": {"market", "longest", "steps", "states", "picks", "survival", "class"},
    "strategy": {"market", "class", "horizon", "steps", "states", "below"},
    "cover": {"class", "horizon", "lassos", "shapes", "lemmas", "proof"},
    "table": {"class", "horizon", "table"},
    "trivial": {"class", "horizon"},
}


def proved_claim(document: Untrusted, deadline: Deadline) -> str:
    kind = field(document, "kind", str)
    require(kind in _KEYS, f"{shown(kind)} is no kind of certificate")
    only_keys(document, {"format", "kind", "rules", *_KEYS[kind]}, f"a {kind} certificate")
    rules = Rules.from_json(document.get("rules"))
    require(document["format"] != 1 or not rules.beyond_paper, "format 1 has no such rules")
    if "market" not in document:
        from .classes.claims import about_class

        return about_class(kind, rules, document, deadline)
    market = stored_market(field(document, "market", dict), rules.signed)
    if rules.mode == "rounds" and market.size[0] != market.size[1]:
        from .proportion import require_room_for_dummies

        require_room_for_dummies(market, document)
    claim = _about_market(kind, as_played(market, rules), document, deadline)
    if "class" in document:
        markets = MarketClass.from_json(document["class"])
        require(kind != "strategy" and market in markets, "the market is not in the class")
        claim += f" It is a counterexample among {markets}."
    return claim


def _about_market(kind: str, played: PlayedMarket, document: Untrusted, deadline: Deadline) -> str:
    subject = f"This {describe(played.given)}" + (", padded with dummies," if played.size != played.given.size else "")
    can = f"{subject} can be kept {played.rules}"
    if kind in ("schedule", "lasso", "strategy"):
        from .possibilities import proved_span

        return f"{can} {proved_span(kind, played, document, deadline)}."
    if kind == "drift":
        claim = f"{subject} cannot be kept {played.rules} for ever."
        if document.keys() & {"at_most", "bound", "schedule"}:
            from .bounds import bounds_claim

            claim += bounds_claim(played, document)
    else:
        from .refutations import exact_longest

        longest = exact_longest(played, document, deadline)
        claim = f"{can} {span(longest)}, and not for {longest + 1}."
    if kind == "drift" or "drift" in document:
        from .drift import drift_claim

        claim += drift_claim(played, field(document, "drift", list))
    return claim
