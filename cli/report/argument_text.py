"""A complete argument in words, for the page and for LaTeX alike."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from ...market.classes.symmetries import cycles
from ...market.fairness.faults import what_is_compared
from ...market.fairness.notions.notion import pair_compared
from ...market.fairness.rule_properties import EFK_FORM, Property, holds
from ...market.fairness.violations import Dominated, FalsePredicate, Repeat, Violation
from ...market.model.played import PlayedMarket
from ...market.model.profile import SIDES, Pair
from ...market.model.renaming import Renaming
from ...market.support.errors import counted
from ...market.support.result import printable
from ...verify.solving.explanations.argument import Argument, Case


class CaseText(NamedTuple):
    label: str
    matching: str
    fair: list[str]
    unfair: list[str]


class ArgumentText(NamedTuple):
    opening: str
    symmetries: list[str]
    totals: list[tuple[int, int, int, int]]  # step, fair schedules, cumulative matchings, cases
    levels: list[tuple[str, list[CaseText]]]
    closing: str


def case_label(level: int, place: int) -> str:
    return f"{level}.{place + 1}"


def in_words(argument: Argument, played: PlayedMarket) -> ArgumentText:
    levels, words = argument.levels, Words(played)
    best = (
        "best match"
        if played.rules.requirements[0].up_to == 1
        else f"{played.rules.requirements[0].up_to} best matches"
    )
    unfair = f"leaves an agent envious even after removing the other's {best}"
    if not holds(played.rules, EFK_FORM):
        unfair = (
            f"breaks {played.rules}"
            if len(played.rules.requirements) == 1
            else f"breaks at least one part of {played.rules}"
        )
    what_counts = "the cumulative matching" if holds(played.rules, Property.CUMULATIVE) else "and on their order"
    opening = (
        f"Whether a step is fair depends only on the matches made so far, {what_counts}. "
        "Each case below is one that some fair schedule reaches, and lists every allowed next step. "
        f"An unfair step {unfair}. "
        "A fair step leads to a case of the next level"
    )
    if len(argument.symmetries) > 1:
        opening += (
            ", perhaps after renaming the agents by one of these symmetries, which leave all values as they are. "
            "In a bracket each agent becomes the next, and the last the first"
        )
    totals = [
        (t, sum(case.schedules for case in level), sum(case.images for case in level), len(level))
        for t, level in enumerate([*levels[1:], []], 1)
    ]
    return ArgumentText(
        opening + ".",
        [f"s{number} = {words.symmetry(each)}" for number, each in enumerate(argument.symmetries[1:], 1)],
        totals,
        [
            (f"After step {t}" if t else "At the start", [words.case(t, *each) for each in enumerate(level)])
            for t, level in enumerate(levels)
        ],
        f"The last cases are all dead ends, so no fair schedule has {counted(len(levels), 'step')}.",
    )


class Words:
    def __init__(self, played: PlayedMarket) -> None:
        self.played = played
        self.names = [[printable(name) for name in side] for side in played.names]
        self.is_ambiguous = not set(self.names[0]).isdisjoint(self.names[1])

    def agent(self, side: int, i: int) -> str:
        return (f"{SIDES[side]} " if self.is_ambiguous else "") + self.names[side][i]

    def pair(self, pair: Pair) -> str:
        return f"{self.names[0][pair[0]]}\N{EN DASH}{self.names[1][pair[1]]}"

    def step(self, step: Iterable[Pair]) -> str:
        text = ", ".join(map(self.pair, step))
        return text if self.played.rules.mode == "time" else f"({text})"

    def symmetry(self, symmetry: Renaming) -> str:
        moved = (cycle for cycle in cycles(symmetry) if len(cycle) > 1)
        return " ".join(f"({', '.join(self.agent(*agent) for agent in cycle)})" for cycle in moved)

    def matching(self, case: Case) -> str:
        if self.played.kind == "steps" or not holds(self.played.rules, Property.CUMULATIVE):
            by_step = groupby(case.matching, key=lambda match: match[0])
            return ", then ".join(self.step(pair for _, pair in matches) for _, matches in by_step)
        times = Counter(pair for _, pair in case.matching)
        return ", ".join(self.pair(pair) + (f" ({count} times)" if count > 1 else "") for pair, count in times.items())

    def violation(self, violation: Violation) -> str:
        if isinstance(violation, Repeat):
            return f"{self.pair(violation.pair)} is made twice"
        if isinstance(violation, FalsePredicate):
            return "the predicate does not hold"
        if isinstance(violation, Dominated):
            return (
                f"another schedule dominates it, which breaks {self.played.rules.requirements[violation.requirement]},"
            )
        if not holds(self.played.rules, EFK_FORM):
            return printable(f"{what_is_compared(self.played, violation)} passes its allowance")
        side, i, j = pair_compared(violation)
        return f"{self.agent(side, i)} envies {self.agent(side, j)}"

    def case(self, level: int, place: int, case: Case) -> CaseText:
        fair = [
            f"{self.step(step)} gives {case_label(level + 1, target)}" + (f" by s{symmetry}" if symmetry else "")
            for step, symmetry, target in case.fair
        ]
        unfair = [
            f"{self.violation(violation)} after {' or '.join(map(self.step, steps))}"
            for violation, steps in case.unfair.items()
        ]
        return CaseText(case_label(level, place), self.matching(case) or "no matches", fair, unfair)
