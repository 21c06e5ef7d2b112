"""An online class: the game in which the adversary may pick any of its profiles."""

from collections.abc import Iterator
from functools import partial

from ...market.classes.class_rules import deciding_part
from ...market.classes.counting import Met, NoneMet
from ...market.classes.market_class import MarketClass, member_with, profile_count
from ...market.classes.parts import LARGEST_MENU, SMALL_MENU, menus_within
from ...market.formats.versions import stamped
from ...market.model.market import Market, with_profiles
from ...market.support.deadline import Deadline, LimitReached, quietly
from ...market.support.errors import counted
from ...market.support.result import Document
from ...verify.engines.question import Question
from ...verify.solving.deciding import solved
from ...verify.solving.verdicts import Fails, Unsettled, Writer
from .method import Method, Pause

_QUICK = 1_000_000  # the effort of a game with lookahead that is played again without each of its profiles
_TOO_MANY = (
    "the adversary has too many values to pick from to try them all, and with those that were tried it cannot win"
)


class Playing(Method):
    welcomes_annealing = False

    def applies(self) -> bool:
        return self.markets.dynamic == "online"

    def work(self) -> Iterator[Market | Pause]:
        markets = deciding_part(self.markets, self.rules)
        for menu, whole in menus_within(markets, SMALL_MENU, LARGEST_MENU):
            if not menu:
                raise NoneMet(markets, Met(0, profile_count(markets)))
            question = Question(member_with(markets, menu, "menu"), self.rules, self.horizon, self.deadline)
            if isinstance(verdict := solved(question), Unsettled):
                against = (
                    "the whole class"
                    if whole
                    else f"{counted(len(menu), question.market.context.nouns.pick)} of the class"
                )
                steps = counted(verdict.reached, "step")
                raise LimitReached(f"{verdict.limit}; against {against}, fairness lasts at least {steps}")
            if isinstance(verdict, Fails):
                yield _small_menu(question, verdict)
                return
            if whole:
                self.met = Met(len(menu), profile_count(markets)) if markets.assume else None
                self.lasts, self._of_the_menu = verdict.evidence.proves.lasts or self.lasts, verdict.evidence.write
                return
        raise LimitReached(_TOO_MANY)

    def writer(self) -> Writer:
        return partial(_for_class, self._of_the_menu, self.markets)


def _for_class(of_the_menu: Writer, markets: MarketClass, deadline: Deadline) -> Document:
    document = of_the_menu(deadline)
    del document["market"]
    return stamped(document | {"class": markets.to_json()})


def _small_menu(question: Question, fails: Fails) -> Market:
    """Only profiles that the adversary needs in order to win as quickly."""
    whole, horizon, deadline = question.market, fails.evidence.proves.fails_at, quietly(question.deadline)

    def wins(menu: Market) -> bool:
        return isinstance(solved(Question(menu, question.rules, horizon, deadline)), Fails)

    picked = with_profiles(whole, [whole.profiles[pick] for pick in fails.picks], "menu")
    if question.effort > _QUICK:  # it is decided once more in any case
        return picked
    if not wins(picked):
        return whole
    for profile in picked.profiles[::-1]:
        if rest := [other for other in picked.profiles if other != profile]:
            smaller = with_profiles(whole, rest, "menu")
            picked = smaller if wins(smaller) else picked
    return picked
