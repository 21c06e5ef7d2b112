"""The compiled part of `annealing`. Floats only steer it: a market is found when no fair schedule at all is left."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....market.support.array_types import Ints
from ....verify.runtime.compiled import compiled, helper
from .branches import HOLDS, Branches

FOUND, NOT_FOUND, NO_RELIEF = 1, 0, -1
# These four were tuned on eight goods and nine chores for three agents.
_COLDNESS = -0.025  # a cost may rise by the factor U to this power, with U uniform between 0 and 1
_GAIN_EVERY, _FADE_EVERY, _FADE = 200, 200_000, 0.7  # tries, tries, and what is then left of all added weight
_WORK_OF_A_STEP, _WORK_OF_A_TRY = 2, 30  # besides the comparisons


class Tree(NamedTuple):
    """A *touch* is what one match of a step does to one comparison."""

    moves: int
    starts: Ints  # of the touches, by step number times `moves` plus move
    touches: Ints  # rows of a comparison, an entry and a table of effects
    effects: Ints  # by table and value: the rise in envy, and the relief
    asked: NDArray[np.bool_]  # by step and comparison
    kept: Ints  # by comparison: how many of the greatest reliefs make its allowance, or 0 if the least one does
    rows: int  # of values, where the class is one of arriving items
    distinct: int
    same_order: bool
    is_po_asked: NDArray[np.bool_]  # by step
    table: Ints  # by item and agent: the entry, where PO is asked
    branches: Branches
    first_beginnings: Ints  # by step: where those of its length start among the branches' beginnings


class Position(NamedTuple):
    values: Ints  # by entry, as places among the levels
    states: Ints  # by depth and comparison: the envy, and then the reliefs
    taken: Ints  # by depth: the next move, and a number for the path so far
    weights: NDArray[np.float64]  # what each schedule has gained
    random: NDArray[np.uint64]
    stop: Ints
    work: Ints  # of this run: the comparisons and the allocations that were looked at; and the tries
    palette: Ints  # the places of the levels that this run may use, in order
    rival: Ints  # by item: its owner in another allocation
    gains: Ints  # by agent: what that one gives it more


@helper
def _uniform(position: Position) -> float:
    """By xorshift."""
    word = position.random[0]
    word ^= word << np.uint64(13)
    word ^= word >> np.uint64(7)
    word ^= word << np.uint64(17)
    position.random[0] = word
    return (float(word >> np.uint64(12)) + 0.5) / 2**52


@helper
def _is_fair_after(tree: Tree, position: Position, depth: int, move: int) -> bool:
    states, after = position.states, depth + 1
    position.work[0] += states.shape[1] + _WORK_OF_A_STEP
    for comparison in range(states.shape[1]):
        for place in range(states.shape[2]):
            states[after, comparison, place] = states[depth, comparison, place]
    for at in range(tree.starts[depth * tree.moves + move], tree.starts[depth * tree.moves + move + 1]):
        comparison, value, table = tree.touches[at, 0], position.values[tree.touches[at, 1]], tree.touches[at, 2]
        states[after, comparison, 0] += tree.effects[table, value, 0]
        relief = tree.effects[table, value, 1]
        if not tree.kept[comparison] and relief != NO_RELIEF:
            least = states[after, comparison, 1]
            states[after, comparison, 1] = relief if least == NO_RELIEF else min(least, relief)
        for place in range(1, 1 + tree.kept[comparison]):
            held = states[after, comparison, place]
            states[after, comparison, place], relief = max(held, relief), min(held, relief)
    is_fair = True
    for comparison in range(states.shape[1]):
        excess = states[after, comparison, 0]
        for place in range(1, states.shape[2]):
            excess -= max(states[after, comparison, place], 0)
        is_fair &= excess <= 0 or not tree.asked[depth, comparison]
    return is_fair


@helper
def _holds(branches: Branches, values: Ints, branch: int) -> bool:
    while branch >= 0:
        total = 0
        for at in range(branches.rows[branch, 0], branches.rows[branch, 1]):
            total += branches.terms[at, 1] * branches.levels[values[branches.terms[at, 0]]]
        branch = branches.rows[branch, 3] if total > branches.rows[branch, 2] else branches.rows[branch, 4]
    return branch == HOLDS


@helper
def _is_dominated(tree: Tree, position: Position, items: int) -> bool:
    """The other allocations are counted through like the digits of a number, each digit from the item's owner on."""
    levels, values, gains = tree.branches.levels, position.values, position.gains
    for agent in range(tree.moves):
        gains[agent] = 0
    for item in range(items):
        position.rival[item] = position.taken[item, 0] - 1
    item = 0
    while item < items:
        old, new = position.rival[item], (position.rival[item] + 1) % tree.moves
        gains[old] -= levels[values[tree.table[item, old]]]
        gains[new] += levels[values[tree.table[item, new]]]
        position.rival[item] = new
        position.work[0] += 1
        if new == position.taken[item, 0] - 1:
            item += 1
            continue
        item, least, most = 0, 0, 0
        for agent in range(tree.moves):
            least, most = min(least, gains[agent]), max(most, gains[agent])
        if least == 0 and most > 0:
            return True
    return False


@helper
def _cost(tree: Tree, position: Position, limit: float, gain: float) -> tuple[float, int]:
    """The weight and the number of the fair schedules, counted until the weight passes the limit. Each gains some."""
    cost, survivors, depth, horizon = 0.0, 0, 0, len(position.taken) - 1
    position.taken[0, 0], beginnings = 0, tree.branches.of_beginnings
    while depth >= 0 and cost <= limit and not position.stop[0]:
        move = position.taken[depth, 0]
        position.taken[depth, 0] += 1
        if move == tree.moves:
            depth -= 1
        elif _is_fair_after(tree, position, depth, move):
            path = position.taken[depth, 1] * tree.moves + move
            if len(beginnings) and not _holds(
                tree.branches, position.values, beginnings[tree.first_beginnings[depth] + path]
            ):
                continue
            if tree.is_po_asked[depth] and _is_dominated(tree, position, depth + 1):
                continue
            path = path if path < len(position.weights) else path * 40503 % len(position.weights)
            if depth + 1 < horizon:
                depth += 1
                position.taken[depth, 0], position.taken[depth, 1] = 0, path
            else:
                position.weights[path] += gain
                cost, survivors = cost + 1 + position.weights[path], survivors + 1
    return cost, survivors


@helper
def _has_the_structure(tree: Tree, values: Ints) -> bool:
    for row in range(1, 1 + tree.rows if tree.distinct or tree.same_order else 0):
        distinct = 0
        for at in range(row, len(values), tree.rows):
            is_new = True
            for earlier in range(row, at, tree.rows):
                is_new &= values[earlier] != values[at]
                for shift in range(1 - row, 0 if tree.same_order else 1 - row):
                    if (values[at] - values[earlier]) * (values[at + shift] - values[earlier + shift]) < 0:
                        return False
            distinct += is_new
        if 0 < tree.distinct < distinct:
            return False
    return _holds(tree.branches, values, tree.branches.of_the_class)


@helper
def _changed(tree: Tree, position: Position, entry: int) -> int:
    """A value near the entry's, or any, or that of the same place on another step."""
    palette, kind, chance = position.palette, _uniform(position), _uniform(position)
    if kind < 0.5:
        place = 0
        while place + 1 < len(palette) and palette[place] < position.values[entry]:
            place += 1
        return int(palette[min(max(place + (1, -1, 2, -2)[int(chance * 4)], 0), len(palette) - 1)])
    if kind < 0.8 and tree.distinct:
        return int(
            position.values[
                1 + (entry - 1 + int(chance * len(position.values)) * tree.rows) % (len(position.values) - 1)
            ]
        )
    return int(palette[int(chance * len(palette))])


@compiled
def anneal(tree: Tree, position: Position, work: int) -> int:
    """From the values that the position holds. With no work allowed, it only judges those."""
    values, position.work[0], position.work[1] = position.values, 0, 0
    for comparison in range(position.states.shape[1]):
        for place in range(1, position.states.shape[2]):
            position.states[0, comparison, place] = NO_RELIEF
    for path in range(len(position.weights) if work else 0):
        position.weights[path] = 0
    cost, survivors = _cost(tree, position, np.inf if work else 0.0, 0.0)
    while survivors and position.work[0] < work and not position.stop[0]:
        position.work[0] += _WORK_OF_A_TRY
        position.work[1] += 1
        number = position.work[1]
        if number % _FADE_EVERY == 0:
            for path in range(len(position.weights)):
                position.weights[path] *= _FADE
        if number % _GAIN_EVERY == 0:
            cost, survivors = _cost(tree, position, np.inf, 1 / survivors)
        one, other = 1 + int(_uniform(position) * (len(values) - 1)), 1 + int(_uniform(position) * (len(values) - 1))
        old, other_old = values[one], values[other]
        values[one] = _changed(tree, position, one)
        if _uniform(position) < 0.3:
            values[other] = _changed(tree, position, other)
        limit = cost * _uniform(position) ** _COLDNESS
        new, left = _cost(tree, position, limit, 0.0) if _has_the_structure(tree, values) else (np.inf, 0)
        if new <= limit:
            cost, survivors = new, left
        else:
            values[other], values[one] = other_old, old
    return NOT_FOUND if survivors or position.stop[0] or not _has_the_structure(tree, values) else FOUND
