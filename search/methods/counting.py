"""Classes that are settled by counting the matches in a bundle. There is nothing to search."""

from collections.abc import Iterator
from functools import partial

from ...market.classes.class_rules import bundles_can_stay_small, deciding_part, is_trivial
from ...market.classes.market_class import (
    MarketClass,
    profile_count,
)
from ...market.classes.parts import SMALL_MENU
from ...market.model.market import Market
from ...market.model.rules import Rules
from ...market.support.deadline import Deadline
from ...market.support.result import Document
from ...verify.solving.evidence import certificate
from ...verify.solving.verdicts import Writer
from .method import Method, Pause


class _Counting(Method):
    searches = False
    kind: str  # of its certificate

    def work(self) -> Iterator[Market | Pause]:
        if not self.applies():
            raise AssertionError(f"a class was taken to be settled as {self.kind}, and is not")
        yield from ()

    def writer(self) -> Writer:
        return partial(_only_the_question, self.kind, self.markets, self.rules, self.horizon)


class Trivial(_Counting):
    kind = "trivial"

    def applies(self) -> bool:
        """A proof for arriving items may have to stand under `shorter`, which takes none of this kind."""
        is_by_length = self.markets.one_sided and self.markets.dynamic == "offline"
        return not is_by_length and is_trivial(self.markets, self.rules, self.horizon)


class KeepingBundlesSmall(_Counting):
    kind = "small-bundles"

    def applies(self) -> bool:
        """A small game is played instead, since its strategy may last for ever and has an older format."""
        markets = deciding_part(self.markets, self.rules)
        is_a_small_game = markets.dynamic == "online" and markets.values and profile_count(markets) <= SMALL_MENU
        return not (is_a_small_game or markets.such_that) and bundles_can_stay_small(markets, self.rules, self.horizon)


def _only_the_question(kind: str, markets: MarketClass, rules: Rules, horizon: int | None, _: Deadline) -> Document:
    return certificate(kind, rules, class_=markets.to_json(), horizon=horizon)
