"""A strategy on a menu: a set of states that the scheduler need never leave, whatever the adversary picks.

A state bounds, for each pair and r = 0..K, the envy less the r best matches. After any step these amounts
are non-decreasing functions of the amounts before it, so what works at the bounds works below them.
"""

import re
from collections import deque
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import sub

from ...market.fairness.efk.ledger import Ledger
from ...market.formats.stored import stored_number, stored_steps
from ...market.model.horizons import checked_horizon
from ...market.model.played import PlayedMarket
from ...market.model.rivals import rivals
from ...market.model.rules import Rules
from ...market.model.values import Value, simplest
from ...market.support.deadline import Deadline, checkpoint
from .untrusted import Untrusted, field, index, only_keys, require


def check_survival(played: PlayedMarket, survival: Untrusted, longest: int, deadline: Deadline) -> None:
    only_keys(survival, {"steps", "states"}, '"survival"')
    check_strategy(played, survival, checked_horizon(longest), deadline)


def _amount(number: object) -> Value:
    """An envy is a sum of values, and so may have more digits than any one of them."""
    checkpoint()
    if isinstance(number, str) and re.fullmatch(r"-?[0-9]{1,4100}(/[1-9][0-9]{0,3100})?", number):
        return simplest(Fraction(number))
    return number if type(number) is int else stored_number(number)


def check_strategy(played: PlayedMarket, document: Untrusted, horizon: int | None, deadline: Deadline) -> None:
    """The replies stay fair for `horizon` steps, or for ever."""
    require(played.kind == "menu", "a strategy needs a menu")
    rules, scale = played.rules, played.scale
    steps, states = stored_steps(played, field(document, "steps", list)), field(document, "states", list)
    for state in states:
        only_keys(state, {"envy", "replies"}, "a state of a strategy")
        covered = len(field(state, "envy", list)) == sum(n * (n - 1) for n in played.size)
        require(covered, "a state does not cover every pair")
    start = Ledger(played.size, rules)
    pairs = rivals(played.size) if states else []
    bounds = [[[simplest(_amount(n) * scale) for n in pair] for pair in field(state, "envy", list)] for state in states]

    def within(ledger: Ledger, state: int) -> bool:
        for (side, i, j), limits in zip(pairs, bounds[state]):
            best = (*ledger.best[side][j][i], *[0] * rules.up_to)
            if any(a > b for a, b in zip(accumulate(best, sub, initial=ledger.envy(side, i, j)), limits)):
                return False
        return True

    require(within(start, index(0, len(states), "state")), "the first state does not hold at the start")
    reached, queue = {0}, deque([(0, 0)] if horizon != 0 else [])  # breadth first: each at its least depth
    while queue:
        deadline.check()
        state, depth = queue.popleft()
        ledger, replies = _at_bounds(played, rules, bounds[state]), field(states[state], "replies", list)
        require(len(replies) == len(played.profiles), f"state {state} does not answer every profile")
        for profile, (number, target) in enumerate(replies):
            step = steps[index(number, len(steps), "step")]
            require(not played.barred_pairs(profile, step), f"a reply in state {state} lacks maximum weight")
            after = ledger.after(played.profiles[profile], step)
            require(not after.violations(step), f"a reply in state {state} is unfair")
            if depth + 1 != horizon:
                require(
                    within(after, index(target, len(states), "state")),
                    f"state {state} does not lead to {target}",
                )
                if target not in reached:
                    reached.add(target)
                    queue.append((target, depth + 1))


def _at_bounds(played: PlayedMarket, rules: Rules, bounds: list[list[Value]]) -> Ledger:
    ledger = Ledger(played.size, rules)
    ledger.worth = [[row.copy() for row in side] for side in ledger.worth]
    ledger.best = [[row.copy() for row in side] for side in ledger.best]
    for (side, i, j), amounts in zip(rivals(played.size), bounds):
        best = [more - less for more, less in pairwise(amounts)]
        possible = len(best) == rules.up_to and best == sorted(best, reverse=True) and best[-1] >= 0
        require(possible and amounts[-1] <= 0, "a state is unfair, or its amounts are not those of a bundle")
        ledger.worth[side][j][i], ledger.best[side][j][i] = amounts[0], tuple(best)
    return ledger
