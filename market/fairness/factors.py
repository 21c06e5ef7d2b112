"""Which factors can be the best one, in a question about one market and a finite horizon.

Under every notion that takes a factor, a schedule is fair if some inequalities "own >= factor * other" hold. In the
market as played both amounts are whole, and `other` is part of one agent's total for all matches of its side. So the
best factor of a schedule is 1, or a fraction whose denominator is at most the greatest such total, the *bound*. Its
numerator is at most the bound times the number of agents. Between two such fractions there is a gap.
"""

from fractions import Fraction
from math import inf

from ..model.played import PlayedMarket
from ..model.values import magnitude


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
