"""Numbers and truth values that depend on unknown values. Every comparison becomes a formula of linear inequalities.

An `Amount` is a sum of multiples of unknowns and of *extremes*. An extreme is the greatest or the least of some
numbers, each of which takes part only if its condition holds. At least one always does. `a if c else b` is the extreme
of a under c, and of b under not c.

To compare an amount with 0, its extremes are taken out one by one. `r + max(S) > 0` says that `r + s > 0` for some s
that takes part, and `r + min(S) > 0` says so for all of them. Where one comparison has several extremes, each case also
says which s is the extreme one. A solver then settles that once, and not anew for every comparison.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import TypeAlias, TypeVar, cast

from ..model.values import Value, simplest

CONSTANT = -1  # in the place of an unknown's number
_PLAIN_BITS, _MOST_BITS = 256, 20_000  # of a numerator or a denominator. Past the first, arithmetic counts as slower
_DEEPEST = 60  # of a formula, and of the extremes that are taken out one after another
_STEPS_OF_A_TERM = 4
LinearTerms = tuple[tuple[int, int], ...]  # each unknown with its multiple
Folded = TypeVar("Folded")


class Unworkable(Exception):
    """An operation has no result. The interpreter adds the place."""


class OverTheLimit(Unworkable):
    """It would take too many steps, or too large a number."""


class Budget:
    """A step is about one name, number or operator of the text that is worked out once."""

    __slots__ = ("has_tangled_extremes", "left", "steps")

    def __init__(self, steps: int) -> None:
        self.left = self.steps = steps
        self.has_tangled_extremes = False  # compared with each other, or cancelled in part; Coq cannot follow that

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise OverTheLimit(f"it takes more than the limit of {self.steps:,} steps")

    def spend_on_bits(self, bits: int) -> None:
        if bits > _MOST_BITS:
            raise OverTheLimit(f"a number in it has more than the limit of {_MOST_BITS:,} binary digits")
        self.spend(bits * bits // 4096)

    def checked(self, number: Value) -> Value:
        if (bits := max(number.numerator.bit_length(), number.denominator.bit_length())) > _PLAIN_BITS:
            self.spend_on_bits(bits)
        return simplest(number)


class Formula:
    __slots__ = ("depth", "opposite")

    def __init__(self, depth: int) -> None:
        if depth > _DEEPEST:
            raise OverTheLimit("its formula is nested too deeply")
        self.depth = depth
        self.opposite: Formula | None = None  # kept, so that shared parts stay shared


class LinearInequality(Formula):
    """The terms add up to more than 0 or, unless it is strict, to 0. Their multiples are whole and coprime."""

    __slots__ = ("is_strict", "terms")

    def __init__(self, terms: LinearTerms, is_strict: bool) -> None:
        super().__init__(0)
        self.terms, self.is_strict = terms, is_strict


class Junction(Formula):
    """All of two or more parts hold, or else some part does. No part is a junction of the same kind."""

    __slots__ = ("needs_all", "parts")

    def __init__(self, needs_all: bool, parts: Sequence[Formula]) -> None:
        super().__init__(1 + max(part.depth for part in parts))
        self.needs_all, self.parts = needs_all, parts


Truth = bool | Formula


class Extreme:
    __slots__ = ("_exclusive", "is_greatest", "options")

    def __init__(self, is_greatest: bool, options: Sequence[tuple[Truth, "Quantity"]]) -> None:
        self.is_greatest, self.options = is_greatest, options
        self._exclusive: Sequence[tuple[Truth, Quantity]] | None = None

    def exclusive_options(self, budget: Budget) -> Sequence[tuple[Truth, "Quantity"]]:
        """If all take part: each under the condition that it is the first that is extreme."""
        if any(when is not True for when, _ in self.options):
            return self.options
        numbers, sign = [number for _, number in self.options], 1 if self.is_greatest else -1

        def leads(one: int, other: int) -> Truth:
            lead = plus(plus(0, numbers[one], sign, budget), numbers[other], -sign, budget)
            budget.has_tangled_extremes |= _has_several_extremes(lead)
            return above_zero(lead, other < one, budget)

        places = range(len(numbers))
        self._exclusive = self._exclusive or [
            (joined(True, (leads(one, other) for other in places), budget), numbers[one]) for one in places
        ]
        return self._exclusive


class Amount:
    """No multiple is 0, and it is more than a constant."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[int | Extreme, Value]) -> None:
        self.terms = terms


Quantity: TypeAlias = Value | Amount


def joined(needs_all: bool, truths: Iterable[Truth], budget: Budget) -> Truth:
    """Like `all` or `any`, it stops at the first truth value that settles it."""
    parts: list[Formula] = []
    for truth in truths:
        if truth is needs_all:
            continue
        if isinstance(truth, bool):
            return truth
        more = truth.parts if isinstance(truth, Junction) and truth.needs_all == needs_all else [truth]
        budget.spend(len(more))
        parts += more
    return needs_all if not parts else parts[0] if len(parts) == 1 else Junction(needs_all, parts)


def negated(truth: Truth) -> Truth:
    return not truth if isinstance(truth, bool) else _opposite(truth)


def _opposite(formula: Formula) -> Formula:
    if formula.opposite is None:
        if isinstance(formula, Junction):
            formula.opposite = Junction(not formula.needs_all, list(map(_opposite, formula.parts)))
        else:
            plain = cast(LinearInequality, formula)
            formula.opposite = LinearInequality(tuple((at, -each) for at, each in plain.terms), not plain.is_strict)
    return formula.opposite


def _terms(quantity: Quantity) -> dict[int | Extreme, Value]:
    return quantity.terms if type(quantity) is Amount else {CONSTANT: cast(Value, quantity)} if quantity else {}


def plus(one: Quantity, other: Quantity, times: Value, budget: Budget) -> Quantity:
    """The one, and so many times the other."""
    total, added = _terms(one).copy(), _terms(other)
    budget.spend(len(total) + _STEPS_OF_A_TERM * len(added))
    for key, multiple in added.items():
        if new := (old := total.get(key, 0)) + times * multiple:
            if old and type(key) is Extreme and old * times * multiple < 0:
                budget.has_tangled_extremes = True
            total[key] = new if type(new) is int and -(2**60) < new < 2**60 else budget.checked(new)
        else:
            total.pop(key, None)
    return Amount(total) if len(total) > (CONSTANT in total) else total.get(CONSTANT, 0)


def extreme(is_greatest: bool, options: Iterable[tuple[Truth, Quantity]]) -> Quantity:
    """Whatever the unknowns are, one of the conditions must hold."""
    possible = [option for option in options if option[0] is not False]
    if len(possible) == 1:
        return possible[0][1]
    if all(condition is True and type(number) is not Amount for condition, number in possible):
        return (max if is_greatest else min)(cast(Value, number) for _, number in possible)
    return Amount({Extreme(is_greatest, possible): 1})


def _has_several_extremes(quantity: Quantity) -> bool:
    return isinstance(quantity, Amount) and sum(isinstance(key, Extreme) for key in quantity.terms) > 1


def above_zero(quantity: Quantity, is_strict: bool, budget: Budget) -> Truth:
    """Unless it `is_strict`, 0 itself counts too."""
    known: dict[object, Truth] = {}  # in a count, many cases leave the same rest

    has_several = _has_several_extremes(quantity)

    def options(each: Extreme) -> Sequence[tuple[Truth, Quantity]]:
        return each.exclusive_options(budget) if has_several else each.options

    def expanded(quantity: Quantity, depth: int) -> Truth:
        if not isinstance(quantity, Amount):
            return quantity > 0 if is_strict else quantity >= 0
        if depth > _DEEPEST:
            raise OverTheLimit("one comparison has too many uses of max, min or a condition")
        budget.spend(_STEPS_OF_A_TERM * (10 + len(quantity.terms)))
        first = next((key for key in quantity.terms if isinstance(key, Extreme)), None)
        if first is None:
            return _inequality(cast(dict[int, Value], quantity.terms), is_strict, budget)
        if (key := frozenset(quantity.terms.items())) not in known:
            times = quantity.terms[first]
            rest, needs_all = plus(quantity, Amount({first: 1}), -times, budget), (times > 0) != first.is_greatest
            cases = ((when, expanded(plus(rest, each, times, budget), depth + 1)) for when, each in options(first))
            parts = (joined(not needs_all, (negated(when) if needs_all else when, it), budget) for when, it in cases)
            known[key] = joined(needs_all, parts, budget)
        return known[key]

    return expanded(quantity, 0)


def _inequality(terms: dict[int, Value], is_strict: bool, budget: Budget) -> LinearInequality:
    scale = 1
    for each in terms.values():
        scale = scale if type(each) is int else int(budget.checked(lcm(scale, each.denominator)))
    whole = sorted((unknown, each.numerator * (scale // each.denominator)) for unknown, each in terms.items())
    common = gcd(*(each for _, each in whole))
    return LinearInequality(tuple((unknown, each // common) for unknown, each in whole), is_strict)


def folded(
    truth: Truth,
    of_an_inequality: Callable[[LinearInequality], Folded],
    of_parts: Callable[[bool, list[Folded]], Folded],
) -> Folded:
    """Work through a formula from its inequalities up. `of_parts` is told whether all its parts are needed.

    True is all of no parts, and false is some of them. A part that is shared is worked out once.
    """
    known: dict[Formula, Folded] = {}

    def result(formula: Formula) -> Folded:
        if formula not in known:
            if isinstance(formula, Junction):
                known[formula] = of_parts(formula.needs_all, list(map(result, formula.parts)))
            else:
                known[formula] = of_an_inequality(cast(LinearInequality, formula))
        return known[formula]

    return of_parts(truth, []) if isinstance(truth, bool) else result(truth)


def is_true_at(truth: Truth, values: Sequence[Value]) -> bool:
    """If the unknowns have these values."""

    def holds(inequality: LinearInequality) -> bool:
        total = sum(each * (1 if unknown == CONSTANT else values[unknown]) for unknown, each in inequality.terms)
        return total > 0 if inequality.is_strict else total >= 0

    return folded(truth, holds, lambda needs_all, parts: all(parts) if needs_all else any(parts))


def turning_points(truth: Truth) -> set[Value]:
    """Of a formula in one unknown: the only values at which it can change from true to false, or back."""
    points: set[Value] = set()

    def note(inequality: LinearInequality) -> None:
        terms = dict(inequality.terms)
        points.add(simplest(Fraction(-terms.get(CONSTANT, 0), terms[0])))

    folded(truth, note, lambda *_: None)
    return points
