"""Proves that a market lies in a class, and that the class has no counterexample with fewer arriving items.

The second rests on whole certificates for the smaller numbers of items. Unless something is asked `at end`,
or the class has a condition of the user's, a counterexample stays one when a copy of an item is added. One certificate
then settles all shorter lengths too.
"""

from dataclasses import dataclass, replace
from typing import Generic, Self

from ....market.classes.class_rules import deciding_part, for_class, require_no_names
from ....market.classes.lengths import is_a_length, lengths_up_to, settled_lengths
from ....market.classes.market_class import (
    MarketClass,
    all_profiles,
    checked_class,
    items_called,
    member_with,
    profile_count,
    rests_on_code,
)
from ....market.classes.parts import LARGEST_MENU, altered
from ....market.model.market import with_context
from ....market.model.played import PlayedMarket, as_played
from ....market.model.rules import Rules, definitions_of, depends_on_signs, ending_at
from ....market.statements.proved import Proved, ProvedOfClass, ProvedOfMarket, with_shorter
from ..parts import Certificate, Checking, Claim, Keys
from ..shares import Shared
from ..untrusted import Rejected, field, require


def read_class(keys: Keys) -> MarketClass:
    markets = checked_class(MarketClass.from_json(keys.take("class", dict)), for_a_search=True)
    require(not rests_on_code(markets), "the class has an assumption that is not built in, and so cannot be checked")
    return markets


def read_whole_class(keys: Keys, rules: Rules) -> MarketClass:
    """For a claim about all its members."""
    markets = read_class(keys)
    require(keys.format != 1 or not markets.identical, "format 1 has no such class")
    require_no_names(markets, rules)
    return markets


def require_known_values(markets: MarketClass, horizon: int | None, may_be_of_items: bool = False) -> None:
    """For a proof that gives each market a schedule of its own."""
    checked_class(markets, for_a_search=may_be_of_items and markets.values is not None)
    require(not markets.dynamic or (markets.dynamic == "offline" and horizon), "this class needs a strategy")


def size_of(markets: MarketClass, slots: int = 1) -> int:
    if not markets.assume:
        return int(profile_count(markets) ** slots)
    from ....market.classes.counting import how_many_meet

    met = how_many_meet(altered(markets, dynamic=None))  # a built-in assumption is about each profile by itself
    require(not met.is_sample, "the class is too large to be counted")
    return int(met.markets**slots)


def whole_menu(claim: ProvedOfClass, answered: list[int]) -> PlayedMarket:
    """All profiles of a class, for a strategy. `answered` holds the number of the replies in its first state."""
    markets = deciding_part(claim.markets, claim.rules)
    require(markets.dynamic, "a strategy is about a dynamic class")
    require(answered == [size_of(markets)], "the strategy does not answer every profile of the class")
    too_many = f"the class has more than {LARGEST_MENU:,} profiles, too many for a strategy"
    require(profile_count(markets) <= LARGEST_MENU, too_many)
    return as_played(member_with(markets, list(all_profiles(markets)), "menu"), claim.rules)


@dataclass(frozen=True)
class InTheClass:
    markets: MarketClass

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        markets, rules = self.markets, claim.rules
        checking.shares.uses(Shared.CLASS_RULES)
        require(claim.market in markets, "the market is not in the class")
        require(not depends_on_signs(rules) or for_class(markets, rules) == rules, "the class is of another kind")
        is_alike = all(each.is_for_items == markets.one_sided for each in definitions_of(rules))
        require(is_alike, '"of_items" does not fit the class')
        market = with_context(claim.market, item_noun=items_called(markets) if markets.one_sided else None)
        return replace(claim, market=market, among=markets)


@dataclass(frozen=True)
class NoneShorter(Generic[Claim]):
    asked: Rules  # they may still say `at end`, which is another step for each length
    proofs: list[tuple[int, Certificate[Proved]]]  # each with its horizon

    @classmethod
    def read(cls, keys: Keys) -> Self:
        shorter = keys.within(keys.take("shorter", dict), '"shorter"')
        asked, proofs = Rules.from_json(shorter.anything("rules")), shorter.entries("proofs", dict)
        shorter.require_all_taken()
        is_plain = all(
            each.get("kind") in ("inequalities", "small-bundles", "positions", "table") and "shorter" not in each
            for each in proofs
        )
        require(is_plain, 'a proof in "shorter" is of a wrong kind')
        return cls(asked, [(field(each, "horizon", int), keys.certificate(each)) for each in proofs])

    def check(self, claim: Claim, checking: Checking) -> Claim:
        (markets, items), asked, lengths = _class_and_items(claim), self.asked, dict(self.proofs).keys()
        require(markets.one_sided and not markets.assume, '"shorter" is about a class of arriving items')
        require(is_a_length(asked, items) and ending_at(asked, items) == claim.rules, '"shorter" is about other rules')
        proved: dict[int, Proved] = {}
        for length, proof in self.proofs:
            is_alike = proof.question == ProvedOfClass(rules=ending_at(asked, length), markets=markets)
            require(is_alike and length < items, 'a proof in "shorter" is about another question')
            proved[length] = proof.check(checking)
        is_the_first = isinstance(claim, ProvedOfMarket) and not lengths_up_to(asked, items - 1)
        require(
            is_the_first or settled_lengths(markets, asked, lengths, items),
            'the proofs under "shorter" leave even the smallest number of items open',
        )
        return with_shorter(claim, asked, proved)


def _class_and_items(claim: Proved) -> tuple[MarketClass, int]:
    if isinstance(claim, ProvedOfClass) and isinstance(claim.lasts, int):
        return claim.markets, claim.lasts
    if isinstance(claim, ProvedOfMarket) and claim.among and claim.market.kind == "steps":
        items = len(claim.market.profiles)
        require(claim.fails_at and claim.fails_at <= items, '"shorter" needs a sequence that fails')
        return claim.among, items
    raise Rejected('"shorter" needs a sequence that fails, or a class with a number of items')
