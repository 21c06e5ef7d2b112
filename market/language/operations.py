"""What Python's operators and functions do here: exactly, within a budget, and on unknown values too.

Wherever one of them gives a result, Python would give the same with exact fractions. Where that would be hard to
promise, as for an iterator that is used twice, it raises `Unworkable`.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import cast

from ..model.values import Value
from .unknowns import Amount, Budget, Formula, Quantity, Truth, Unworkable, above_zero, extreme, joined, negated, plus

Member = tuple[Truth, object]  # an element of a list, with the condition under which it is there
SEQUENCES = list, tuple, range
_KNOWN = int, Fraction, bool
_STEPS_OF_A_FRACTION = 15
_SMALL = 2**62
_ABSENT = object()
RELATIONS: dict[str, Callable[[Value, Value], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_ARITHMETIC: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
    "//": operator.floordiv,
    "%": operator.mod,
}


class Filtered:
    """A list of which it depends on unknown values which elements it has."""

    __slots__ = ("members",)

    def __init__(self, members: list[Member]) -> None:
        self.members = members


class Once:
    """An iterator. Python would find it empty the second time, which nobody means, so that is refused."""

    __slots__ = ("members",)

    def __init__(self, members: Iterable[Member]) -> None:
        self.members: Iterable[Member] | None = members


def always(elements: Iterable[object]) -> Iterator[Member]:
    return zip(itertools.repeat(True), elements)


def members_of(thing: object) -> Iterable[Member]:
    if isinstance(thing, SEQUENCES):
        return always(thing)
    if not isinstance(thing, Filtered | Once):
        raise Unworkable(f"a list is needed here, and this is {kind_of(thing)}")
    if (members := thing.members) is None:
        raise Unworkable("an iterator is gone through twice; make it a list, as in [p for p in permutations(...)]")
    if isinstance(thing, Once):
        thing.members = None
    return members


def _paid_for(thing: object, budget: Budget) -> Iterator[Member]:
    for member in members_of(thing):
        budget.spend(3)
        yield member


def elements_of(thing: object, budget: Budget) -> Iterator[object]:
    """For where their places matter."""
    return map(_certain, _paid_for(thing, budget))


def _certain(member: Member) -> object:
    if member[0] is not True:
        raise Unworkable(_UNCERTAIN_PLACES)
    return member[1]


_UNCERTAIN_PLACES = "the places in this list depend on unknown values; put its condition where the elements are used"


def listed(members: list[Member]) -> object:
    elements = kept([element for _, element in members])
    return elements if all(when is True for when, _ in members) else Filtered(members)


def kept(elements: list[object]) -> list[object]:
    """An iterator in a list would see the loop's variables as they are later."""
    if Once in map(type, elements):
        raise Unworkable("a list cannot hold an iterator; make that a list too, with [ ... for ... ]")
    return elements


def kind_of(thing: object) -> str:
    if isinstance(thing, bool | Formula):
        return "a truth value"
    return "an iterator" if isinstance(thing, Once) else "a list" if _is_a_list(thing) else "a number"


def _is_a_list(thing: object) -> bool:
    return isinstance(thing, (*SEQUENCES, Filtered, Once))


def truth_of(thing: object, budget: Budget) -> Truth:
    if thing is True or thing is False or isinstance(thing, Formula):
        return thing
    if isinstance(thing, Amount):
        return compared("!=", thing, 0, budget)
    if isinstance(thing, Filtered):
        return joined(False, (when for when, _ in _paid_for(thing, budget)), budget)
    if isinstance(thing, Once):
        raise Unworkable("an iterator is neither true nor false; put it in all(...) or any(...)")
    return bool(thing)


def quantity_of(thing: object) -> Quantity:
    if type(thing) is int or type(thing) is Amount or type(thing) is Fraction:
        return thing
    if isinstance(thing, bool):
        return int(thing)
    if isinstance(thing, Formula):
        return extreme(True, [(thing, 1), (negated(thing), 0)])
    raise Unworkable(f"a number is needed here, and this is {kind_of(thing)}")


def whole(thing: object) -> int:
    if type(number := quantity_of(thing)) is Amount:
        raise Unworkable("an index or a count cannot depend on unknown values; use max, min or a condition instead")
    if type(number) is not int or not -_SMALL < number < _SMALL:
        raise Unworkable("an index or a count must be a whole number of at most 18 digits")
    return number


def chosen(condition: Formula, if_true: object, if_false: object, budget: Budget) -> object:
    if _is_a_list(if_true) or _is_a_list(if_false):
        raise Unworkable("a choice between lists cannot depend on unknown values; choose between numbers instead")
    cases = (condition, if_true), (negated(condition), if_false)
    if not (isinstance(if_true, bool | Formula) and isinstance(if_false, bool | Formula)):
        return extreme(True, [(when, quantity_of(result)) for when, result in cases])
    if if_true is True or if_false is True:
        return joined(False, (when if result is True else cast(Truth, result) for when, result in cases), budget)
    return joined(False, (joined(True, (when, cast(Truth, result)), budget) for when, result in cases), budget)


def calculated(sign: str, left: object, right: object, budget: Budget) -> object:
    if isinstance(left, list | tuple) or isinstance(right, list | tuple):
        return _with_a_list(sign, left, right, budget)
    if sign == "*" and isinstance(left, Formula):
        return chosen(left, quantity_of(right), 0, budget)
    if sign == "*" and isinstance(right, Formula):
        return chosen(right, quantity_of(left), 0, budget)
    one, other = quantity_of(left), quantity_of(right)
    if sign in ("/", "//", "%") and other == 0:
        raise Unworkable("it divides by 0")
    if isinstance(one, Amount) or isinstance(other, Amount):
        return _with_unknowns(sign, one, other, budget)
    if sign == "**":
        return _power(one, other, budget)
    budget.spend(_STEPS_OF_A_FRACTION)
    return budget.checked(_ARITHMETIC[sign](budget.checked(one), budget.checked(other)))


def _with_a_list(sign: str, left: object, right: object, budget: Budget) -> object:
    if sign == "+" and type(left) is type(right) and isinstance(left, list | tuple) and isinstance(right, list | tuple):
        budget.spend(len(left) + len(right))
        return type(left)([*left, *right])
    elements, times = (left, right) if isinstance(left, list | tuple) else (right, left)
    if sign != "*" or _is_a_list(times) or not isinstance(elements, list | tuple):
        raise Unworkable(f"{sign} does not work on these lists; go through their elements with [ ... for ... ]")
    budget.spend(len(elements) * max(whole(times), 0))
    return elements * whole(times)


def _power(base: Value, exponent: Value, budget: Budget) -> Value:
    if exponent.denominator != 1:
        raise Unworkable("a root is not exact; raise both sides of the comparison to a power instead")
    if base == 0 and exponent < 0:
        raise Unworkable("it divides by 0")
    budget.spend(_STEPS_OF_A_FRACTION)
    budget.spend_on_bits(max(base.numerator.bit_length(), base.denominator.bit_length()) * abs(whole(exponent)))
    return budget.checked(Fraction(base) ** int(exponent))


def _with_unknowns(sign: str, one: Quantity, other: Quantity, budget: Budget) -> Quantity:
    if sign in ("+", "-"):
        return plus(one, other, 1 if sign == "+" else -1, budget)
    if sign in ("*", "/") and not isinstance(other, Amount):
        return plus(0, one, other if sign == "*" else 1 / Fraction(other), budget)
    if sign == "*" and not isinstance(one, Amount):
        return plus(0, other, one, budget)
    what = {"*": "a product of two unknown values", "/": "a division by an unknown value"}
    raise Unworkable(f"{what.get(sign, f'{sign} on an unknown value')} is not linear")


def compared(sign: str, left: object, right: object, budget: Budget) -> Truth:
    if type(left) in _KNOWN and type(right) in _KNOWN and sign in RELATIONS:
        return RELATIONS[sign](budget.checked(cast(Value, left)), budget.checked(cast(Value, right)))
    if sign in ("!=", "not in"):
        return negated(compared("==" if sign == "!=" else "in", left, right, budget))
    if sign == "in":
        cases = ((when, compared("==", left, element, budget)) for when, element in _paid_for(right, budget))
        return joined(False, (joined(True, case, budget) for case in cases), budget)
    if _is_a_list(left) or _is_a_list(right):
        return _compared_lists(sign, left, right, budget)
    one, other = quantity_of(left), quantity_of(right)
    if sign == "==":
        return joined(True, (compared(each, one, other, budget) for each in (">=", "<=")), budget)
    greater, less = (one, other) if sign in (">", ">=") else (other, one)
    return above_zero(plus(greater, less, -1, budget), sign in ("<", ">"), budget)


def _compared_lists(sign: str, left: object, right: object, budget: Budget) -> Truth:
    """In dictionary order."""
    if type(left) is not type(right) or not isinstance(left, SEQUENCES if sign == "==" else (list, tuple)):
        raise Unworkable("a list can be compared only with a list, and a tuple with a tuple; compare their elements")
    truth: Truth = RELATIONS[sign](len(cast(Sequence[object], left)), len(cast(Sequence[object], right)))
    pairs = zip(elements_of(left, budget), elements_of(right, budget))
    if sign == "==":
        return truth and joined(True, (compared("==", one, other, budget) for one, other in pairs), budget)
    for one, other in reversed(list(pairs)):
        is_tied = joined(True, (compared("==", one, other, budget), truth), budget)
        truth = joined(False, (compared(sign[0], one, other, budget), is_tied), budget)
    return truth


def element_at(thing: object, index: object, budget: Budget) -> object:
    if not isinstance(thing, SEQUENCES):
        raise Unworkable(_UNCERTAIN_PLACES if isinstance(thing, Filtered) else f"{kind_of(thing)} has no elements")
    if isinstance(index, slice):
        if index.step == 0:
            raise Unworkable("the step of a slice cannot be 0")
        budget.spend(0 if isinstance(thing, range) else len(thing))
        return thing[index]
    if isinstance(index, tuple):
        raise Unworkable("give one index at a time, as in v[i][g]")
    if not -len(thing) <= (place := whole(index)) < len(thing):
        raise Unworkable(f"there is no element {place} in a list of length {len(thing)}")
    return thing[place]


def quantified(needs_all: bool, cases: Iterable[tuple[Truth, Truth]], budget: Budget) -> Truth:
    """Each truth value counts only under the condition before it."""
    parts = (
        truth if when is True else joined(not needs_all, (negated(when) if needs_all else when, truth), budget)
        for when, truth in cases
    )
    return joined(needs_all, parts, budget)


def _all_or_any(needs_all: bool, budget: Budget, thing: object) -> Truth:
    return quantified(needs_all, ((when, truth_of(each, budget)) for when, each in _paid_for(thing, budget)), budget)


def _sum(budget: Budget, thing: object, start: object = 0) -> object:
    total = start
    for when, element in members_of(thing):
        budget.left -= 2
        if when is True and type(element) is int and type(total) is int and budget.left > 0 and abs(total) < _SMALL:
            total += element
        else:
            total = calculated("+", total, element if when is True else calculated("*", when, element, budget), budget)
    return total


def _greatest_or_least(is_greatest: bool, budget: Budget, *arguments: object, default: object = _ABSENT) -> object:
    if len(arguments) > 1 and default is not _ABSENT:
        raise Unworkable("default= goes with a single list")
    members = list(_paid_for(arguments[0] if len(arguments) == 1 else arguments, budget))
    if members and _is_a_list(best := members[0][1]):
        for each in map(_certain, members):
            if isinstance(is_better := compared(">" if is_greatest else "<", each, best, budget), Formula):
                raise Unworkable("a choice between lists cannot depend on unknown values; compare them instead")
            best = each if is_better else best
        return best
    options = [(when, quantity_of(each)) for when, each in members]
    for _, each in options:
        if type(each) is Fraction:
            budget.checked(each)
    is_empty = negated(joined(False, (when for when, _ in options), budget))
    if is_empty is not False and default is _ABSENT:
        name, is_so = "max" if is_greatest else "min", "is" if is_empty is True else "may be"
        raise Unworkable(f"the list of {name} {is_so} empty; say what it is then, as in {name}(..., default=0)")
    if is_empty is True:
        return default
    return extreme(is_greatest, options if is_empty is False else [*options, (is_empty, quantity_of(default))])


def _abs(budget: Budget, thing: object) -> object:
    return extreme(True, [(True, quantity_of(thing)), (True, plus(0, quantity_of(thing), -1, budget))])


def _len(budget: Budget, thing: object) -> object:
    if isinstance(thing, Filtered):
        return _sum(budget, [when for when, _ in thing.members])
    if not isinstance(thing, SEQUENCES):
        raise Unworkable(f"{kind_of(thing)} has no length")
    return len(thing)


def _range(_: Budget, *ends: object) -> range:
    if (numbers := list(map(whole, ends)))[2:] == [0]:
        raise Unworkable("the step of a range cannot be 0")
    return range(*numbers)


def _enumerate(budget: Budget, thing: object, start: object = 0) -> Once:
    return Once(always(enumerate(elements_of(thing, budget), whole(start))))


def _zip(budget: Budget, *things: object) -> Once:
    return Once(always(zip(*(elements_of(thing, budget) for thing in things))))


def _tuples(choices: Iterable[tuple[Member, ...]], budget: Budget) -> Iterator[Member]:
    for choice in choices:
        budget.spend(5 + 2 * len(choice))
        conditions, elements = zip(*choice) if choice else ((), ())
        yield joined(True, conditions, budget), elements


def _count(thing: object, budget: Budget, cost: int = 1) -> int:
    if (count := whole(thing)) < 0:
        raise Unworkable("a number of elements cannot be below 0")
    budget.spend(count * cost)
    return count


def _combinations(budget: Budget, thing: object, r: object) -> Once:
    return Once(_tuples(itertools.combinations(_paid_for(thing, budget), _count(r, budget)), budget))


def _permutations(budget: Budget, thing: object, r: object = _ABSENT) -> Once:
    members = list(_paid_for(thing, budget))
    if r is _ABSENT:
        r = len(list(map(_certain, members)))
    return Once(_tuples(itertools.permutations(members, _count(r, budget)), budget))


def _product(budget: Budget, *things: object, repeat: object = 1) -> Once:
    lists = [list(_paid_for(thing, budget)) for thing in things]
    return Once(_tuples(itertools.product(*lists, repeat=_count(repeat, budget, 1 + len(lists))), budget))


# With the least and the greatest number of its arguments, and its keywords.
FUNCTIONS: dict[str, tuple[Callable[..., object], int, int | None, tuple[str, ...]]] = {
    "all": (partial(_all_or_any, True), 1, 1, ()),
    "any": (partial(_all_or_any, False), 1, 1, ()),
    "sum": (_sum, 1, 2, ("start",)),
    "min": (partial(_greatest_or_least, False), 1, None, ("default",)),
    "max": (partial(_greatest_or_least, True), 1, None, ("default",)),
    "abs": (_abs, 1, 1, ()),
    "len": (_len, 1, 1, ()),
    "range": (_range, 1, 3, ()),
    "enumerate": (_enumerate, 1, 2, ("start",)),
    "zip": (_zip, 0, None, ()),
    "combinations": (_combinations, 2, 2, ()),
    "permutations": (_permutations, 1, 2, ()),
    "product": (_product, 0, None, ("repeat",)),
}
