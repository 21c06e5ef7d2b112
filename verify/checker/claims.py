"""From a certificate to the claim that it proves.

The claim is never read from the file. It is put together here from the question and from what the checks have just
shown, so it cannot say more than they do. Every check raises `Rejected` if it fails. A key that the certificate's kind
does not have is rejected too, so that no part of a valid file goes unchecked.
"""

from dataclasses import replace

from ...market.classes.class_rules import (
    bundles_can_stay_small,
    deciding_part,
    for_class,
    is_trivial,
    require_no_names,
    stricter_efk,
)
from ...market.classes.lengths import is_a_length
from ...market.classes.market_class import (
    MarketClass,
    all_profiles,
    checked_class,
    member_with,
    profile_count,
    rests_on_code,
)
from ...market.classes.parts import LARGEST_MENU, altered
from ...market.fairness.rule_properties import PAPERS_RULES, holds
from ...market.formats.stored import lowest_format, stored_market, versioned
from ...market.model.arguments import checked_horizon, require_checkpoint
from ...market.model.played import PlayedMarket, as_played
from ...market.model.rules import (
    Rules,
    depends_on_signs,
    ending_at,
    for_a_search,
    needs_a_horizon,
    next_checkpoint,
    sole_requirement,
)
from ...market.statements.proved import Loop, Proved, ProvedOfClass, ProvedOfMarket, Statement, length_of, with_shorter
from ...market.support.deadline import Deadline
from ...market.support.errors import counted, shown
from .bounds import check_bound
from .classes.members import hold_against_some_members
from .classes.tables import check_table, size_of
from .drift import least_rise
from .factors import best_factor
from .plain_definition import hold_against_the_definition
from .refutations import exact_longest
from .schedules import check_lasso, fair_length
from .strategies import check_strategy
from .untrusted import Rejected, Untrusted, entries, field, only_keys, require, require_room_for_dummies, rows
from .welfare import proved_welfare

_ON_WELFARE = {"welfare", "welfare_at_most", "prices", "searched"}
_KEYS = {
    "schedule": {"market", "horizon", "schedule", "below", "best_factor", "better", *_ON_WELFARE},
    "lasso": {"market", "prefix", "loop", "below"},
    "refutation": {
        "market",
        "longest",
        "schedule",
        "steps",
        "states",
        "renamings",
        "proof",
        "bound",
        "drift",
        "class",
        "order",
        "shorter",
        "witnesses",
        "best_factor",
    },
    "drift": {"market", "drift", "schedule", "at_most", "bound"},
    "adversary": {"market", "longest", "steps", "states", "picks", "survival", "class", "witnesses", "best_factor"},
    "strategy": {"market", "class", "horizon", "steps", "states", "below", "best_factor", "better"},
    "cover": {"class", "horizon", "lassos", "shapes", "lemmas", "proof"},
    "inequalities": {"class", "horizon", "steps", "schedules", "swaps", "lemmas", "proof", "shorter"},
    "table": {"class", "horizon", "table"},
    "trivial": {"class", "horizon"},
    "small-bundles": {"class", "horizon", "shorter"},
}


def proved_claim(document: Untrusted, deadline: Deadline) -> Proved:
    kind = field(document, "kind", str)
    require(kind in _KEYS, f"{shown(kind)} is no kind of certificate")
    only_keys(document, {"format", "kind", "rules", *_KEYS[kind]}, f"a certificate of the kind {kind}")
    rules = for_a_search(Rules.from_json(document.get("rules")))
    require(document["format"] != 1 or holds(rules, PAPERS_RULES), "format 1 has no such rules")
    require(
        lowest_format(document) <= max(field(document, "format", int), 2),
        f"format {document['format']} cannot hold this, which needs format {lowest_format(document)}",
    )
    require(not any(each.at_end for each in rules.requirements), '"at end" does not say after which step')
    if document.get("horizon") is not None:
        require_checkpoint(rules, horizon_of(document) or 0)
    elif "horizon" in document:
        require(not needs_a_horizon(rules), "these requirements are not about all time")
    if "market" not in document:
        return about_class(kind, rules, document, deadline)
    market = stored_market(field(document, "market", dict), rules.signed)
    if rules.mode == "rounds" and market.size[0] != market.size[1]:
        require_room_for_dummies(market, document)
    claim = _about_market(kind, played := as_played(market, rules), document, deadline)
    hold_against_the_definition(played, document)
    if document.keys() & {"best_factor", "better"}:
        claim = replace(claim, best_factor=best_factor(played, document, lambda better: proved_claim(better, deadline)))
    if "class" in document:
        markets = _class_of(document)
        require(kind != "strategy" and market in markets, "the market is not in the class")
        require(not depends_on_signs(rules) or for_class(markets, rules) == rules, "the class is of another kind")
        claim = replace(claim, among=markets)
        if "shorter" in document:
            longest = field(document, "longest", int)
            require(market.kind == "steps" and longest < len(market.profiles), '"shorter" needs a sequence that fails')
            claim = _about_shorter(claim, markets, rules, len(market.profiles), document, deadline)
    require("class" in document or "shorter" not in document, '"shorter" needs a class')
    return claim


def _about_shorter(
    claim: Statement, markets: MarketClass, rules: Rules, items: int, document: Untrusted, deadline: Deadline
) -> Statement:
    """What the proofs for fewer items add. Their `rules` still say `at end`, which is another step for each."""
    only_keys(shorter := field(document, "shorter", dict), {"rules", "proofs"}, '"shorter"')
    asked, proved = Rules.from_json(shorter.get("rules")), set()
    require(markets.one_sided and not markets.assume, '"shorter" is about a class of arriving items')
    require(is_a_length(asked, items) and ending_at(asked, items) == rules, '"shorter" is about other rules')
    for proof in map(versioned, entries(shorter, "proofs", dict)):
        proved.add(length := field(proof, "horizon", int))
        is_alike = proof.get("class") == markets.to_json() and proof.get("rules") == ending_at(asked, length).to_json()
        require(is_alike and length < items, 'a proof in "shorter" is about another question')
        is_plain = proof.get("kind") in ("inequalities", "small-bundles") and "shorter" not in proof
        require(is_plain, 'a proof in "shorter" is of a wrong kind')
        proved_claim(proof, deadline)
    claim = with_shorter(claim, asked, proved)
    is_the_first = isinstance(claim, ProvedOfMarket) and claim.smallest
    settles_some = claim.shorter and claim.shorter.lengths and claim.shorter.lengths[0] < items
    require(is_the_first or settles_some, 'the proofs under "shorter" leave even the smallest number of items open')
    return claim


def _about_market(kind: str, played: PlayedMarket, document: Untrusted, deadline: Deadline) -> ProvedOfMarket:
    claim = ProvedOfMarket(rules=played.rules, market=played.given)
    if kind in ("schedule", "lasso", "strategy"):
        claim = _lasting(kind, claim, played, document, deadline)
        if "below" in document:
            check_no_smaller_k(played, document, deadline)
            claim = replace(claim, no_smaller_k=True)
        return replace(claim, welfare=proved_welfare(played, document)) if document.keys() & _ON_WELFARE else claim
    if kind != "drift":
        longest = exact_longest(played, document, deadline)
        claim = replace(claim, lasts=longest, fails_at=next_checkpoint(played.rules, longest))
    elif document.keys() & {"at_most", "bound", "schedule"}:
        claim = replace(claim, lasts=fair_length(played, document), fails_at=field(document, "at_most", int) + 1)
        check_bound(played, claim.fails_at or 0, document)
    if kind == "drift" or "drift" in document:
        claim = replace(
            claim, envy_grows=True, least_rise=least_rise(played, rows(document.get("drift"), '"drift"', 4, 5))
        )
    return claim


def horizon_of(document: Untrusted) -> int | None:
    require("horizon" in document, '"horizon" is missing')
    return checked_horizon(document["horizon"], '"horizon"')


def _lasting(
    kind: str, claim: ProvedOfMarket, played: PlayedMarket, document: Untrusted, deadline: Deadline
) -> ProvedOfMarket:
    if kind == "lasso":
        return replace(claim, lasts="forever", loop=Loop(*check_lasso(played, document)))
    if kind == "schedule":
        length = fair_length(played, document)
        require(length == horizon_of(document), f"the schedule has {counted(length, 'step')}, not the horizon claimed")
    else:
        check_strategy(played, document, horizon_of(document), deadline)
    return replace(claim, lasts=length_of(horizon_of(document)))


def check_no_smaller_k(played: PlayedMarket, document: Untrusted, deadline: Deadline) -> None:
    """What is fair with k - 1 removals is fair with k, so refuting k - 1 refutes all below it."""
    require(document["format"] != 1, 'format 1 has no "below"')
    below, rules = versioned(field(document, "below", dict)), played.rules
    same = below.get("market") == document["market"]
    require(
        same and below.get("rules") == {**field(document, "rules", dict), "up_to": sole_requirement(rules).up_to - 1},
        '"below" is not about the same question with one removal fewer',
    )
    require(below.get("kind") in ("refutation", "adversary", "drift"), '"below" is no refutation')
    proved_claim(below, deadline)
    if "horizon" in document and (horizon := horizon_of(document)) is not None:
        longest = field(below, "at_most" if below["kind"] == "drift" else "longest", int)
        require(longest < horizon, '"below" does not rule out the horizon')


def _class_of(document: Untrusted) -> MarketClass:
    markets = checked_class(MarketClass.from_json(field(document, "class", dict)), for_a_search=True)
    require(not rests_on_code(markets), "the class has an assumption that is not built in, and so cannot be checked")
    return markets


def about_class(kind: str, rules: Rules, document: Untrusted, deadline: Deadline) -> ProvedOfClass:
    markets, horizon = _class_of(document), horizon_of(document)
    for key in document.keys() & {"below", "best_factor", "better"}:
        raise Rejected(f'"{key}" is about one market')
    require(document["format"] != 1 or not markets.identical, "format 1 has no such class")
    require_no_names(markets, rules)
    if kind == "trivial":
        require(is_trivial(markets, rules, horizon), "the claim is not trivial")
    elif kind == "small-bundles":
        require(bundles_can_stay_small(markets, rules, horizon), "some bundle must be too large to be removed whole")
    elif kind == "strategy":
        _check_class_strategy(deciding_part(markets, rules), rules, horizon, document, deadline)
    elif kind == "inequalities":
        from .classes.inequalities import check_inequalities

        check_inequalities(markets, rules, horizon or 0, document, deadline)
    elif kind in ("cover", "table"):
        checked_class(markets)
        require(not markets.dynamic or (markets.dynamic == "offline" and horizon), "this class needs a strategy")
        if kind == "cover":
            from .classes.covers import check_cover

            if (efk := stricter_efk(markets, rules)) is None:
                raise Rejected("a cover is about EFk, from which these rules do not follow")
            check_cover(altered(markets, assume=()), efk, horizon, document, deadline)
        else:
            check_table(markets, rules, horizon, document, deadline)
    else:
        raise Rejected('"market" is missing')
    if kind != "table":  # whose rows have had their second look
        hold_against_some_members(markets, rules, horizon)
    claim = ProvedOfClass(rules=rules, markets=markets, lasts=length_of(horizon))
    return _about_shorter(claim, markets, rules, horizon or 0, document, deadline) if "shorter" in document else claim


def _check_class_strategy(
    markets: MarketClass, rules: Rules, horizon: int | None, document: Untrusted, deadline: Deadline
) -> None:
    require(markets.dynamic, "a strategy is about a dynamic class")
    answered = [len(field(state, "replies", list)) for state in entries(document, "states", dict)[:1]]
    require(answered == [size_of(markets)], "the strategy does not answer every profile of the class")
    require(
        profile_count(markets) <= LARGEST_MENU,
        f"the class has more than {LARGEST_MENU:,} profiles, too many for a strategy",
    )
    menu = member_with(markets, list(all_profiles(markets)), "menu")
    check_strategy(played := as_played(menu, rules), document, horizon, deadline)
    hold_against_the_definition(played, document)
