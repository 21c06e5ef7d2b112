"""The compiled search over positions. The caller owns all memory, and enlarges it when `explore` asks for that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import compiled, helper

Table = NDArray[np.int32]
Words = NDArray[np.int64]
WORDS, BITS = 2, 63  # of a signature
PAUSED, CLOSED, EMPTY, NO_ROOM, TOO_DEEP = range(5)
# The counters of a search. It is at one offer of one position, and has so many positions, hardest ones and states.
AT, OFFER, POSITIONS, HARDEST, STATES, WORK = range(6)
# What is kept of a position: its states, from FIRST up to END, and how it was reached.
FIRST, END, CLOCK, DEPTH, PARENT, BY_OFFER, IS_DONE = range(7)


class Automaton(NamedTuple):
    """`checker/levels.py` in arrays. An *offer* is the set of changes that the steps of one profile make."""

    amounts: Table  # by change, place and j
    counts: Table  # by change and place: how many j there are
    takes_the_greatest: Table  # by place
    start: Table
    judged: Table  # by clock and place
    afresh: Table
    next_clock: Table
    offers: Table  # by offer: its changes, and then -1
    orders: Table  # by renaming and place. The first renames nobody
    envy_of: Table  # by place: that of level 0 of its comparison, or -1
    tests: Table  # by bit of a signature: a place and a number. The bit is set if the level there is greater
    has_one_relief: Table  # by place: it is level 1 of a comparison in which every rise has the greatest relief


class Store(NamedTuple):
    """The states of the position that is being made stand after those of all the others."""

    counters: NDArray[np.int64]
    states: Table
    positions: Table
    hardest: Table  # the numbers of the positions than which no other is harder, the lately useful ones first
    signatures: Words  # by state. If one state is nowhere above another, it has no bit that the other lacks
    common: Words  # by position: the bits that all its states have
    renamed: (
        Words  # the signatures of the position that is being made, by renaming. The last is that of their common bits
    )


@helper
def _is_nowhere_above(states: Table, one: int, other: int) -> bool:
    for place in range(states.shape[1]):  # noqa: SIM110, numba has no generators
        if states[one, place] > states[other, place]:
            return False
    return True


@helper
def _step(rules: Automaton, states: Table, old: int, change: int, clock: int, new: int) -> bool:
    """Whether it is fair."""
    for place in range(states.shape[1]):
        level = states[old, place] + rules.amounts[change, place, 0]
        for j in range(1, rules.counts[change, place]):
            other = states[old, place - j] + rules.amounts[change, place, j]
            level = max(level, other) if rules.takes_the_greatest[place] else min(level, other)
        if level > 0 and rules.judged[clock, place]:
            return False
        states[new, place] = rules.start[place] if rules.afresh[clock, place] else level
    return True


@helper
def _make_harder(rules: Automaton, states: Table, new: int, floor: int) -> None:
    """No envy stays below the floor. A relief is forgotten where that makes no difference to any future."""
    for place in range(states.shape[1] - 1, -1, -1):
        if rules.envy_of[place] >= 0:
            states[new, place] += max(floor - states[new, rules.envy_of[place]], 0)
    for place in range(states.shape[1]):
        if rules.has_one_relief[place]:
            states[new, place] = max(states[new, place], min(states[new, place - 1], 0))


@helper
def _follow(rules: Automaton, store: Store, position: int, offer: int, floor: int) -> None:
    """Make the next position, with only the best of the states that the offer allows."""
    states, made, clock = store.states, store.counters[POSITIONS], store.positions[position, CLOCK]
    first = end = store.counters[STATES]
    for old in range(store.positions[position, FIRST], store.positions[position, END]):
        for column in range(rules.offers.shape[1]):
            change = rules.offers[offer, column]
            if change < 0 or not _step(rules, states, old, change, clock, end):
                continue
            _make_harder(rules, states, end, floor)
            store.counters[WORK] += 3 * states.shape[1] + 4 * (end - first)
            kept = first
            while kept < end and not _is_nowhere_above(states, kept, end):
                kept += 1
            if kept < end:
                continue
            kept = first
            for each in range(first, end + 1):
                if each == end or not _is_nowhere_above(states, end, each):
                    for place in range(states.shape[1] if kept < each else 0):
                        states[kept, place] = states[each, place]
                    kept += 1
            end = kept
    store.positions[made, FIRST], store.positions[made, END] = first, end
    store.positions[made, CLOCK], store.positions[made, DEPTH] = (
        rules.next_clock[clock],
        store.positions[position, DEPTH] + 1,
    )
    store.positions[made, PARENT], store.positions[made, BY_OFFER], store.positions[made, IS_DONE] = position, offer, 0
    _sign(rules, store)


@helper
def _sign(rules: Automaton, store: Store) -> None:
    """Work out the signatures of the new position."""
    first, end = store.positions[store.counters[POSITIONS], FIRST], store.positions[store.counters[POSITIONS], END]
    for renaming in range(len(rules.orders)):
        for word in range(WORDS):
            common = -1
            for each in range(first, end):
                bits = 0
                for test in range(word * BITS, min((word + 1) * BITS, len(rules.tests))):
                    level = store.states[each, rules.orders[renaming, rules.tests[test, 0]]]
                    bits = 2 * bits + (level > rules.tests[test, 1])
                store.renamed[renaming, each - first, word], common = bits, common & bits
            store.renamed[renaming, -1, word] = common
    store.counters[WORK] += len(rules.orders) * (end - first) * len(rules.tests)


@helper
def _is_within(signatures: Words, one: int, others: Words, other: int) -> bool:
    return not (signatures[one, 0] & ~others[other, 0] | signatures[one, 1] & ~others[other, 1])


@helper
def _is_in_order(states: Table, old: int, new: int, order: Table, sign: int) -> bool:
    for place in range(len(order)):  # noqa: SIM110
        if sign * (states[new, order[place]] - states[old, place]) > 0:
            return False
    return True


@helper
def _is_as_hard(rules: Automaton, store: Store, listed: int, renaming: int) -> bool:
    """Whether the listed position is at least as hard as the renamed new one."""
    renamed, first = store.renamed[renaming], store.counters[STATES]
    if not _is_within(renamed, -1, store.common, listed):
        return False
    count = store.positions[store.counters[POSITIONS], END] - first
    for old in range(store.positions[listed, FIRST], store.positions[listed, END]):
        new = 0
        while new < count and not (
            _is_within(renamed, new, store.signatures, old)
            and _is_in_order(store.states, old, first + new, rules.orders[renaming], 1)
        ):
            new += 1
        store.counters[WORK] += new + 10
        if new == count:
            return False
    return True


@helper
def _is_as_easy(rules: Automaton, store: Store, listed: int, renaming: int) -> bool:
    renamed, first = store.renamed[renaming], store.counters[STATES]
    if not _is_within(store.common, listed, renamed, -1):
        return False
    for new in range(store.positions[store.counters[POSITIONS], END] - first):
        old, end = store.positions[listed, FIRST] + 0, store.positions[listed, END]
        while old < end and not (
            _is_within(store.signatures, old, renamed, new)
            and _is_in_order(store.states, old, first + new, rules.orders[renaming], -1)
        ):
            old += 1
        store.counters[WORK] += old - store.positions[listed, FIRST] + 10
        if old == end:
            return False
    return True


@helper
def _renaming_for(rules: Automaton, store: Store, listed: int, as_hard: bool) -> int:
    """Under which the listed position is at least as hard as the new one, or else as easy. -1 if there is none."""
    if store.positions[listed, CLOCK] == store.positions[store.counters[POSITIONS], CLOCK]:
        store.counters[WORK] += 2 * len(rules.orders)
        for renaming in range(len(rules.orders)):
            if _is_as_hard(rules, store, listed, renaming) if as_hard else _is_as_easy(rules, store, listed, renaming):
                return renaming
    return -1


@helper
def _find_harder(rules: Automaton, store: Store, among: Table, count: int) -> int:
    """The renaming, or -1. The position that was found moves to the front."""
    for rank in range(count):
        renaming = _renaming_for(rules, store, among[rank], True)
        if renaming >= 0:
            found = among[rank]
            for later in range(rank, 0, -1):
                among[later] = among[later - 1]
            among[0] = found
            return renaming
    return -1


@helper
def _keep(rules: Automaton, store: Store, is_exact: bool) -> None:
    """It takes the place of the easier positions. The exact search still follows those of less depth."""
    counters, made, kept = store.counters, store.counters[POSITIONS], 0
    for rank in range(counters[HARDEST]):
        listed = store.hardest[rank]
        if _renaming_for(rules, store, listed, False) < 0:
            store.hardest[kept], kept = listed, kept + 1
        elif not is_exact or store.positions[listed, DEPTH] == store.positions[made, DEPTH]:
            store.positions[listed, IS_DONE] = 1
    store.hardest[kept] = made
    first, end = store.positions[made, FIRST], store.positions[made, END]
    for word in range(WORDS):
        store.common[made, word] = store.renamed[0, -1, word]
        for each in range(first, end):
            store.signatures[each, word] = store.renamed[0, each - first, word]
    counters[HARDEST], counters[POSITIONS], counters[STATES] = kept + 1, made + 1, store.positions[made, END]


@helper
def _move_on(store: Store, is_exact: bool) -> bool:
    """False if no position is left. The exact search goes breadth first, and so finds a shortest sequence.

    The others take the newest position, since they then come to the hardest ones far sooner.
    """
    best = store.counters[AT] + 1 if is_exact and store.counters[AT] + 1 < store.counters[POSITIONS] else -1
    for rank in range(0 if is_exact else store.counters[HARDEST]):
        if not store.positions[store.hardest[rank], IS_DONE]:
            best = max(best, store.hardest[rank])
    if best >= 0:
        store.counters[AT], store.counters[OFFER] = best, 0
    return best >= 0


@compiled
def explore(rules: Automaton, store: Store, floors: Table, is_exact: bool, deepest: int, pause_at: int) -> int:
    """The floors are used in turn, by the depth. After EMPTY, the counters say where that arose."""
    counters, positions = store.counters, store.positions
    while True:
        at = counters[AT]
        if counters[OFFER] == len(rules.offers) or positions[at, IS_DONE]:
            positions[at, IS_DONE] = 1
            if not _move_on(store, is_exact):
                return CLOSED
            continue
        if is_exact and positions[at, DEPTH] >= deepest:
            return TOO_DEEP
        if counters[WORK] >= pause_at:
            return PAUSED
        most = (positions[at, END] - positions[at, FIRST]) * rules.offers.shape[1] + 1
        is_short_of_states = counters[STATES] + most > len(store.states) or most > store.renamed.shape[1]
        if is_short_of_states or counters[POSITIONS] + 2 > len(positions):
            return NO_ROOM
        _follow(rules, store, at, counters[OFFER], floors[positions[at, DEPTH] % len(floors)])
        if positions[counters[POSITIONS], END] == counters[STATES]:
            return EMPTY
        if _find_harder(rules, store, store.hardest, counters[HARDEST]) < 0:
            _keep(rules, store, is_exact)
        counters[OFFER] += 1


@compiled
def name_the_next(rules: Automaton, store: Store, position: int, floor: int, among: Table, named: Table) -> None:
    """For each offer: a position `among` some that is at least as hard as the next one, and the renaming."""
    for offer in range(len(rules.offers)):
        _follow(rules, store, position, offer, floor)
        named[offer, 1] = _find_harder(rules, store, among, len(among))
        named[offer, 0] = among[0]
