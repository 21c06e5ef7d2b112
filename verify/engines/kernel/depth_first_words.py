"""The depth-first search of explicit/depth_first.py for static markets, compiled, on states packed into 64-bit words.

Nothing is allocated per market. Callers must see to it that no field can overflow: see `Workspace`.
"""

from typing import Any

import numpy as np

from ....market.support.compiled import compiled

FOREVER, HORIZON, TOO_MANY_STATES, TOO_DEEP, STOPPED = -1, -2, -3, -4, -5
# Places in the array of settings and results:
BITS, WORDS, UP_TO, MAX_WEIGHT, TOP, STOP, LENGTH, LOOP_FROM = range(8)
_UNSETTLED = -1
word = np.uint64


@compiled
def load(left: Any, right: Any, steps: Any, settings: Any, pairs: Any, moves: Any, weights: Any) -> int:
    """Pack the gain and the own value of each allowed step into `moves`, and return their number."""
    n, m = left.shape
    bits, words = settings[BITS], settings[WORDS]
    pairs[:] = 0
    place, shift = 0, 0
    for side in range(2):
        values = left if side == 0 else right
        agents, partners = values.shape
        across, along = (m, 1) if side == 0 else (1, m)
        for i in range(agents):
            for j in range(agents):
                if i != j:
                    for k in range(partners):
                        packed = word(values[i, k]) << word(shift)
                        pairs[j * across + k * along, place] |= packed
                        pairs[i * across + k * along, words + place] |= packed
                    shift += bits
                    if shift + bits > 64:
                        place, shift = place + 1, 0
    best = 0
    if settings[MAX_WEIGHT]:
        totals = weights[len(steps) :]
        for i in range(n):
            for k in range(m):
                totals[i * m + k] = left[i, k] + right[k, i]
        for step in range(len(steps)):
            weight = 0
            for match in range(steps.shape[1]):
                weight += totals[steps[step, match]]
            weights[step] = weight
            best = max(best, weight)
    count = 0
    for step in range(len(steps)):
        if not settings[MAX_WEIGHT] or weights[step] == best:
            for w in range(2 * words):
                total = word(0)
                for match in range(steps.shape[1]):
                    total += pairs[steps[step, match], w]
                moves[count, w] = total
            count += 1
    return count


@compiled
def field_ones(bits: int) -> Any:
    ones = word(0)
    for shift in range(0, 65 - bits, bits):
        ones |= word(1) << word(shift)
    return ones


@compiled
def advance(states: Any, old: int, new: int, moves: Any, move: int, words: int, guards: Any, bits: int) -> Any:
    """Write the state after a move to `states[new]`, which may be `states[old]`, and return its hash."""
    digest = word(0)
    for w in range(words):
        gain, own, fewer = moves[move, w], moves[move, words + w], states[old, w]
        states[new, w] = value = fewer + gain - own
        digest = (digest ^ value) * word(0x9E3779B97F4A7C15)
        for place in range(words + w, states.shape[1], words):
            level = states[old, place]
            kept = level + gain
            larger = ((kept | guards) - fewer) & guards
            states[new, place] = value = (kept ^ ((kept ^ fewer) & (larger - (larger >> word(bits - 1))))) - own
            digest = (digest ^ (digest >> word(32)) ^ value) * word(0x9E3779B97F4A7C15)
            fewer = level
    return digest >> word(34)


@compiled
def is_fair(states: Any, state: int, moves: Any, move: int, words: int, guards: Any) -> bool:
    last, ceiling = states.shape[1] - words, guards + (guards >> word(1))
    for w in range(words):
        room = ceiling + moves[move, words + w]
        if (
            (room - moves[move, w] - states[state, last + w]) | (room - states[state, last - words + w])
        ) & guards != guards:
            return False
    return True


@compiled
def no_more_envy(states: Any, state: int, ancestor: int, words: int, guards: Any) -> bool:
    for w in range(words):  # noqa: SIM110
        if ((states[ancestor, w] | guards) - states[state, w]) & guards != guards:
            return False
    return True


@compiled
def repeats(lasso: Any, moves: Any, settings: Any, states: Any) -> bool:
    """Whether a known lasso (length, start of the loop, moves) is fair for the loaded market as well."""
    bits, words = settings[BITS], settings[WORDS]
    guards = field_ones(bits) << word(bits - 1)
    states[0] = guards >> word(1)
    for t in range(lasso[0]):
        if t == lasso[1]:
            for w in range(words):
                states[1, w] = states[0, w]
        if not is_fair(states, 0, moves, lasso[2 + t], words, guards):
            return False
        advance(states, 0, 0, moves, lasso[2 + t], words, guards, bits)
    return lasso[0] > 0 and no_more_envy(states, 0, 1, words, guards)


@compiled
def decide(
    moves: Any,
    count: int,
    horizon: int,
    settings: Any,
    states: Any,
    notes: Any,
    table: Any,
    stack: Any,
    order: Any,
) -> int:
    """The length of the longest fair schedule, or one of the negative codes.

    The schedule or lasso is left in `stack[:settings[LENGTH], 1]`. `table` must be zero, and is left so.
    """
    bits, words = settings[BITS], settings[WORDS]
    ones = field_ones(bits)
    guards = ones << word(bits - 1)
    bias, top_bit = guards >> word(1), word(bits - 1)
    near = bias - word(settings[TOP]) * ones
    capacity, mask = len(table) // 2, len(table) - 1
    # notes[state]: how long it lasts if it is dead, its best move, its slot, the round that left it unsettled.
    # stack[depth]: the state, the move taken, the moves still to try, the best height, whether it was cut.
    states[0] = bias
    notes[0, 0], notes[0, 2] = _UNSETTLED, 0
    used, result, limit, cuts, turn = 1, TOO_DEEP, min(16, len(stack) - 1), 4, 0
    depth, entering, searching = -1, True, True
    while searching:
        if depth < 0:
            turn += 1
            depth, entering, cuts_left = 0, True, cuts
            stack[0, 0] = 0
        here = stack[depth, 0]
        if entering:
            # List the fair moves, the one that leaves the least envy last.
            fair = 0
            for move in range(count):
                if is_fair(states, here, moves, move, words, guards):
                    total = word(0)
                    for w in range(words):
                        envy = (states[here, w] + moves[move, w] - moves[move, words + w]) | guards
                        over, close = (envy - bias) & guards, (envy - near) & guards
                        total += word(3) * ((envy - bias) & (over - (over >> top_bit)))
                        total += (envy - near) & (close - (close >> top_bit))
                    tension = ((total * ones) >> word((64 // bits - 1) * bits)) & ((word(1) << top_bit) - word(1))
                    key = np.int64(min(tension, word(1 << 40))) << 16 | move
                    place = fair
                    while place > 0 and order[depth, place - 1] < key:
                        order[depth, place] = order[depth, place - 1]
                        place -= 1
                    order[depth, place] = key
                    fair += 1
            stack[depth, 2], stack[depth, 3], stack[depth, 4] = fair, 0, 0
            entering = False
        if stack[depth, 2] == 0:
            height, was_cut = stack[depth, 3], stack[depth, 4]
            if was_cut:
                notes[here, 3] = turn
            else:
                notes[here, 0] = height
            depth -= 1
            if depth < 0 and not was_cut:
                result, searching = height, False
                settings[LENGTH], depth = 0, -1
                break
        else:
            if settings[STOP] or used == capacity:
                result = STOPPED if settings[STOP] else TOO_MANY_STATES
                break
            stack[depth, 2] -= 1
            move = stack[depth, 1] = order[depth, stack[depth, 2]] & 0xFFFF
            slot = np.int64(advance(states, here, used, moves, move, words, guards, bits)) & mask
            while table[slot]:
                same = True
                for w in range(states.shape[1]):
                    if states[table[slot], w] != states[used, w]:
                        same = False
                        break
                if same:
                    break
                slot = (slot + 1) & mask
            if not table[slot]:
                table[slot] = used
                notes[used, 0], notes[used, 2], notes[used, 3] = _UNSETTLED, slot, 0
                used += 1
            child = table[slot]
            height, was_cut = notes[child, 0], 0
            if height == _UNSETTLED:
                for ancestor in range(depth, -1, -1):
                    if no_more_envy(states, child, stack[ancestor, 0], words, guards):
                        result, searching = FOREVER, False
                        settings[LENGTH], settings[LOOP_FROM] = depth + 1, ancestor
                        break
                if not searching:
                    break
            if 0 <= horizon <= depth + 1 + max(height, 0):
                result, here = HORIZON, child
                settings[LENGTH] = depth + 1
                break
            if height == _UNSETTLED:
                if depth + 1 < limit and notes[child, 3] != turn:
                    depth, entering = depth + 1, True
                    stack[depth, 0] = child
                    continue
                was_cut = 1
                cuts_left -= depth + 1 == limit
        if depth >= 0:
            if height >= stack[depth, 3]:
                stack[depth, 3], notes[stack[depth, 0], 1] = height + 1, stack[depth, 1]
            stack[depth, 4] |= was_cut
        if depth < 0 or cuts_left == 0:
            if limit == len(stack) - 1:
                break
            depth, limit, cuts = -1, min(2 * limit, len(stack) - 1), 2 * cuts

    # Dead states can be chained into a schedule that is longer than the stack can hand back.
    if result >= len(stack) or (result == HORIZON and horizon >= len(stack)):
        result = TOO_DEEP
    if result >= 0 or result == HORIZON:
        for t in range(settings[LENGTH], result if result >= 0 else horizon):
            stack[t, 1] = move = notes[here, 1]
            slot = np.int64(advance(states, here, capacity, moves, move, words, guards, bits)) & mask
            while True:
                here, same = table[slot], True
                for w in range(states.shape[1]):
                    same = same and states[here, w] == states[capacity, w]
                if same:
                    break
                slot = (slot + 1) & mask
        settings[LENGTH] = result if result >= 0 else horizon
    for state in range(used):
        table[notes[state, 2]] = 0
    return result
