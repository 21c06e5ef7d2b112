"""The unknown values of a class, and sums of multiples of them. This file proves nothing by itself.

Every *unknown* is a real number of at least 0. A good's value is an unknown, and a chore's is minus one. A value of
either sign is the difference of two unknowns. A value from a finite set is the least of the set plus an unknown.

A *form* is a whole constant plus whole multiples of unknowns. It is written as one long integer, in a base so large
that no sum ever carries: digit 0 is the constant, and digit u + 1 is the multiple of unknown u. Forms can therefore be
added, subtracted and multiplied by numbers like any values, which is all that a notion's `ways_to_be_unfair` does with
them.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import cycle, islice

from ....market.classes.market_class import MarketClass, entry_count, market_from, member_profile, slots_of
from ....market.fairness.notions import notions_of
from ....market.model.market import Market
from ....market.model.profile import Profile
from ....market.model.rules import Rules, definitions_of
from ....market.model.values import Value, common_denominator, simplest
from ....market.support.deadline import LimitReached

Form = int
Terms = tuple[tuple[int, int], ...]  # the digits that are not 0, each after its place

_ROOM_FOR_A_DEFINITION = 2**48  # for the multiples in one of its inequalities together


class Unknowns:
    """`entries` are the values that can be chosen freely, and `profiles` has everyone's values on each step."""

    def __init__(self, markets: MarketClass, rules: Rules, horizon: int) -> None:
        self.markets, self.slots, each = markets, slots_of(markets, horizon), entry_count(markets)
        self.scale = common_denominator(markets.values or ())
        self.levels = [int(value * self.scale) for value in markets.values or ()]
        self.digits_an_entry = 2 if markets.reals == "mixed" else 1
        count = each * min(self.slots, markets.period or self.slots)
        self.digits = 1 + count * self.digits_an_entry

        # A notion adds up fewer than 4 n^2 T values, each times a part of its factor and at most its greatest multiple.
        notions = notions_of(rules)
        weight = max(max(each.factor.numerator, each.factor.denominator) * each.greatest_multiple for each in notions)
        greatest = 4 * max(markets.size) ** 2 * horizon * weight * max(map(abs, [1, *self.levels]))
        if markets.such_that or definitions_of(rules):
            greatest = max(greatest, _ROOM_FOR_A_DEFINITION * max(map(abs, [self.scale, *self.levels])))
        self._greatest = greatest
        self._bits = (greatest + max(each.up_to for each in rules.requirements)).bit_length() + 3
        every_unit = sum(self.unit(place) for place in range(self.digits))
        self._sign_bits = every_unit << (self._bits - 1)  # the highest bit of each digit
        self.terms = cache(self._terms)

        self.entries = [self._entry(1 + number * self.digits_an_entry) for number in range(count)]
        starts = (((t % self.slots) * each) % count for t in range(horizon))  # with a period, the entries come again
        self.profiles: list[Profile] = [member_profile(markets, self.entries[at : at + each]) for at in starts]

    def _entry(self, place: int) -> Form:
        if self.markets.reals == "mixed":
            return self.unit(place) - self.unit(place + 1)
        if self.markets.reals == "chores":
            return -self.unit(place)
        return min(self.levels, default=0) + self.unit(place)

    def unit(self, place: int) -> Form:
        return 1 << (self._bits * place)

    def combination(self, terms: Sequence[tuple[int, Form | None]]) -> Form:
        """The sum of these multiples of entries, in which None stands for the value 1. No digit may carry."""
        if sum(abs(multiple) for multiple, _ in terms) * max(map(abs, [self.scale, *self.levels])) > self._greatest:
            raise LimitReached("the numbers in a definition have too many digits for a proof")
        return sum(multiple * (self.scale if entry is None else entry) for multiple, entry in terms)

    def is_never_negative(self, form: Form) -> bool:
        """Whether no digit is below 0. The lowest one that is would borrow, and so show in its highest bit."""
        return form >= 0 and not form & self._sign_bits

    def constant(self, form: Form) -> int:
        """Digit 0, which may be negative. Half of the base is added to read it off, and is then taken away again."""
        half = 1 << (self._bits - 1)
        return ((form + half) & (2 * half - 1)) - half

    def _terms(self, form: Form) -> Terms:
        terms, place = [], 0
        while form:
            lowest_bit = (form & -form).bit_length() - 1
            zeros = lowest_bit // self._bits  # the digits that are 0, before the next that is not
            form >>= self._bits * zeros
            place += zeros
            digit = self.constant(form)
            terms.append((place, digit))
            form -= digit
        return tuple(terms)

    def renamed(self, form: Form, order: Sequence[int]) -> Form:
        """With entry `order[e]` in the place of each entry e."""
        each, total = self.digits_an_entry, 0
        for place, digit in self.terms(form):
            if place == 0:  # the constant stays
                total += digit
            else:
                entry, part = divmod(place - 1, each)
                total += digit << (self._bits * (1 + order[entry] * each + part))
        return total

    def value(self, form: Form, digits: Mapping[int, Value] | Sequence[Value]) -> Value:
        """If each digit stands for the given number."""
        return sum(digit * digits[place] for place, digit in self.terms(form))

    def digits_of(self, values: Sequence[Value]) -> list[Value]:
        """What the digits stand for if the free entries begin with these values, given as they are scaled here."""
        least, values = min(self.levels, default=0), values[: len(self.entries)]
        if self.markets.reals == "mixed":
            return [1, *(part for value in values for part in (max(value, 0), max(-value, 0)))]
        if self.markets.reals == "chores":
            return [1, *(-value for value in values)]
        return [1, *(value - least for value in values)]

    def market(self, entries: Sequence[Value]) -> Market:
        """The one with these values, given as they are scaled here, for the free entries."""
        values = cycle(simplest(Fraction(value, self.scale)) for value in entries)
        return market_from(list(islice(values, self.slots * entry_count(self.markets))), self.markets)
