"""The compiled solver of `learning_kernel`: its arrays, the clauses that it forgets, and its proof."""

from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from itertools import chain, islice
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....market.support.array_types import Ints
from ....market.support.deadline import Undecided
from ....verify.checker.classes.inequalities import ProofOfACase
from . import learning_kernel as kernel
from .corner_kernel import Corners, RowTable, to_the_origin
from .learning_kernel import CLAUSES, CONFLICTS, FOUND, GIVEN, TRAIL, WORK, ClauseStore, SolverState, WatchLists
from .lemmas import Lemma, RowsOfAGroup, clause_of

# These were tuned on eight classes with five to eight items.
_CONFLICTS_AT_ONCE = 500  # after which it takes back all branches
_FORGETS_AFTER, _GLUE_ALWAYS_KEPT, _GLUE_KEPT_IF_USED = 2000, 2, 6
_PREFERENCE_FOR_FEW_TERMS = 1.5  # as a power. So it branches on an agent's ranking of the items before their sums
_EFFORT_OF_WORK = 1 / 110


class LearningSolver:
    """It can be copied and sent to another machine. `lemmas` has those given and those found, by their clause."""

    def __init__(self) -> None:
        small, wide, flags, floats = np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0, np.bool_), np.zeros(0)
        one = np.zeros(1, np.int64)
        self._clauses = ClauseStore(small, one, small, one.copy(), small, small, flags, wide)
        counters, signs = np.zeros(len(kernel.COUNTERS), np.int64), np.zeros(0, np.int8)
        self._state = SolverState(
            counters, signs, small, small, small, small, np.ones(1), floats, small, small, flags, small, wide
        )
        self.lemmas: dict[int, Lemma] = {}
        self._forgot_at = self._times_forgotten = 0

    @property
    def effort(self) -> float:
        return int(self._state.counters[WORK]) * _EFFORT_OF_WORK

    @property
    def conflicts(self) -> int:
        return int(self._state.counters[CONFLICTS])

    @property
    def _count(self) -> int:
        return int(self._state.counters[CLAUSES])

    def copy(self) -> "LearningSolver":
        return deepcopy(self, {id(self.lemmas): self.lemmas.copy(), id(self._rows): self._rows})

    def take_rows(self, groups: Sequence[RowsOfAGroup], variables: int) -> None:
        """All that there are so far, with the number of the formula's variables."""
        size, state = variables + 1, self._state
        fills = {"heap_places": -1, "reasons": -1}
        sized = {name: _grown(getattr(state, name), size, fills.get(name, 0)) for name in SolverState._fields[2:]}
        self._state = state = state._replace(signs=_grown(state.signs, 2 * size), **sized)
        self._rows = rows = _rows_of(groups, size)
        count, width = len(groups), len(rows.coefficients)
        shapes = (count, width, width), count, (count, width), (count, width), len(rows.variables), count, width
        self._corners = Corners(*(np.zeros(shape, np.int64) for shape in shapes))
        for group in range(count):
            to_the_origin(rows, self._corners, group)
        self._corners.may_be_broken[:] = 1
        terms = np.count_nonzero(rows.coefficients, axis=0)[rows.of_variable]
        is_new = (rows.of_variable >= 0) & (state.preference == 0)
        state.preference[is_new] = state.activity[is_new] = np.maximum(terms[is_new], 2) ** -_PREFERENCE_FOR_FEW_TERMS

    def add(self, clauses: Sequence[Sequence[int]], lemmas: Sequence[Lemma] = ()) -> None:
        first = self._count
        self.lemmas.update(enumerate(lemmas, first + len(clauses)))
        new = [dict.fromkeys(clause) for clause in chain(clauses, map(clause_of, lemmas))]
        literals, end = np.fromiter(chain(*new), np.int64), first + len(new)
        self._make_room(len(new), len(literals))
        store = self._clauses
        store.starts[first + 1 : end + 1] = store.starts[first] + np.cumsum(list(map(len, new)), dtype=np.int64)
        store.literals[store.starts[first] : store.starts[end]] = 2 * np.abs(literals) + (literals < 0)
        store.cause_starts[first + 1 : end + 1] = store.cause_starts[first]
        store.glue[first:end], store.is_kept[first:end] = GIVEN, True
        self._state.counters[CLAUSES] = end

    def _make_room(self, clauses: int, literals: int) -> None:
        store, count = self._clauses, self._count
        needed = {
            "literals": store.starts[count] + literals,
            "causes": store.cause_starts[count] + literals,
            "found": literals,
        }
        for name in ClauseStore._fields:
            if len(array := getattr(store, name)) < (size := int(needed.get(name, count + clauses + 1))):
                self._clauses = self._clauses._replace(**{name: _grown(array, size * 3 // 2)})

    def solve(self) -> set[int] | None:
        """The true literals of a model, or None if there is none. After some conflicts it raises `Undecided`."""
        state, count = self._state, self._count
        self._make_room(2 * _CONFLICTS_AT_ONCE, 200 * _CONFLICTS_AT_ONCE + 4 * (len(state.levels) + len(state.signs)))
        store = self._clauses
        room = 2 * int(np.diff(store.starts[: count + 1]) @ store.is_kept[:count]) + kernel.SPARE * len(state.signs)
        watches = WatchLists(np.empty((room, 2), np.int32), *np.zeros((3, len(state.signs)), np.int64))
        outcome = kernel.learn(store, watches, state, self._rows, self._corners, _CONFLICTS_AT_ONCE)
        self.lemmas.update(_lemmas_in(store.found[: state.counters[FOUND]].tolist()))
        state.counters[FOUND] = 0
        state.activity[:] = state.activity / state.activity[0]
        if outcome == kernel.REFUTED:
            return None
        if outcome == kernel.HAS_A_MODEL:  # a gate that nothing has made false can be true
            variables = np.arange(1, len(state.levels))
            return set(np.where(state.signs[2::2] < 0, -variables, variables).tolist())
        if self.conflicts >= self._forgot_at + _FORGETS_AFTER + 100 * self._times_forgotten:
            self._forget()
        raise Undecided

    def _forget(self) -> None:
        """Two thirds of the clauses that it has learnt or found."""
        store, count = self._clauses, self._count
        learnt = np.flatnonzero(store.is_kept[:count] & (store.glue[:count] != GIVEN))
        worst = learnt[np.lexsort((store.starts[learnt + 1] - store.starts[learnt], store.glue[learnt]))]
        worst = worst[len(worst) // 3 :]
        most_glue = np.where(store.last_used[worst] > self._forgot_at, _GLUE_KEPT_IF_USED, _GLUE_ALWAYS_KEPT)
        store.is_kept[worst] = store.glue[worst] <= most_glue
        self._forgot_at, self._times_forgotten = self.conflicts, self._times_forgotten + 1

    def inequality_to_split_on(self) -> int | None:
        """Of those that are still open, the one that the learnt clauses name most often, as true and as false."""
        store, state, count = self._clauses, self._state, self._count
        is_learnt = np.repeat(store.glue[:count] != GIVEN, np.diff(store.starts[: count + 1]))
        named = 1 + np.bincount(store.literals[: len(is_learnt)][is_learnt], minlength=len(state.signs))
        merit = np.sqrt(named[::2] * named[1::2]) * state.preference * (state.signs[::2] == 0)
        return int(np.argmax(merit)) if merit.any() else None

    def refutation(self, given: Sequence[int]) -> ProofOfACase:
        """Once there is no model: the lemmas that this rests on, and a DRAT proof that deletes what it is done with."""
        store, state, count = self._clauses, self._state, self._count
        needed_until = np.full(count, -1, np.int32)
        needed_until[state.reasons[[0, *(state.trail[: state.counters[TRAIL]] >> 1)]]] = count
        kernel.trace_back(store, count, needed_until)
        needed = np.flatnonzero(needed_until >= 0)
        learnt = needed[store.cause_starts[needed + 1] > store.cause_starts[needed]]
        words = np.array([str(-(code >> 1) if code & 1 else code >> 1) for code in range(len(state.signs))], object)
        ends = zip(store.starts[learnt].tolist(), store.starts[learnt + 1].tolist())
        lines = [" ".join(words[store.literals[begin:end]].tolist()) + " 0" for begin, end in ends]
        lines += [f"d {line}" for line in lines]
        times = np.concatenate([2 * learnt, 2 * needed_until[learnt].astype(np.int64) + 1])
        order = np.argsort(times, kind="stable")[: np.count_nonzero(times < 2 * count)]
        lemmas = dict.fromkeys(self.lemmas[clause] for clause in needed.tolist() if clause in self.lemmas)
        return ProofOfACase(given, list(lemmas), [*map(lines.__getitem__, order.tolist()), "0"])


def _grown(array: NDArray[Any], size: int, fill: int = 0) -> NDArray[Any]:  # of any type of number
    larger = np.full(size, fill, array.dtype) if fill else np.zeros(size, array.dtype)
    larger[: len(array)] = array
    return larger


def _rows_of(groups: Sequence[RowsOfAGroup], size: int) -> RowTable:
    width = max(group.width for group in groups)
    blocks: list[Ints] = []
    for group in groups:
        own = np.array(group.coefficients, np.int64).reshape(-1, group.width)
        blocks.append(np.vstack([np.eye(width, dtype=np.int64), np.pad(own, [(0, 0), (0, width - group.width)])]))
    coefficients, lengths = np.vstack(blocks), list(map(len, blocks))
    variables = np.fromiter(chain(*([0] * width + group.variables for group in groups)), np.int64)
    of_variable = np.full(size, -1)
    of_variable[variables] = np.arange(len(variables))
    of_variable[:2] = -1
    greatest = 2**62 // (width * int(np.abs(coefficients).sum(axis=1).max()))
    group_of = np.repeat(np.arange(len(groups)), lengths)
    return RowTable(coefficients.T.copy(), np.cumsum([0, *lengths]), variables, of_variable, group_of, greatest)


def _lemmas_in(found: Iterable[int]) -> Iterator[tuple[int, Lemma]]:
    for clause in (numbers := iter(found)):
        terms = list(islice(numbers, 2 * next(numbers)))
        common = gcd(*terms[1::2])
        yield clause, tuple(sorted(zip(terms[::2], (weight // common for weight in terms[1::2]))))
