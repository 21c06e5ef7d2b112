"""From a certificate to what it proves. This file says which parts each kind has.

The claim is never read from the file. It starts as the bare question, and each part adds what its check has just shown,
so it cannot say more than they do. The file of a part is imported only if the certificate has that part.
"""

from collections.abc import Iterator

from ...market.fairness.rule_properties import PAPERS_RULES, holds
from ...market.formats.versions import known_format, lowest_format
from ...market.model.market import with_context
from ...market.model.played import PlayedMarket, as_played
from ...market.model.rules import Rules, definitions_of, for_a_search
from ...market.statements.proved import Proved, ProvedOfClass, ProvedOfMarket
from ...market.support.errors import shown
from .markets import read_market
from .parts import Certificate, CertificatePart, Keys
from .plain_definition import SecondLook
from .untrusted import Untrusted, field, require, require_room_for_dummies

OF_A_MARKET = (
    "schedule",
    "lasso",
    "strategy",
    "refutation",
    "adversary",
    "drift",
    "lookahead-strategy",
    "lookahead-adversary",
)
OF_A_CLASS = "trivial", "small-bundles", "strategy", "table", "cover", "inequalities", "positions", "lookahead-strategy"
OF_OTHERS = "factors", "lengths"  # about a class too, and made of whole certificates


def read_certificate(document: Untrusted) -> Certificate[Proved]:
    format, kind = known_format(document), field(document, "kind", str)
    require(kind in (*OF_A_MARKET, *OF_A_CLASS, *OF_OTHERS), f"{shown(kind)} is no kind of certificate")
    keys = Keys(document, f"a certificate of the kind {kind}", format, read_certificate)
    for key in ("format", "kind"):
        keys.anything(key)
    rules = for_a_search(Rules.from_json(keys.anything("rules")))
    require(format != 1 or holds(rules, PAPERS_RULES), "format 1 has no such rules")
    needed = lowest_format(document)
    require(needed <= max(format, 2), f"format {format} cannot hold this, which needs format {needed}")
    require(not any(each.at_end for each in rules.requirements), '"at end" does not say after which step')
    if kind not in ("trivial", "small-bundles", *OF_OTHERS):  # which hold whatever is known
        require(
            kind.startswith("lookahead") == bool(rules.lookahead),
            "this kind of certificate does not fit the lookahead that its rules have",
        )
    is_about_a_class = kind in OF_A_CLASS and (kind not in OF_A_MARKET or not keys.has("market"))
    read = _of_others if kind in OF_OTHERS else _about_a_class if is_about_a_class else _about_a_market
    certificate = read(kind, keys, rules)
    keys.require_all_taken()
    return certificate


def _about_a_market(kind: str, keys: Keys, rules: Rules) -> Certificate[ProvedOfMarket]:
    market = read_market(keys.take("market", dict), rules.signed)
    if definitions_of(rules) and not _is_for_items(rules, market._is_of_items):
        market = with_context(market, item_noun=None)  # it only looks like items, and both its sides are judged
    if rules.mode == "rounds" and market.size[0] != market.size[1]:
        require_room_for_dummies(market, keys.size)
    played = as_played(market, rules)
    parts = [*_on_the_length(kind, keys, played), *_additions(kind, keys, played)]
    return Certificate(kind, ProvedOfMarket(rules=rules, market=market), parts)


def _is_for_items(rules: Rules, may_be: bool) -> bool:
    """Whether the user's definitions leave out the right side, which the claim says by speaking of items."""
    is_for_items = any(each.is_for_items for each in definitions_of(rules))
    require(may_be or not is_for_items, '"of_items" is set, and the question is about two sides')
    return is_for_items


def _on_the_length(kind: str, keys: Keys, played: PlayedMarket) -> Iterator[CertificatePart[ProvedOfMarket]]:
    from .schedules import FairLasso, FairSchedule

    steps = []
    if kind == "lasso":
        yield (lasso := FairLasso.read(keys, played))
        steps = lasso.first_steps()
    elif kind == "schedule" or kind == "refutation" or (kind == "drift" and keys.has("schedule", "at_most", "bound")):
        yield (schedule := FairSchedule.read(keys, played, {"schedule": "horizon", "refutation": "longest"}.get(kind)))
        steps = schedule.steps
    elif kind in ("strategy", "adversary"):
        from .strategies import FairStrategy

        yield FairStrategy.read(keys, played) if kind == "strategy" else FairStrategy.of_survival(keys, played)
    elif kind == "lookahead-strategy":
        from .lookahead import StrategyWithLookahead

        yield StrategyWithLookahead.read(keys, played, keys.horizon(played.rules))
    elif kind == "lookahead-adversary":
        from .lookahead import AdversaryWithLookahead

        yield from AdversaryWithLookahead.read(keys, played)
    if kind in ("refutation", "adversary"):
        from .refutations import NoLonger

        yield NoLonger.read(keys, played, is_a_game=kind == "adversary")
    if kind == "drift" and keys.has("schedule"):
        from .bounds import AtMost

        yield AtMost.read(keys, played)
    if kind == "drift" or (kind == "refutation" and keys.has("drift")):
        from .drift import GrowingEnvy

        yield GrowingEnvy(played, keys.rows("drift", 4, 5))
    yield SecondLook(played, steps)


def _additions(kind: str, keys: Keys, played: PlayedMarket) -> Iterator[CertificatePart[ProvedOfMarket]]:
    if kind in ("schedule", "lasso", "strategy", "lookahead-strategy") and keys.has("below"):
        from .factors import NoSmallerK

        yield NoSmallerK.read(keys)
    if kind == "schedule" and keys.has("welfare", "welfare_at_most", "prices", "searched"):
        from .welfare import GreatestWelfare

        yield GreatestWelfare.read(keys, played)
    if kind not in ("lasso", "drift") and keys.has("best_factor"):
        from .factors import NoBetterFactor

        yield NoBetterFactor.read(keys, played, lasts=kind in ("schedule", "strategy", "lookahead-strategy"))
    if kind == "lookahead-strategy" and keys.has("less"):
        from .lookahead import NoLessLookahead

        yield NoLessLookahead[ProvedOfMarket].read(keys)
    if kind in ("refutation", "adversary", "lookahead-adversary") and keys.has("class"):
        from .classes.membership import InTheClass, NoneShorter, read_class

        yield InTheClass(read_class(keys))
        if keys.has("shorter"):
            yield NoneShorter[ProvedOfMarket].read(keys)


def _about_a_class(kind: str, keys: Keys, rules: Rules) -> Certificate[ProvedOfClass]:
    from .classes.members import SomeMembers
    from .classes.membership import NoneShorter, read_whole_class

    markets, horizon = read_whole_class(keys, rules), keys.horizon(rules)
    is_for_items = _is_for_items(rules, markets.one_sided)
    require(is_for_items or not (markets.one_sided and definitions_of(rules)), 'a class of items needs "of_items"')
    require(not markets.such_that or kind in ("inequalities", "table"), "this kind of proof takes no such_that")
    parts: list[CertificatePart[ProvedOfClass]] = [_for_every_member(kind, keys, horizon)]
    if kind != "table":  # whose rows have their own second look
        parts.append(SomeMembers(horizon))
    if kind in ("inequalities", "small-bundles", "positions", "table") and keys.has("shorter"):
        parts.append(NoneShorter[ProvedOfClass].read(keys))
    if kind == "lookahead-strategy" and keys.has("less"):
        from .lookahead import NoLessLookahead

        parts.append(NoLessLookahead[ProvedOfClass].read(keys))
    return Certificate(kind, ProvedOfClass(rules=rules, markets=markets), parts)


def _of_others(kind: str, keys: Keys, rules: Rules) -> Certificate[ProvedOfClass]:
    from .classes.collections import BothBounds, EachLength
    from .classes.membership import read_whole_class

    question = ProvedOfClass(rules=rules, markets=read_whole_class(keys, rules))
    return Certificate(kind, question, [BothBounds.read(keys, rules) if kind == "factors" else EachLength.read(keys)])


def _for_every_member(kind: str, keys: Keys, horizon: int | None) -> CertificatePart[ProvedOfClass]:
    if kind in ("trivial", "small-bundles"):
        from .classes.counts import BundlesStaySmall, NobodyIsEnvied

        return NobodyIsEnvied(horizon) if kind == "trivial" else BundlesStaySmall(horizon)
    if kind == "strategy":
        from .classes.games import StrategyForAll

        return StrategyForAll.read(keys, horizon)
    if kind == "lookahead-strategy":
        from .classes.games_with_lookahead import LookaheadForAll

        return LookaheadForAll.read(keys, horizon)
    if kind == "positions":
        from .classes.positions import ByPositions

        return ByPositions.read(keys, horizon)
    if kind == "table":
        from .classes.tables import FullTable

        return FullTable.read(keys, horizon)
    if kind == "cover":
        from .classes.covers import Cover

        return Cover.read(keys, horizon)
    from .classes.inequalities import ByInequalities

    return ByInequalities.read(keys, horizon)
