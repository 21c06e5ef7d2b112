"""An online class: the game in which the adversary may pick any of its profiles."""

from dataclasses import replace
from functools import partial

from ...market.classes.class_rules import bundles_can_stay_small, deciding_part
from ...market.classes.counting import Met, NoneMet
from ...market.classes.market_class import MarketClass, member_with, profile_count
from ...market.classes.parts import LARGEST_MENU, menus_within
from ...market.formats.stored import stamped
from ...market.model.market import Market, with_profiles
from ...market.model.rules import needs_a_horizon
from ...market.support.deadline import Deadline, quietly, remaining
from ...market.support.errors import counted
from ...market.support.result import Document
from ...verify.engines.question import Question
from ...verify.solving.deciding import solved
from ...verify.solving.verdicts import Fails, Unsettled, Writer
from ..counterexamples import with_counterexample
from ..result import Finding, without_counterexample
from .method import small_bundles_evidence

_SMALL_MENU = 7000  # profiles; the game on so many takes seconds
_SECONDS_FOR_FEWER = 10  # items, once a counterexample is known
_TOO_MANY = (
    "the adversary has too many values to pick from to try them all, and with those that were tried it cannot win"
)


def play_class(blank: Finding, deadline: Deadline) -> Finding:
    markets = deciding_part(blank.market_class, blank.rules)
    is_large = markets.values is None or profile_count(markets) > _SMALL_MENU
    if is_large and bundles_can_stay_small(markets, blank.rules, blank.horizon):
        write = partial(small_bundles_evidence, blank.market_class, blank.rules, blank.horizon)
        return without_counterexample(blank, write)
    for menu, whole in menus_within(markets, _SMALL_MENU, LARGEST_MENU):
        question = Question(member_with(markets, menu, "menu"), blank.rules, blank.horizon, deadline)
        if not menu:
            raise NoneMet(markets, Met(0, profile_count(markets)))
        verdict = solved(question)
        if isinstance(verdict, Unsettled):
            against = "the whole class" if whole else f"{counted(len(menu), 'profile')} of the class"
            steps = counted(verdict.reached, "step")
            return replace(blank, limit=f"{verdict.limit}; against {against}, fairness lasts at least {steps}")
        if isinstance(verdict, Fails) and markets.dynamic == "offline":
            return replace(blank, limit="an adversary wins, which says nothing of values that are known in advance")
        if isinstance(verdict, Fails):
            return with_counterexample(blank, _small_menu(question, verdict), deadline)
        if whole:
            met = Met(len(menu), profile_count(markets)) if markets.assume else None
            write = partial(_for_class, verdict.evidence.write, blank.market_class)
            return replace(without_counterexample(blank, write, verdict.evidence.proves.lasts), _met=met)
    return replace(blank, limit=_TOO_MANY)


def play_items(blank: Finding, deadline: Deadline) -> Finding:
    """Against arriving items. A larger menu may win sooner than the first that wins, so fewer items are tried too."""
    found, up_to = play_class(blank, deadline), 0
    while found.longest and not needs_a_horizon(blank.rules):
        shorter = play_class(
            replace(blank, horizon=found.longest), quietly(deadline, min(remaining(deadline) / 2, _SECONDS_FOR_FEWER))
        )
        if shorter.verdict != "counterexample":
            up_to = found.longest if shorter.verdict == "none" else 0
            break
        found = replace(shorter, horizon=blank.horizon)
    if found.verdict == "none" and not needs_a_horizon(blank.rules):
        return replace(found, always_up_to=blank.horizon)
    return replace(found, always_up_to=up_to)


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
    if not wins(picked):
        return whole
    for profile in picked.profiles[::-1]:
        if rest := [other for other in picked.profiles if other != profile]:
            smaller = with_profiles(whole, rest, "menu")
            picked = smaller if wins(smaller) else picked
    return picked
