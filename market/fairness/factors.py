"""Which factors can be the best one, in a question about one market and a finite horizon.

Under every notion that takes a factor, a schedule is fair if some inequalities "own >= factor * other" hold. In the
market as played both amounts are whole, and `other` is part of one agent's total for all matches of its side. So the
best factor of a schedule is 1, or a fraction whose denominator is at most the greatest such total, the *bound*. Its
numerator is at most the bound times the number of agents. Between two such fractions there is a gap.
"""

from fractions import Fraction
from math import floor, inf

from ..model.played import PlayedMarket
from ..model.requirements import Requirement
from ..model.values import Value, magnitude
from ..support.errors import InputError


def require_a_free_factor(asked: Requirement, least: Value, greatest: Value) -> None:
    """That there is a factor to be found, where the values have this range."""
    if not asked.takes_a_factor:
        how = "; give it a third parameter" if asked.definition else ""
        raise InputError(f"{asked.notion_name} takes no factor, so it has no best one{how}")
    if asked != asked.without_its_factor:
        raise InputError(f"{asked.notion_name} has its factor already, and takes no factor besides")
    if least < 0 < greatest:
        why = "a factor has no meaning where some values are above 0 and others below"
        raise InputError(f"{asked.notion_name} has no best factor here: {why}")


class Factors:
    def __init__(self, played: PlayedMarket, horizon: int) -> None:
        matches = (len(played.history) + horizon) * (played.size[0] if played.rules.mode == "rounds" else 1)
        self.bound = max(matches * int(magnitude(played.given.values) * played.scale), 2)
        self.for_chores = min(played.given.values) < 0
        self.weakest = Fraction(self.bound * max(played.size)) if self.for_chores else Fraction(1, self.bound)
        self.worse_than_any = inf if self.for_chores else 0

    def just_better_than(self, factor: Fraction) -> Fraction:
        """A schedule that is fair with any better factor is fair with this one."""
        gap = Fraction(1, factor.denominator * self.bound)
        return factor - gap if self.for_chores else factor + gap

    def is_as_good(self, one: Fraction, other: Fraction) -> bool:
        return one <= other if self.for_chores else one >= other


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest terms that lies strictly between two others, of at least 0."""
    if (whole := floor(low)) + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
