"""Proves by a graph of states that no fair schedule has more than so many steps.

A state is all that decides which futures are fair: the envies, the allowances, and any clock or used pairs. The checker
works out each state itself, tries every allowed step from it, and demands a branch for each step that is fair. Two
paths may meet only if their states are the same, or become so by a renaming that leaves the question as it is. Every
branch leads to a later state, so there is no cycle. Thus each fair schedule is a path from the start, and none is
longer than the longest path.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any, Self

from ...market.fairness.ledgers import ledger_for
from ...market.fairness.rule_properties import Property, holds, may_swap_sides, treats_alike
from ...market.model.allowed import forbidden_pairs
from ...market.model.market import profile_index
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.renaming import Renaming
from ...market.model.rules import last_checkpoint
from ...market.support.deadline import check_limits
from ...market.support.errors import counted
from .parts import Checking, Keys
from .untrusted import checked_renaming, index, require, rows

if TYPE_CHECKING:
    from .stored_witnesses import StoredWitnesses


@dataclass(frozen=True)
class ByStates:
    """A file only says which step leads to which state. All else is worked out again here.

    A branch may also name a symmetry of the question, and then leads to the state that this makes of its own. Those two
    last equally long. On a menu the adversary follows `picks`.
    """

    steps: list[Step]
    states: list[list[list[object]]]  # each branch has the numbers of a step, a state, and perhaps a renaming
    renamings: list[Renaming]
    picks: list[int] | None
    witnesses: "StoredWitnesses | None"  # for MMS and PO

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket) -> Self:
        steps, states = (
            keys.steps("steps", played),
            [rows(each, "a state", 2, 3) for each in keys.entries("states", list)],
        )
        renamings, picks, witnesses = [], None, None
        if played.kind == "menu":
            picks = [index(pick, len(played.profiles), "profile") for pick in keys.take("picks", list)]
        elif keys.has("renamings"):
            renamings = [_symmetry(played, each) for each in keys.rows("renamings", 3)]
        require(states and (picks is None or len(picks) == len(states)), "states are missing")
        if any(each.is_about_the_whole for each in played.rules.requirements):
            from .stored_witnesses import StoredWitnesses

            witnesses = StoredWitnesses(played, keys.take("witnesses", dict))
        return cls(steps, states, renamings, picks, witnesses)

    def check_too_long(self, played: PlayedMarket, longest: int, checking: Checking) -> None:
        most = last_checkpoint(played.rules, self._longest_path(played))
        require(most == longest, f"the states allow {counted(most, 'fair step')}, not {longest}")

    def _longest_path(self, played: PlayedMarket) -> int:
        """No fair schedule is longer than this."""
        steps, states = self.steps, self.states

        @cache
        def allowed(profile: int) -> list[Step]:
            most = len(steps) + min(50_000, 500_000 // played.size[0])  # this bounds the work
            listed = list(islice(played.allowed_steps(profile), most + 1))
            require(len(listed) <= most, "far more steps are allowed than the file lists")
            return listed

        ledgers, keys, depths = {0: ledger_for(played, self.witnesses)}, dict[int, object](), [0] * len(states)
        for state, branches in enumerate(states):
            require(state in ledgers, f"no branch leads to state {state}")
            ledger, depth = ledgers.pop(state), depths[state]
            keys.pop(state, None)
            profile = self.picks[state] if self.picks else profile_index(played, depth)
            targets = {steps[index(step, len(steps), "step")]: rest for step, *rest in branches}
            followed = 0
            for step in allowed(profile):
                after = ledger.after(played.profiles[profile], step)
                if after.violations(step):
                    continue
                require(step in targets, f"state {state} has a fair step that no branch follows")
                written_target, *renaming = targets[step]
                target = index(written_target, len(states), "state")
                if renaming:
                    after = after.renamed(self.renamings[index(renaming[0], len(self.renamings), "renaming")])
                require(target > state, f"state {state} leads back to state {target}")
                key = after.key(), depth if played.kind == "steps" else None
                require(keys.setdefault(target, key) == key, f"different states are merged as state {target}")
                ledgers.setdefault(target, after)
                require(max(played.size) <= 200 or len(ledgers) * max(played.size) <= 10**6, "the states are too large")
                depths[target] = max(depths[target], depth + 1)
                followed += 1
            require(followed == len(branches), f"state {state} has a branch that is no allowed, fair step")
        return max(depths)


def _symmetry(played: PlayedMarket, written: Sequence[Any]) -> Renaming:  # of any shape
    """A renaming that leaves the values and the rules as they are. A history is part of the state, so it may move."""
    check_limits()
    renaming, rules = checked_renaming(written, played.size), played.rules
    require(may_swap_sides(rules) or not renaming.swap, "the sides are not treated alike, so they cannot be swapped")
    require(holds(rules, Property.INTERCHANGEABLE), "these rules tell the agents apart, so they cannot be renamed")
    require(treats_alike(played, renaming), "a renaming takes a dummy for an agent")
    require(all(renaming.profile(each) == each for each in played.exact.profiles), "a renaming changes the values")
    forbidden = tuple(sorted(forbidden_pairs(played.given, rules)))
    require(renaming.step(forbidden) == forbidden, "a renaming changes the forbidden pairs")
    return renaming
