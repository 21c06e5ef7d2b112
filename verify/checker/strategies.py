"""Proves that a market can be kept fair whatever profiles an adversary picks from its menu.

A strategy is a list of states, each with a reply to every profile. A state here is a set of bounds: no envy is higher
than this, and no allowance lower. `standings` says how those are written.

Each reply is played from the bounds themselves, which is the worst case. It must be allowed and fair, and must end
within the bounds of the state that it names. A real play that is within a state's bounds then stays fair too, and is
within the next state's. The start is within the first state's bounds, so by induction every play is fair.
"""

import re
from collections import deque
from fractions import Fraction

from ...market.fairness.ledgers import Ledger, ledger_for
from ...market.formats.stored import stored_steps
from ...market.model.arguments import checked_horizon
from ...market.model.played import PlayedMarket
from ...market.model.values import Value, exact, simplest
from ...market.support.deadline import Deadline, check_limits
from .standings import standings_for
from .untrusted import Rejected, Untrusted, entries, field, index, only_keys, require, rows


def check_survival(played: PlayedMarket, survival: Untrusted, longest: int, deadline: Deadline) -> None:
    only_keys(survival, {"steps", "states"}, '"survival"')
    check_strategy(played, survival, checked_horizon(longest), deadline)


def stored_amount(number: object) -> Value:
    """An envy is a sum of values, and so may have more digits than any one of them."""
    check_limits()
    if isinstance(number, str) and re.fullmatch(r"-?[0-9]{1,4100}(/[1-9][0-9]{0,3100})?", number):
        return simplest(Fraction(number))
    return number if type(number) is int else exact(number)


def check_strategy(played: PlayedMarket, document: Untrusted, horizon: int | None, deadline: Deadline) -> None:
    """The replies stay fair for `horizon` steps, or for ever."""
    require(played.kind == "menu", "a strategy needs a menu")
    standings = standings_for(played)
    steps, states = stored_steps(played, field(document, "steps", list)), entries(document, "states", dict)
    for written in states:
        only_keys(written, {"envy", "replies"}, "a state of a strategy")
        covered = len(entries(written, "envy", list)) == standings.rows
        require(covered, "a state does not cover every pair")
    start = ledger_for(played)
    bounds = [[list(map(stored_amount, row)) for row in field(state, "envy", list)] for state in states]

    def within(ledger: "Ledger", state: int) -> bool:
        return all(a <= b for row, limits in zip(standings.of(ledger), bounds[state]) for a, b in zip(row, limits))

    require(within(start, index(0, len(states), "state")), "the first state does not hold at the start")
    reached, queue = {0}, deque([(0, 0)] if horizon != 0 else [])  # breadth first: each at its least depth
    while queue:
        deadline.check()
        state, depth = queue.popleft()
        ledger, replies = standings.ledger_at(bounds[state]), rows(states[state].get("replies"), '"replies"', 2)
        if ledger is None:
            raise Rejected("a state is unfair, or its amounts are not those of a bundle")
        require(len(replies) == len(played.profiles), f"state {state} does not answer every profile")
        for profile, (number, target) in enumerate(replies):
            step = steps[index(number, len(steps), "step")]
            require(
                not played.barred_pairs(profile, step),
                f"a reply in state {state} lacks maximum weight, or is forbidden",
            )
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
