"""The forms in which a step may be given by indices, as an algorithm does."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from itertools import chain
from operator import index
from typing import Any, cast

from ..support.errors import InputError
from .market import Market
from .names import Names, paper_names
from .profile import Pair, Step
from .rules import Rules
from .steps import given_dummies, indexed, legal_step, names_with_dummies

StepForm = Iterable[Pair] | Mapping[int, int] | Iterable[int] | Iterable[Iterable[int]]
_READ_AS_NAMES = "the numbers in the schedule were read as names; to give row numbers, make each step a dict"
_WANTED = {
    "rounds": "a round is (left index, right index) pairs such as [(0, 1), (1, 0)], a dict {0: 1, 1: 0}, "
    "each left agent's partner in order [1, 0], or the two arrays of scipy's linear_sum_assignment",
    "time": "a match is a (left index, right index) pair such as (0, 1), a list [(0, 1)] or a dict {0: 1}; "
    "a round needs --mode rounds",
    "any": "a step is a list of (left index, right index) pairs such as [(0, 1), (0, 2)], which may be empty, "
    "a dict {0: 1}, or a tuple of two arrays, as from scipy's linear_sum_assignment",
}


def as_step(answer: object, names: Names, rules: Rules, real: tuple[int, int] | None = None) -> Step:
    """A legal step, or an `InputError` that says what is wrong or shows the forms wanted.

    Given the `real` size of the market, those who sit out a round get the dummies.
    """
    n, m = len(names[0]), len(names[1])
    try:
        pairs = [(index(i), index(k)) for i, k in _pairs(answer, rules, n)]
    except (TypeError, ValueError, IndexError):
        raise InputError(_WANTED[rules.mode]) from None
    for i, k in pairs:
        if not (0 <= i < n and 0 <= k < m):
            hint = "a round needs --mode rounds" if rules.mode == "time" and len(pairs) > 1 else "indices count from 0"
            raise InputError(f"the pair {(i, k)} is outside the {n}x{m} market; {hint}")
    return legal_step(names, rules, given_dummies(real, pairs) if real and rules.mode == "rounds" else pairs)


def _pairs(answer: Any, rules: Rules, agents: int) -> Iterable[Sequence[int]]:
    """Of an answer of any shape: the caller catches a wrong one."""
    if isinstance(answer, Mapping) and not any(isinstance(key, tuple) for key in answer):
        return answer.items()
    items = list(answer)
    if items and not isinstance(items[0], Iterable):
        if isinstance(answer, Set):
            raise TypeError("a set of numbers has no order")
        if rules.mode == "any" and len(items) == agents == 2:
            raise TypeError("it could be one match, or the partners of both agents")
        return enumerate(items) if rules.mode == "rounds" or (rules.mode == "any" and len(items) == agents) else [items]
    if rules.mode == "any":  # two matches fit either reading, so the form alone must decide, whatever the length
        is_as_from_scipy = isinstance(answer, tuple) and len(items) == 2 and not isinstance(items[0], tuple)
        return zip(*items, strict=True) if is_as_from_scipy else items
    return zip(*items, strict=True) if _is_rows_and_columns(items) else items


def _is_rows_and_columns(items: list[Sequence[int]]) -> bool:
    """Two by two, that is only read into arrays that could not be pairs. Where both readings are legal they agree."""
    if len(items) != 2 or not isinstance(items[0], Sized):
        return False
    rows, columns = items
    return len(rows) != 2 or (hasattr(rows, "ndim") and rows[0] != rows[1] and columns[0] != columns[-1])


def listed_steps(schedule: object) -> object:
    """With each step that can be read only once, or is an array or a dict of names, turned into a list."""

    def listed(step: Any) -> object:  # of any shape
        if isinstance(step, Mapping) and any(isinstance(key, str) for key in step):
            return list(step.items())
        is_of_names = getattr(getattr(step, "dtype", None), "kind", "") in ("U", "O")
        return step.tolist() if is_of_names else list(step) if isinstance(step, Iterator) else step

    shape: tuple[int, ...] = getattr(schedule, "shape", ())
    if len(shape) == 3 and shape[1] == 2 != shape[2]:  # scipy's results, stacked
        return list(map(tuple, cast(Iterable[Iterable[object]], schedule)))
    is_plain = type(schedule) in (list, tuple) or isinstance(schedule, Iterator) or len(shape) == 2
    return list(map(listed, cast(Iterable[object], schedule))) if is_plain else schedule


def in_any_form(market: Market, rules: Rules, schedule: object) -> tuple[list[Step], str | None]:
    """A schedule by names, as `indexed` reads it, or else by indices; and a note if it could be either.

    Pairs of numbers are names if they all can be. If the user's own names are numbers, they are never indices.
    """
    if not isinstance(schedule, list | tuple) or not schedule:
        return indexed(market, rules, schedule), None
    try:
        steps = indexed(market, rules, schedule)
    except InputError:
        if not _has_only_numbers(schedule[0]) or (by_index := _by_index(market, rules, schedule)) is None:
            raise
        has_ids = market.names != paper_names(*market.size) and any(map(str.isdigit, chain(*market.names)))
        if has_ids and all(map(_is_pairs, schedule)):
            raise
        return by_index, None
    is_numbers = _has_only_numbers(next(filter(None, schedule), ""))
    could_be_indices = is_numbers and _by_index(market, rules, schedule) not in (None, steps)
    return steps, _READ_AS_NAMES if could_be_indices else None


def _is_pairs(step: object) -> bool:
    return isinstance(step, list | tuple) and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in step)


def _has_only_numbers(step: object) -> bool:
    return not isinstance(step, str) and (not isinstance(step, Iterable) or all(map(_has_only_numbers, step)))


def _by_index(market: Market, rules: Rules, schedule: Sequence[object]) -> list[Step] | None:
    """None if the steps are pairs that do not fit. Any other form can only be meant as indices, and gets its error."""
    names, steps = names_with_dummies(market, rules), []
    for number, step in enumerate(schedule, 1):
        try:
            steps.append(as_step(step, names, rules, market.size))
        except InputError as error:
            if _is_pairs(step):
                return None
            raise InputError(f"step {number}: {error}") from None
    return steps
