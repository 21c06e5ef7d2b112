"""A refutation: a graph of states that follows every fair step.

A file only says which step leads to which state. What a state is, which steps are allowed and which
of them are fair is all recomputed here.
"""

from collections.abc import Hashable
from functools import cache
from itertools import islice
from typing import Any

from ...market.fairness.ledger import Ledger
from ...market.model.market import Market, in_integers, profile_index
from ...market.model.profile import Step
from ...market.model.rules import Rules, as_played
from ...market.model.schedule import indexed
from ...market.model.steps import allowed_steps
from ...market.support.deadline import Deadline
from .reject import field, index, require


def longest_possible(market: Market, rules: Rules, document: Any, deadline: Deadline) -> int:
    """No fair schedule is longer than this. On a menu, that is so if the adversary follows `picks`."""
    played, _ = in_integers(as_played(market, rules))
    steps = indexed(market, rules, field(document, "steps", list))
    states = field(document, "states", list)
    picks = field(document, "picks", list) if market.kind == "menu" else None
    require(states and (picks is None or len(picks) == len(states)), "states are missing")

    @cache
    def allowed(profile: int) -> list[Step]:
        # Every first step is fair, so the file of a static market lists them all. This bounds the work.
        listed = list(islice(allowed_steps(played.profiles[profile], rules), len(steps) + 50_001))
        require(len(listed) <= len(steps) + 50_000, "far more steps are allowed than the file lists")
        return listed

    ledgers = {0: Ledger(played.size, rules.up_to)}
    keys: dict[int, Hashable] = {}
    depths = [0] * len(states)
    for state, branches in enumerate(states):
        deadline.check()
        require(state in ledgers, f"no branch leads to state {state}")
        ledger, depth = ledgers.pop(state), depths[state]
        keys.pop(state, None)
        profile = index(picks[state], len(played.profiles), "profile") if picks else profile_index(played, depth)
        targets = {steps[index(step, len(steps), "step")]: target for step, target in branches}
        followed = 0
        for step in allowed(profile):
            after = ledger.after(played.profiles[profile], step)
            if after.violations(step):
                continue
            require(step in targets, f"state {state} has a fair step that no branch follows")
            target = index(targets[step], len(states), "state")
            require(target > state, f"state {state} leads back to state {target}")
            key = after.key(), depth if market.kind == "steps" else None
            require(keys.setdefault(target, key) == key, f"different states are merged as state {target}")
            ledgers.setdefault(target, after)
            depths[target] = max(depths[target], depth + 1)
            followed += 1
        require(followed == len(branches), f"state {state} has a branch that is no allowed, fair step")
    return max(depths)
