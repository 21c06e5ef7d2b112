"""A SAT solver that knows what its inequalities mean, compiled. It learns clauses from conflicts, as MiniSat does.

After each round of propagation the simplex looks for values. If there are none, its lemma is the conflict. The solver
branches only on inequalities, and gives each the truth that it has at the present corner. Every learnt clause keeps the
clauses that it follows from, so a proof needs no trimming afterwards. Nothing here is trusted: the proof is checked.

Variable v is literal 2v, and its negation 2v + 1.
"""

from typing import NamedTuple

from ....market.support.array_types import Flags, Floats, Ints, Signs, SmallInts
from ....verify.runtime.compiled import compiled, helper
from .corner_kernel import SOLVED, Corners, RowTable, asked_of, contradicted_row

PAUSED, HAS_A_MODEL, REFUTED = range(3)
GIVEN = 0  # as the glue of a clause of the formula
COUNTERS = CLAUSES, TRAIL, HEAD, LEVEL, HEAP, MARKED, CONFLICTS, WORK, FOUND, IS_FULL = range(10)
SPARE = 32  # places for watches of each literal, besides two for each clause that has it
_DECAY = 0.92


class ClauseStore(NamedTuple):
    """All that there ever were, by number."""

    literals: SmallInts
    starts: Ints
    causes: SmallInts
    cause_starts: Ints
    glue: SmallInts  # the number of levels in it when it was learnt. Clauses with little are kept
    last_used: SmallInts  # in which conflict
    is_kept: Flags
    found: Ints  # for each new lemma: its number, its length, and each literal with its weight


class WatchLists(NamedTuple):
    entries: SmallInts  # rows of a clause, and of a literal of it that spares a look if it is true
    starts: Ints  # by literal
    ends: Ints
    room: Ints  # by literal: for how many more clauses that have it


class SolverState(NamedTuple):
    counters: Ints
    signs: Signs  # by literal: 1 for true, -1 for false
    trail: SmallInts
    level_starts: SmallInts
    levels: SmallInts  # by variable
    reasons: SmallInts  # by variable: the clause that has set it, or -1. Entry 0 is the last conflict
    activity: Floats  # by variable. Entry 0 is what a conflict now adds
    preference: Floats  # by variable: what share of that it gets
    heap: SmallInts
    heap_places: SmallInts  # by variable, or -1
    marks: Flags  # by variable: whether it is in the clause that is being learnt, or follows from those that are
    marked: SmallInts
    level_marks: Ints  # the latest conflict whose learnt clause has the level


@compiled
def learn(
    clauses: ClauseStore, watches: WatchLists, state: SolverState, rows: RowTable, corners: Corners, conflicts: int
) -> int:
    """Go on for so many conflicts, or while there is room. Only a model leaves any branch taken."""
    counters = state.counters
    _back_to(0, state, rows)
    conflict, last = _watch_all(clauses, watches, state), counters[CONFLICTS] + conflicts
    for variable in range(len(state.levels)):
        _offer(variable, state, rows)
    while True:
        conflict = conflict if conflict >= 0 else _propagate(clauses, watches, state, rows, corners)
        conflict = conflict if conflict >= 0 else _broken_lemma(clauses, watches, state, rows, corners)
        if conflict < 0:
            if not _branch(state, rows, corners):
                return HAS_A_MODEL
            continue
        counters[CONFLICTS] += 1
        level = 0
        for at in range(clauses.starts[conflict], clauses.starts[conflict + 1]):
            level = max(level, state.levels[clauses.literals[at] >> 1])
        _back_to(level, state, rows)
        if not level:
            state.reasons[0] = conflict
            return REFUTED
        _learn_from(conflict, clauses, watches, state, rows)
        conflict = -1
        if counters[CONFLICTS] >= last or counters[IS_FULL] or not _has_room(clauses, state, corners):
            _back_to(0, state, rows)
            return PAUSED


@helper
def _has_room(clauses: ClauseStore, state: SolverState, corners: Corners) -> bool:
    """For a lemma and a learnt clause."""
    count, most = state.counters[CLAUSES], 2 * len(state.levels) + 2 * len(corners.weights) + 4
    fits = clauses.starts[count] + most < len(clauses.literals) and state.counters[FOUND] + most < len(clauses.found)
    return bool(fits and clauses.cause_starts[count] + most < len(clauses.causes))


@helper
def _watch_all(clauses: ClauseStore, watches: WatchLists, state: SolverState) -> int:
    """Anew, for the clauses that are kept. Returns one that has a single literal, which is false, or else -1."""
    literals, starts, conflict, end = clauses.literals, clauses.starts, -1, 0
    for literal in range(len(watches.room)):
        watches.room[literal] = 0
    for clause in range(state.counters[CLAUSES]):
        for at in range(starts[clause], starts[clause + 1] if clauses.is_kept[clause] else 0):
            watches.room[literals[at]] += 1
    for literal in range(len(watches.room)):
        watches.starts[literal] = watches.ends[literal] = end
        watches.room[literal] = 2 * watches.room[literal] + SPARE
        end += watches.room[literal]
    for clause in range(state.counters[CLAUSES]):
        if clauses.is_kept[clause]:
            _watch(clause, clauses, watches, state)
            if starts[clause + 1] - starts[clause] == 1:
                conflict = clause if state.signs[literals[starts[clause]]] < 0 else conflict
                if not state.signs[literals[starts[clause]]]:
                    _assign(literals[starts[clause]], clause, state)
    state.counters[HEAD] = state.counters[IS_FULL] = 0
    state.counters[WORK] += end // 4
    return conflict


@helper
def _watch(clause: int, clauses: ClauseStore, watches: WatchLists, state: SolverState) -> None:
    """Its first two literals. A watch may move to any other, so all need room for it."""
    literals, begin, end = clauses.literals, clauses.starts[clause], clauses.starts[clause + 1]
    for at in range(begin, end):
        watches.room[literals[at]] -= 1
        state.counters[IS_FULL] |= watches.room[literals[at]] < 2
    for slot in range(2 if end - begin > 1 else 0):
        _add_watch(literals[begin + slot], clause, literals[begin + 1 - slot], watches)


@helper
def _add_watch(literal: int, clause: int, other: int, watches: WatchLists) -> None:
    at = watches.ends[literal]
    watches.entries[at, 0], watches.entries[at, 1], watches.ends[literal] = clause, other, at + 1


@helper
def _assign(literal: int, reason: int, state: SolverState) -> None:
    state.signs[literal], state.signs[literal ^ 1] = 1, -1
    state.levels[literal >> 1], state.reasons[literal >> 1] = state.counters[LEVEL], reason
    state.trail[state.counters[TRAIL]] = literal
    state.counters[TRAIL] += 1


@helper
def _propagate(clauses: ClauseStore, watches: WatchLists, state: SolverState, rows: RowTable, corners: Corners) -> int:
    """Returns a clause that is false, or -1."""
    literals, entries, signs, conflict = clauses.literals, watches.entries, state.signs, -1
    while conflict < 0 and state.counters[HEAD] < state.counters[TRAIL]:
        false = state.trail[state.counters[HEAD]] ^ 1
        state.counters[HEAD] += 1
        row = rows.of_variable[false >> 1]
        if row >= 0 and (corners.values[row] > 0) != (false & 1):
            corners.may_be_broken[rows.group_of[row]] = 1
        kept = watches.starts[false]
        state.counters[WORK] += 8 + watches.ends[false] - kept
        for watch in range(kept, watches.ends[false]):
            clause, other = entries[watch, 0], entries[watch, 1]
            if signs[other] <= 0 and conflict < 0:
                begin, end = clauses.starts[clause], clauses.starts[clause + 1]
                other = literals[begin] ^ literals[begin + 1] ^ false
                if signs[other] <= 0:
                    at = begin + 2
                    while at < end and signs[literals[at]] < 0:
                        at += 1
                    if at < end:
                        literals[begin], literals[begin + 1], literals[at] = other, literals[at], false
                        _add_watch(literals[begin + 1], clause, other, watches)
                        continue
                    if signs[other]:
                        conflict = clause
                    else:
                        _assign(other, clause, state)
            entries[kept, 0], entries[kept, 1] = clause, other
            kept += 1
        watches.ends[false] = kept
    return conflict


@helper
def _broken_lemma(
    clauses: ClauseStore, watches: WatchLists, state: SolverState, rows: RowTable, corners: Corners
) -> int:
    """If some group has no values, the number of a new lemma's clause, and otherwise -1."""
    counters, width = state.counters, len(corners.weights)
    for group in range(len(corners.may_be_broken)):
        if not corners.may_be_broken[group]:
            continue
        counters[WORK] += (rows.starts[group + 1] - rows.starts[group]) * (4 + width) // 4
        broken = contradicted_row(rows, corners, group, state.signs)
        if broken == SOLVED:
            corners.may_be_broken[group] = 0
            continue
        clause, size, first = counters[CLAUSES], 0, counters[FOUND]
        for k in range(width + 1):
            row = corners.tight[group, k] if k < width else broken
            weight = abs(corners.weights[k]) if k < width else corners.determinant[group]
            if weight and rows.variables[row] > 1:  # the checker knows the rows of the unknowns and of the constant
                sign, size = asked_of(row, rows, state.signs), size + 1
                clauses.literals[clauses.starts[clause] + size - 1] = 2 * rows.variables[row] + (sign > 0)
                clauses.found[first + 2 * size] = sign * rows.variables[row]
                clauses.found[first + 2 * size + 1] = weight
        clauses.found[first], clauses.found[first + 1], counters[FOUND] = clause, size, first + 2 + 2 * size
        clauses.cause_starts[clause + 1] = clauses.cause_starts[clause]
        _add(size, size, clauses, watches, state)
        return int(clause)
    return -1


@helper
def _add(size: int, glue: int, clauses: ClauseStore, watches: WatchLists, state: SolverState) -> None:
    """The clause that has been written behind the last. Its literals of the two highest levels are watched."""
    clause, literals = state.counters[CLAUSES], clauses.literals
    begin = clauses.starts[clause]
    for first in range(begin, begin + min(size, 2)):
        for at in range(first + 1, begin + size):
            if state.levels[literals[at] >> 1] > state.levels[literals[first] >> 1]:
                literals[at], literals[first] = literals[first], literals[at]
    clauses.starts[clause + 1], clauses.glue[clause], clauses.is_kept[clause] = begin + size, glue, True
    clauses.last_used[clause] = 0
    state.counters[CLAUSES] += 1
    _watch(clause, clauses, watches, state)


@helper
def _learn_from(conflict: int, clauses: ClauseStore, watches: WatchLists, state: SolverState, rows: RowTable) -> None:
    """Resolve until one literal of the last level is left, and go back to where the clause sets that one."""
    counters, literals, clause = state.counters, clauses.literals, state.counters[CLAUSES]
    begin, waiting, at = clauses.starts[clause], 0, counters[TRAIL]
    end, clauses.cause_starts[clause + 1] = begin + 1, clauses.cause_starts[clause]
    while True:
        _add_cause(conflict, clauses, state)
        clauses.last_used[conflict] = counters[CONFLICTS]
        for place in range(clauses.starts[conflict], clauses.starts[conflict + 1]):
            variable = literals[place] >> 1
            if not state.marks[variable] and state.levels[variable]:
                _mark(variable, state)
                _bump(variable, state)
                state.level_marks[state.levels[variable]] = counters[CONFLICTS]
                if state.levels[variable] == counters[LEVEL]:
                    waiting += 1
                else:
                    literals[end], end = literals[place], end + 1
        at -= 1
        while not state.marks[state.trail[at] >> 1]:
            at -= 1
        conflict, waiting = state.reasons[state.trail[at] >> 1], waiting - 1
        if not waiting:
            break
    literals[begin], size, glue = state.trail[at] ^ 1, 1, 1
    for place in range(begin + 1, end):
        if not _is_implied(literals[place] >> 1, clauses, state):
            literals[begin + size], size = literals[place], size + 1
    for place in range(begin + 1, begin + size):
        glue += state.level_marks[state.levels[literals[place] >> 1]] != 0
        state.level_marks[state.levels[literals[place] >> 1]] = 0
    _unmark(0, state)
    _add(size, glue, clauses, watches, state)
    _back_to(state.levels[literals[begin + 1] >> 1] if size > 1 else 0, state, rows)
    _assign(literals[begin], clause, state)
    state.activity[0] /= _DECAY


@helper
def _is_implied(variable: int, clauses: ClauseStore, state: SolverState) -> bool:
    """By the other literals of the learnt clause, which can then do without this one."""
    counters, clause = state.counters, state.counters[CLAUSES]
    marked, first = counters[MARKED], clauses.cause_starts[clause + 1]
    if state.reasons[variable] < 0:
        return False
    _add_cause(state.reasons[variable], clauses, state)
    at = first
    while at < clauses.cause_starts[clause + 1]:
        for place in range(clauses.starts[clauses.causes[at]], clauses.starts[clauses.causes[at] + 1]):
            other = clauses.literals[place] >> 1
            if not state.marks[other] and state.levels[other]:
                if state.reasons[other] < 0 or state.level_marks[state.levels[other]] != counters[CONFLICTS]:
                    _unmark(marked, state)
                    clauses.cause_starts[clause + 1] = first
                    return False
                _mark(other, state)
                _add_cause(state.reasons[other], clauses, state)
        at += 1
    return True


@helper
def _add_cause(cause: int, clauses: ClauseStore, state: SolverState) -> None:
    following = state.counters[CLAUSES] + 1
    clauses.causes[clauses.cause_starts[following]] = cause
    clauses.cause_starts[following] += 1
    state.counters[WORK] += clauses.starts[cause + 1] - clauses.starts[cause]


@helper
def _mark(variable: int, state: SolverState) -> None:
    state.marks[variable], state.marked[state.counters[MARKED]] = True, variable
    state.counters[MARKED] += 1


@helper
def _unmark(kept: int, state: SolverState) -> None:
    for at in range(kept, state.counters[MARKED]):
        state.marks[state.marked[at]] = False
    state.counters[MARKED] = kept


@helper
def _back_to(level: int, state: SolverState, rows: RowTable) -> None:
    if state.counters[LEVEL] > level:
        for at in range(state.level_starts[level], state.counters[TRAIL]):
            state.signs[state.trail[at]] = state.signs[state.trail[at] ^ 1] = 0
            _offer(state.trail[at] >> 1, state, rows)
        state.counters[TRAIL] = state.counters[HEAD] = state.level_starts[level]
        state.counters[LEVEL] = level


@helper
def _branch(state: SolverState, rows: RowTable, corners: Corners) -> bool:
    """On the most active inequality that has no value yet. False if there is none."""
    while state.counters[HEAP]:
        variable = _take_the_most_active(state)
        if not state.signs[2 * variable]:
            state.level_starts[state.counters[LEVEL]] = state.counters[TRAIL]
            state.counters[LEVEL] += 1
            _assign(2 * variable + (corners.values[rows.of_variable[variable]] <= 0), -1, state)
            return True
    return False


@helper
def _bump(variable: int, state: SolverState) -> None:
    state.activity[variable] += state.activity[0] * state.preference[variable]
    if state.heap_places[variable] >= 0:
        _rise(variable, state.heap_places[variable], state)


@helper
def _offer(variable: int, state: SolverState, rows: RowTable) -> None:
    if state.heap_places[variable] < 0 and rows.of_variable[variable] >= 0:
        state.counters[HEAP] += 1
        _rise(variable, state.counters[HEAP] - 1, state)


@helper
def _rise(variable: int, place: int, state: SolverState) -> None:
    while place and state.activity[state.heap[(place - 1) >> 1]] < state.activity[variable]:
        parent = state.heap[(place - 1) >> 1]
        state.heap[place], state.heap_places[parent], place = parent, place, (place - 1) >> 1
    state.heap[place], state.heap_places[variable] = variable, place


@helper
def _take_the_most_active(state: SolverState) -> int:
    heap, place, size = state.heap, 0, state.counters[HEAP] - 1
    top, last, state.counters[HEAP] = heap[0], heap[size], size
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and state.activity[heap[child + 1]] > state.activity[heap[child]]
        if state.activity[heap[child]] <= state.activity[last]:
            break
        heap[place], state.heap_places[heap[child]], place = heap[child], place, child
    heap[place], state.heap_places[last] = last, place
    state.heap_places[top] = -1
    state.counters[WORK] += 20
    return int(top)


@compiled
def trace_back(clauses: ClauseStore, count: int, needed_until: SmallInts) -> None:
    """Give each cause of a needed clause the number of the last clause that needs it. The others keep their -1."""
    for clause in range(count - 1, -1, -1):
        for at in range(clauses.cause_starts[clause], clauses.cause_starts[clause + 1]):
            if needed_until[clause] >= 0 and needed_until[clauses.causes[at]] < 0:
                needed_until[clauses.causes[at]] = clause
