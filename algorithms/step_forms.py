"""The forms in which an algorithm may give a step."""

from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from operator import index
from typing import Any

from ..market.model.names import Names
from ..market.model.profile import Pair, Step
from ..market.model.rules import Rules
from ..market.model.steps import legal_step
from ..market.support.errors import InputError

StepForm = Iterable[Pair] | Mapping[int, int] | Iterable[int] | Iterable[Iterable[int]]
_WANTED = {
    "rounds": "a round is (left index, right index) pairs such as [(0, 1), (1, 0)], a dict {0: 1, 1: 0}, "
    "each left agent's partner in order [1, 0], or the two arrays of scipy's linear_sum_assignment",
    "time": "a match is a (left index, right index) pair such as (0, 1), a list [(0, 1)] or a dict {0: 1}",
}


def as_step(answer: object, names: Names, rules: Rules) -> Step:
    """A legal step, or an `InputError` that says what is wrong or shows the forms wanted."""
    n, m = len(names[0]), len(names[1])
    try:
        pairs = [(index(i), index(k)) for i, k in _pairs(answer, rules)]
    except (TypeError, ValueError, IndexError):
        raise InputError(_WANTED[rules.mode]) from None
    for i, k in pairs:
        if not (0 <= i < n and 0 <= k < m):
            raise InputError(f"the pair {(i, k)} is outside the {n}x{m} market; indices count from 0")
    return legal_step(names, rules, pairs)


def _pairs(answer: Any, rules: Rules) -> Iterable[Sequence[int]]:  # of any shape: the caller catches a wrong one
    if isinstance(answer, Mapping) and not any(isinstance(key, tuple) for key in answer):
        return answer.items()
    items = list(answer)
    if items and not isinstance(items[0], Iterable):
        if isinstance(answer, Set):
            raise TypeError("a set of numbers has no order")
        return enumerate(items) if rules.mode == "rounds" else [items]
    return zip(*items, strict=True) if _is_rows_and_columns(items) else items


def _is_rows_and_columns(items: list[Sequence[int]]) -> bool:
    """Two by two, that is only read into arrays that could not be pairs. Where both readings are legal they agree."""
    if len(items) != 2 or not isinstance(items[0], Sized):
        return False
    rows, columns = items
    return len(rows) != 2 or (hasattr(rows, "ndim") and rows[0] != rows[1] and columns[0] != columns[-1])
