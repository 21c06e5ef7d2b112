"""A complete argument in words, for the page and for LaTeX alike."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ...market.classes.symmetries import cycles
from ...market.fairness.faults import first_fault, in_names
from ...market.fairness.notions.notion import Comparison, Gap
from ...market.fairness.rule_properties import Property, holds
from ...market.fairness.violations import Repeat, Violation
from ...market.model.market import item_name, shows_decimals
from ...market.model.names import called
from ...market.model.played import PlayedMarket
from ...market.model.profile import SIDES, Pair, Step
from ...market.model.renaming import Renaming
from ...market.model.requirements import factor_text
from ...market.model.values import as_written, in_full
from ...market.support.errors import counted
from ...market.support.result import printable
from ...verify.solving.explanations.argument import Argument, Case, Sequel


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


def about_renamings(argument: Argument, words: "Words") -> str:
    """Sentences to go on with, if any cases are merged."""
    opening = ""
    if len(argument.symmetries) > 1:
        opening += (
            " A symmetry is a renaming of the agents that leaves all values as they are, so a case and its "
            "renamed form "
            "can go on equally long. A step may lead to a case after one of the symmetries s1, s2, ... below. "
            "Within each bracket, each agent becomes the next, and the last becomes the first."
        )
    if twins := argument.twins.sets:
        sets = "; ".join(", ".join(words.agent(argument.twins.side, i) for i in each) for each in twins)
        opening += (
            " Twins are agents who have the same values, and whom everyone values alike. A step may also lead to "
            "a case "
            f"once twins have exchanged their bundles. The sets of twins are: {sets}."
        )
    return opening


def in_words(argument: Argument, words: "Words") -> ArgumentText:
    levels, played = argument.levels, words.played
    has_no_order = played.kind == "static" and holds(played.rules, Property.CUMULATIVE)
    opening = (
        "Whether a step is fair depends only on the matches that were made before it, and not on their order. "
        if has_no_order
        else ""
    ) + (
        "A case is what some fair schedule has done after a number of steps: case 2.1 is the first case after two "
        "steps. For each case, every allowed next step is listed. Either it is unfair, or it leads to a case with one "
        "step more. A case is a dead end if no next step is fair."
    )
    opening += about_renamings(argument, words)
    totals = [
        (t, sum(case.schedules for case in level), sum(case.images for case in level), len(level))
        for t, level in enumerate([*levels[1:], []], 1)
    ]
    return ArgumentText(
        opening,
        [f"s{number} = {words.symmetry(each)}" for number, each in enumerate(argument.symmetries[1:], 1)],
        totals,
        [
            (f"After step {t}" if t else "At the start", [words.case(t, *each) for each in enumerate(level)])
            for t, level in enumerate(levels)
        ],
        f"The last cases are all dead ends, so no fair schedule has {counted(len(levels), 'step')}.",
    )


class Words:
    """For a page. LaTeX has its own way to write a name, and to make other text safe."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played = played
        self.is_ambiguous = not set(played.names[0]).isdisjoint(played.names[1])
        self.has_items = bool(played.given.context.item_noun) and played.rules.mode == "time"

    def safe(self, text: str) -> str:
        return printable(text)

    def name(self, side: int, i: int) -> str:
        return printable(self.played.names[side][i])

    def agent(self, side: int, i: int) -> str:
        return self._side(side) + called(self.name(side, i))

    def after_another(self, side: int, i: int) -> str:
        """In a list, where the word "agent" has been said."""
        return self._side(side) + self.name(side, i)

    def _side(self, side: int) -> str:
        return f"{SIDES[side]} " if self.is_ambiguous else ""

    def pair(self, pair: Pair) -> str:
        return self.name(0, pair[0]) + self.safe("\N{EN DASH}") + self.name(1, pair[1])

    def step(self, t: int, step: Iterable[Pair]) -> str:
        """`t` counts the new steps from 0."""
        if self.has_items:
            item = item_name(self.played.given, len(self.played.rules.after) + t)
            return ", ".join(f"{self.safe(item)} to {self.agent(0, i)}" for i, _ in step)
        text = ", ".join(map(self.pair, step))
        return text if self.played.rules.mode == "time" else f"({text})"

    def symmetry(self, symmetry: Renaming) -> str:
        moved = (cycle for cycle in cycles(symmetry) if len(cycle) > 1)
        return " ".join(f"({', '.join(self.agent(*agent) for agent in cycle)})" for cycle in moved)

    def matching(self, case: Case) -> str:
        if self.played.kind == "steps" or not holds(self.played.rules, Property.CUMULATIVE):
            return ", then ".join(self.step(t, step) for t, step in enumerate(case.path))
        times = Counter(pair for _, pair in case.matching)
        return ", ".join(self.pair(pair) + (f" ({count} times)" if count > 1 else "") for pair, count in times.items())

    def sequel(self, level: int, sequel: Sequel) -> tuple[str, str]:
        """The case that a step leads to, and the renamings by which it does, if any."""
        ways = [*[f"s{sequel.symmetry}"] * bool(sequel.symmetry), *["twins"] * sequel.reorders_twins]
        return f"case {case_label(level + 1, sequel.case)}", f"by {' and '.join(ways)}" if ways else ""

    def violation(self, case: Case, violation: Violation, step: Step) -> str:
        """Why a next step is unfair. Where the notion has a witness, such as a better split, it is given."""
        rules = self.played.rules
        if isinstance(violation, Repeat):
            if self.has_items:
                return f"{self.agent(0, violation.pair[0])} gets a second one"
            return f"{self.pair(violation.pair)} is made twice"
        if not isinstance(violation, Comparison) or rules.requirements[violation.requirement].is_about_the_whole:
            return self.safe(getattr(first_fault(self.played, [*case.path, step]), "message", ""))
        agent, least = self.agent(violation.side, violation.agent), in_names(self.played, violation).least
        if violation.rival is None:
            fault = f"{agent} lacks its share"
        else:
            fault = f"{agent} envies {self.agent(violation.side, violation.rival)}"
        fault += "" if least is None else f", counting values of {in_full(least)} or more"
        return fault + (f" under {rules.requirements[violation.requirement]}" if len(rules.requirements) > 1 else "")

    def amounts(self, gap: Gap) -> list[str]:
        factors = (factor_text(each.factor) for each in self.played.rules.requirements)
        has_decimals = shows_decimals(self.played.given) or any("." in each for each in factors)
        return [(as_written if has_decimals else in_full)(each) for each in gap[:2]]

    def case(self, level: int, place: int, case: Case) -> CaseText:
        fair = [
            f"{self.step(level, each.step)} leads to {' '.join(self.sequel(level, each)).rstrip()}"
            for each in case.fair
        ]
        unfair: dict[str, list[str]] = {}
        for violation, steps in case.unfair.items():
            for step in steps:
                unfair.setdefault(self.violation(case, violation, step), []).append(self.step(level, step))
        lines = [f"after {' or '.join(steps)}: {fault}" for fault, steps in unfair.items()]
        return CaseText(case_label(level, place), self.matching(case) or "nothing yet", fair, lines)
