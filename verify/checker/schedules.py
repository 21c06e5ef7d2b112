"""Proves that a market can be kept fair: for so many steps by a schedule, or for ever by a lasso.

A schedule is played step by step. Each step must be allowed, and no envy may be above its allowance when fairness is
asked.

A lasso is a prefix, and a loop that is repeated for ever. Values are static, so every pass of the loop changes each
envy by the same amount, which must not be above 0. After one pass a bundle has seen every match that it will ever get,
so from then on no allowance falls. So two passes are played here, or one under plain EFk, whose allowance never falls.
If they are fair, every later step has no more envy and no less allowance than the same step of the pass before, and is
fair as well. The loop's length must be a multiple of every requirement's period, so that fairness is asked at the same
places in each pass. A requirement that is asked `separately` judges the same matches in every pass from the second on,
which is played.
"""

from dataclasses import dataclass, replace
from typing import Self

from ...market.fairness.ledgers import Ledger, ledger_for
from ...market.model.market import profile_index
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.rules import is_checkpoint, needs_a_horizon, period
from ...market.statements.proved import Loop, ProvedOfMarket
from ...market.support.errors import counted
from .parts import Checking, Keys
from .shares import Shared, Shares
from .untrusted import Rejected, require

_STEPS_OF_ALL_TIME = 48  # how far the second look follows a loop


@dataclass(frozen=True)
class FairSchedule:
    played: PlayedMarket
    steps: list[Step]

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket, length_key: str | None = None) -> Self:
        """If the file states the schedule's length too, `length_key` says where."""
        steps = keys.steps("schedule", played)
        if length_key:
            stated = keys.horizon(played.rules) if length_key == "horizon" else keys.take(length_key, int)
            require(stated == len(steps), f"the schedule has {counted(len(steps), 'step')}, not the length claimed")
        return cls(played, steps)

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        require(is_checkpoint(self.played.rules, len(self.steps)), "the schedule does not end at a checkpoint")
        play_fairly(self.played, fresh_ledger(self.played, checking.shares), self.steps, 0)
        return replace(claim, lasts=len(self.steps))


@dataclass(frozen=True)
class FairLasso:
    played: PlayedMarket
    prefix: list[Step]
    loop: list[Step]

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket) -> Self:
        lasso = cls(played, keys.steps("prefix", played), keys.steps("loop", played))
        require(lasso.loop, "the loop is empty")
        return lasso

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        """Once no allowance falls any more, a fair pass of the loop that raises no envy can be repeated."""
        played, prefix, loop = self.played, self.prefix, self.loop
        require(played.kind == "static", "a lasso needs a static market")
        require(not needs_a_horizon(played.rules), "these requirements are not about all time")
        require(len(loop) % period(played.rules) == 0, "the loop is no whole number of checkpoints long")
        ledger = fresh_ledger(played, checking.shares)
        play_fairly(played, ledger, prefix, 0)
        before = ledger.copy()
        play_fairly(played, ledger, prefix + loop * ledger.passes, len(prefix))
        for comparison in ledger.risen(before, loop):
            from ...market.fairness.faults import what_is_compared  # only for the words

            raise Rejected(f"the loop raises {what_is_compared(played, comparison)}")
        return replace(claim, lasts="forever", loop=Loop(len(prefix), len(loop)))

    def first_steps(self) -> list[Step]:
        """With several passes, so that an envy that grows has a chance to show."""
        return self.prefix + self.loop * max(3, _STEPS_OF_ALL_TIME // len(self.loop))


def fresh_ledger(played: PlayedMarket, shares: Shares) -> Ledger:
    """For showing that steps are fair."""
    for requirement in played.rules.requirements:
        if not requirement.definition:
            shares.uses(Shared.WITNESS_SEARCH if requirement.is_about_the_whole else Shared.RUNNING_SUMS)
    return ledger_for(played)


def play_fairly(played: PlayedMarket, ledger: Ledger, steps: list[Step], start: int) -> None:
    """Add the steps from `start` on to the ledger. Each must be allowed and fair."""
    for t, step in enumerate(steps[start:], start):
        profile = profile_index(played, t)
        ledger.add(played.profiles[profile], step)
        if ledger.violations(step) or played.barred_pairs(profile, step):
            from ...market.fairness.faults import first_fault  # only for the words

            raise Rejected(f"the schedule is unfair: {first_fault(played, steps)}")
