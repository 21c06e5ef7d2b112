"""Proves that every sequence of a class can be kept fair if it is known in advance, for one length or for all.

After some steps, many fair states can be reached. `levels` says what a state is. A *position* is a set of states with a
reading of the clock. Say that a sequence *covers* a position if each of its states is matched by one that the sequence
can reach fairly, and that is nowhere higher.

The empty sequence covers position 0. Suppose that a sequence covers a position P, and one more profile comes. The file
names a position Q and a renaming for this case. For each state of Q, the checker finds a fair step from a state of P
whose renamed result is nowhere higher. So the longer sequence, once renamed, covers Q. The renaming of a sequence is
again one of the class, and lasts just as long. By induction every sequence has a renaming that covers some position.
No position is empty, so each sequence has a fair schedule.

An endless sequence then has fair schedules of every length, and so by König's lemma an endless one.
"""

from collections import deque
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from operator import le
from typing import Any, NamedTuple, Self

from ....market.classes.market_class import MarketClass, profile_count
from ....market.classes.parts import LARGEST_MENU
from ....market.fairness.rule_properties import Property, holds, may_swap_sides
from ....market.model.renaming import Renaming
from ....market.model.rules import Rules
from ....market.statements.proved import ProvedOfClass, length_of
from ..levels import Change, Levels, State
from ..parts import Checking, Keys
from ..shares import Shared
from ..untrusted import Rejected, checked_renaming, index, require
from .two_values import menus_for


class ListedPosition(NamedTuple):
    clock: int
    states: list[State]
    following: list[list[object]]  # for each profile: the number of a position, and that of a renaming


@dataclass(frozen=True)
class ByPositions:
    horizon: int | None
    positions: list[ListedPosition]
    renamings: list[list[Any]]  # of any shape

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        positions = []
        for written in keys.entries("positions", dict):
            position = keys.within(written, "a position")
            states = position.rows("states")
            require(all(type(level) is int for state in states for level in state), "a level is no whole number")
            clock, following = position.take("clock", int), position.rows("next", 2)
            positions.append(ListedPosition(clock, list(map(tuple, states)), following))
            position.require_all_taken()
        return cls(horizon, positions, keys.rows("renamings", 3))

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        markets, rules, positions = claim.markets, claim.rules, self.positions
        checking.shares.uses(Shared.RUNNING_SUMS, Shared.CLASS_RULES)
        levels = _levels_of(markets, rules)
        orders = [levels.order_after(_symmetry(markets, rules, each)) for each in self.renamings]
        require(positions and all(each.states for each in positions), "a position is missing, or is empty")
        is_whole = all(len(state) == len(levels.start) for each in positions for state in each.states)
        require(is_whole, "a state does not have exactly one number for each level")
        holds_at_first = all(all(map(le, levels.start, state)) for state in positions[0].states)
        require(positions[0].clock == 0 and holds_at_first, "the first position does not hold at the start")
        profiles, after = range(len(levels.played.profiles)), lru_cache(2**18)(levels.after)

        @cache
        def changes(profile: int) -> set[Change]:
            return {levels.change(profile, step) for step in levels.played.allowed_steps(profile)}

        reached, queue = {0}, deque([(0, 0)] if self.horizon != 0 else [])  # breadth first: each at its least depth
        while queue:
            number, depth = queue.popleft()
            (clock, states, following), is_last = positions[number], depth + 1 == self.horizon
            require(is_last or len(following) == len(profiles), f"position {number} does not answer every profile")
            for profile in profiles:
                checking.deadline.check()
                results = {after(state, change, clock) for state in states for change in changes(profile)}
                fair = [result for result in results if result is not None]
                require(fair, f"profile {profile} leaves no fair step from position {number}")
                if is_last:
                    continue
                target = index(following[profile][0], len(positions), "position")
                order = orders[index(following[profile][1], len(orders), "renaming")]
                renamed = [[result[place] for place in order] for result in fair]
                is_covered = all(any(all(map(le, ours, each)) for ours in renamed) for each in positions[target].states)
                is_in_time = positions[target].clock == levels.clock_after(clock)
                require(
                    is_covered and is_in_time, f"profile {profile} does not lead from position {number} to {target}"
                )
                if target not in reached:
                    reached.add(target)
                    queue.append((target, depth + 1))
        return replace(claim, lasts=length_of(self.horizon))


def _levels_of(markets: MarketClass, rules: Rules) -> Levels:
    require(markets.dynamic == "offline", "positions are about values that are known in advance")
    require(holds(rules, Property.COMPARISONS), "positions are about running sums, and so not about MMS or PO")
    if not (menus := menus_for(markets, rules)):
        raise Rejected("no finite menu stands for the real values of this class")
    require(is_within_reach(menus.wider, rules), "the class is too large for positions")
    return Levels(*menus.views(rules))


def is_within_reach(markets: MarketClass, rules: Rules) -> bool:
    """Whether its profiles and the steps can be listed."""
    is_small = max(markets.size) <= 6 or (rules.mode == "time" and max(markets.size) <= 12)
    return is_small and profile_count(markets) <= LARGEST_MENU


def _symmetry(markets: MarketClass, rules: Rules, written: list[Any]) -> Renaming:  # of any shape
    """It renames no dummy. Any such renaming takes the class to itself, so only the rules need be asked."""
    renaming = checked_renaming(written, markets.size)
    moves_nobody = not renaming.swap and all(list(order) == sorted(order) for order in renaming[:2])
    require(moves_nobody or holds(rules, Property.INTERCHANGEABLE), "these rules tell the agents apart")
    require(may_swap_sides(rules) or not renaming.swap, "the sides are not treated alike, so they cannot be swapped")
    require(not (markets.one_sided and renaming.swap), "agents cannot be swapped with items")
    return renaming
