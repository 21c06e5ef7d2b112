"""What a report is about, in the one form from which pages, figures and LaTeX are all drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...market.fairness.faults import in_names
from ...market.fairness.notions import about_the_allowances
from ...market.fairness.notions.notion import Comparison
from ...market.model.context import MATCHES, Nouns
from ...market.model.market import Market
from ...market.model.names import called
from ...market.model.played import PlayedMarket
from ...market.model.profile import SIDES, Step
from ...market.model.rules import Rules
from ...market.model.schedule import Schedule, named, step_text
from ...market.model.step_words import told_step
from ...market.model.values import Value, magnitude
from ...market.statements.length_rows import LengthRow
from ...market.support.result import printable
from ...verify.checker.drift import Term
from ...verify.solving.explanations.argument import Argument
from ...verify.solving.explanations.timeline import Moment, timeline

Branches = list[list[tuple[int, int]]]  # for each state: a step's number, and the state that it leads to
_PAIRS_OVER_TIME = 500_000  # pairs times steps, past which envy is shown for the first steps only


class Branch(NamedTuple):
    reply: str
    pick: int
    note: str
    children: "list[Branch]"


@dataclass
class Subject:
    headline: str
    claim: str
    rules: Rules
    market: Market | None = None  # as in the file
    played: PlayedMarket | None = None  # with the profile of each of `steps`
    steps: list[Step] = field(default_factory=list)
    loop_from: int | None = None
    caption: str = ""
    explanation: list[str] = field(default_factory=list)
    tree: Branch | None = None
    lassos: list[tuple[list[Step], int | None]] = field(default_factory=list)
    histogram: list[tuple[str, int, int]] = field(default_factory=list)
    argument: Argument | None = None
    attack: tuple[Branches, list[int], list[Step]] | None = None  # an adversary's states, picks and steps
    examples: "list[Subject]" = field(default_factory=list)  # a cover's lassos in use
    tries: int = 0  # the last so many steps only show how it fails
    typical: Market | None = None  # of a class's size and kind, for which its words can be defined
    kind: str = "run"  # of its certificate
    document: Mapping[str, object] = field(default_factory=dict)  # that certificate
    menu: Market | None = None  # all profiles of a class, if they are few and a strategy answers them
    drift: Sequence[Term] = ()
    own_definitions: Sequence[tuple[str, str]] = ()  # the user's: a sentence, and their text
    lengths: Sequence[LengthRow] = ()
    only_checked: list[str] = field(default_factory=list)  # parts of the claim for which no argument is given

    def number(self, step: int) -> int:
        """Of a new step, counted from 0. The numbering goes on from the history."""
        return len(self.rules.after) + step + 1

    @property
    def schedule(self) -> Schedule:
        """Without the tries. On a menu there is only a sample play, which is not one."""
        if not (self.market and self.played) or self.market.kind == "menu":
            return ()
        return named(self.played, self.steps[: len(self.steps) - self.tries])

    @property
    def about_the_allowance(self) -> str:
        return about_the_allowances(self.rules, self.nouns)

    @property
    def nouns(self) -> Nouns:
        market = self.market or self.typical
        return market.context.nouns if market else MATCHES

    @property
    def moments(self) -> list[Moment]:
        """After each step."""
        return self.timeline[1:]

    @cached_property
    def timeline(self) -> list[Moment]:
        if not self.played:
            return []
        most = max(_PAIRS_OVER_TIME // sum(n * n for n in self.played.size), 1)
        return timeline(self.played, self.steps[: min(most, 2000)])

    def name(self, side: int, agent: int) -> str:
        assert self.played
        return printable(self.played.names[side][agent])

    def step_text(self, step: Step, number: int | None = None) -> str:
        """The `number` of a new step, from 0, tells which item it gives out."""
        assert self.played
        if number is None and self.market and self.market.context.item_noun:
            return printable(f"to {called(self.played.names[0][step[0][0]])}")
        return printable(told_step(self.played.given, self.rules, number or 0, named(self.played, [step])[0]))

    def pair_text(self, comparison: Comparison) -> str:
        assert self.played
        side, agent, rival, least = in_names(self.played, comparison)
        counted_from = "" if least is None else f", counting from {least}"
        if len(self.rules.requirements) > 1:
            counted_from += f", under {self.rules.requirements[comparison.requirement]}"
        word = (
            ""
            if self.played.given.context.item_noun
            else f"{(self.market.context.sides if self.market else SIDES)[side]}: "
        )
        return printable(
            f"{word}{called(agent)} toward {'its share' if rival is None else called(rival)}{counted_from}"
        )

    @property
    def conditions(self) -> list[str]:
        """What the claim only counts: the forbidden pairs, and the history."""
        forbidden = [f"Forbidden: {step_text(tuple(self.rules.forbid))}"] if self.rules.forbid else []
        if self.schedule:  # the rota has the history
            return forbidden
        return forbidden + [f"History, step {t}: {step_text(tuple(s))}" for t, s in enumerate(self.rules.after, 1)]

    @cached_property
    def top(self) -> Value:
        """The size of the values that get the darkest shade."""
        return magnitude(self.market.values if self.market else {0}) or 1

    def shade(self, value: Value) -> float:
        """From -1 to 1."""
        return float(Fraction(value, self.top))
