"""What is hunted, and how large its markets are to the kernel."""

from dataclasses import dataclass
from itertools import chain
from math import factorial, prod

from ....market.classes.market_class import MarketClass
from ....market.fairness.notions import notions_of
from ....market.fairness.notions.notion import Notion
from ....market.language.source import DefinitionError
from ....market.language.unknowns import is_true_at
from ....market.model.market import Market
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, definitions_of
from ....market.model.values import Value, common_denominator

FOR_ANY = (2, 3, 5, 9)  # how many of the whole numbers from 0 stand for any values
_GREATEST = 20  # the same where values change. The known counterexamples need 14
_MOST_DOUBLINGS = 16
_MOST_ALLOCATIONS = 1024  # against each of which a fair schedule is held, under PO
_MOST_TOUCHES = 1_000_000  # rows of the annealer's table, which takes seconds to make

_MOST_FORMULAS = 30_000  # which take a minute


@dataclass(frozen=True)
class HuntQuestion:
    markets: MarketClass
    rules: Rules
    horizon: int | None
    starts: tuple[Market, ...] = ()  # counterexamples to similar questions, which may be shorter

    @property
    def size(self) -> tuple[int, int]:
        """With dummies."""
        return (max(self.markets.size),) * 2 if self.rules.mode == "rounds" else self.markets.size

    @property
    def moves(self) -> int:
        return factorial(self.size[0]) if self.rules.mode == "rounds" else prod(self.size)

    @property
    def loop(self) -> int:
        """The steps that make every pair."""
        return self.size[0] if self.rules.mode == "rounds" else prod(self.size)

    @property
    def depth(self) -> int:
        return max(120, 3 * self.loop)

    @property
    def whole_values(self) -> list[int]:
        values = self.markets.values or range(max(FOR_ANY))
        return [int(value * common_denominator(values)) for value in values]


def levels_of(question: HuntQuestion) -> list[Value]:
    return sorted({*chain(*palettes_of(question))})


def palettes_of(question: HuntQuestion) -> list[list[Value]]:
    """The levels that one run may use. Real values are small whole numbers, or powers of 2, one for each step.

    The powers have no 0, toward which a run under PO would otherwise drift.
    """
    if question.markets.values:
        return [list(question.markets.values)]
    signs = {"any": [1], "chores": [-1]}.get(question.markets.reals, [1, -1])
    powers = [1 << power for power in range(1 + min(question.horizon or 0, _MOST_DOUBLINGS))]
    return [sorted({sign * size for sign in signs for size in sizes}) for sizes in (range(_GREATEST + 1), powers)]


def steps_asked_for_po(question: HuntQuestion) -> list[int]:
    """Where the hunt can tell: among arriving items that may go to anyone, and as long as the allocations are few."""
    rules, steps = question.rules, range(1, 1 + min(question.horizon or 0, 64))
    if not question.markets.one_sided or rules.max_weight or rules.no_repeats:
        return []
    asked = [each for each in rules.requirements if each.is_po and not each.separately and 0 in each.sides]
    return [t for t in steps if question.moves**t <= _MOST_ALLOCATIONS and any(each.is_asked(t) for each in asked)]


def summed_requirements(question: HuntQuestion) -> list[tuple[Requirement, Notion]]:
    pairs = zip(question.rules.requirements, notions_of(question.rules))
    return [
        (each, notion)
        for each, notion in pairs
        if notion.is_running_sum and notion.agents_are_interchangeable and not each.is_ordinal and not each.separately
    ]


def can_anneal(question: HuntQuestion) -> bool:
    """Whether the hunt for changing values has something to look at, and all fits its tables and machine words."""
    markets, horizon = question.markets, question.horizon or 0
    levels = levels_of(question)
    size = max(max(level, -level) for level in levels) * common_denominator(levels)
    touches = horizon * question.moves * sum(question.size) ** 2 * len(question.rules.requirements)
    factors = [max(notion.factor.numerator, notion.factor.denominator) for _, notion in summed_requirements(question)]
    is_small = touches < _MOST_TOUCHES and size * max(factors, default=1) < 2**32 and len(levels) < 100
    has_a_test = bool(factors) or formulas_to_work_out(question) > 0
    return has_a_test and is_small and not markets.assume and len(levels) > 1 and bool(starting_levels(question))


def formulas_to_work_out(question: HuntQuestion) -> int:
    """A user's definitions need one for each beginning of a schedule. If those are too many, they are left out."""
    beginnings = sum(question.moves**steps for steps in range(1, 1 + min(question.horizon or 0, 64)))
    return beginnings if definitions_of(question.rules) and beginnings <= _MOST_FORMULAS else 0


def starting_levels(question: HuntQuestion) -> list[int]:
    """The places of those levels with which a market whose values are all alike is in the class."""
    markets, items = question.markets, question.horizon or 0
    try:
        truths = [each.formula(markets.size[0], items) for each in markets.such_that]
    except DefinitionError:
        return []
    tables = ([level] * markets.size[0] * items for level in levels_of(question))
    return [at for at, table in enumerate(tables) if all(is_true_at(each, table) for each in truths)]
