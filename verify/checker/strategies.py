"""Proves that a market can be kept fair whatever profiles an adversary picks from its menu.

A strategy is a list of states, each with a reply to every profile. A state here is a set of bounds: no envy is higher
than this, and no allowance lower. `standings` says how those are written.

Each reply is played from the bounds themselves, which is the worst case. It must be allowed and fair, and must end
within the bounds of the state that it names. A real play that is within a state's bounds then stays fair too, and is
within the next state's. The start is within the first state's bounds, so by induction every play is fair.
"""

from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ...market.fairness.ledgers import Ledger
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.rules import checked_horizon
from ...market.model.values import Value
from ...market.statements.proved import ProvedOfMarket, length_of
from .parts import Checking, Keys
from .schedules import fresh_ledger
from .standings import standings_for
from .untrusted import Rejected, index, require, stored_amount


class StrategyState(NamedTuple):
    bounds: list[list[Value]]
    replies: list[list[object]]  # for each profile: the number of a step, and that of the next state


def read_states(keys: Keys) -> list[StrategyState]:
    states = []
    for written in keys.entries("states", dict):
        state = keys.within(written, "a state of a strategy")
        bounds = [list(map(stored_amount, row)) for row in state.entries("envy", list)]
        states.append(StrategyState(bounds, state.rows("replies", 2)))
        state.require_all_taken()
    return states


@dataclass(frozen=True)
class FairStrategy:
    """The replies stay fair for `horizon` steps, or for ever."""

    played: PlayedMarket
    horizon: int | None
    steps: list[Step]
    states: list[StrategyState]

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket) -> Self:
        return cls(played, keys.horizon(played.rules), keys.steps("steps", played), read_states(keys))

    @classmethod
    def of_survival(cls, keys: Keys, played: PlayedMarket) -> Self:
        """How the scheduler lasts until the adversary wins."""
        require(played.kind == "menu", "only a menu has an adversary")
        survival, longest = keys.within(keys.take("survival", dict), '"survival"'), keys.take("longest", int)
        strategy = cls(played, checked_horizon(longest), survival.steps("steps", played), read_states(survival))
        survival.require_all_taken()
        return strategy

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        played, horizon, steps, states = self.played, self.horizon, self.steps, self.states
        require(played.kind == "menu", "a strategy needs a menu")
        standings, start = standings_for(played), fresh_ledger(played, checking.shares)
        require(all(len(state.bounds) == standings.rows for state in states), "a state does not cover every pair")

        def within(ledger: Ledger, state: int) -> bool:
            rows = zip(standings.of(ledger), states[state].bounds)
            return all(amount <= bound for row, bounds in rows for amount, bound in zip(row, bounds))

        require(within(start, index(0, len(states), "state")), "the first state does not hold at the start")
        reached, queue = {0}, deque([(0, 0)] if horizon != 0 else [])  # breadth first: each at its least depth
        while queue:
            checking.deadline.check()
            state, depth = queue.popleft()
            ledger, replies = standings.ledger_at(states[state].bounds), states[state].replies
            if ledger is None:
                raise Rejected("a state is unfair, or its amounts are not those of a bundle")
            require(len(replies) == len(played.profiles), f"state {state} does not answer every profile")
            for profile, (number, written_target) in enumerate(replies):
                step = steps[index(number, len(steps), "step")]
                is_allowed = not played.barred_pairs(profile, step)
                require(is_allowed, f"a reply in state {state} lacks maximum weight, or is forbidden")
                after = ledger.after(played.profiles[profile], step)
                require(not after.violations(step), f"a reply in state {state} is unfair")
                if depth + 1 != horizon:
                    target = index(written_target, len(states), "state")
                    require(within(after, target), f"state {state} does not lead to {target}")
                    if target not in reached:
                        reached.add(target)
                        queue.append((target, depth + 1))
        return replace(claim, lasts=length_of(horizon))
