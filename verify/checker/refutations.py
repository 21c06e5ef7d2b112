"""Proves that no fair schedule is longer than the one, or the strategy, that has just been checked.

There is one of three reasons: a graph of states (`states`), a DRAT proof (`formulas/`), or a bound (`bounds`).

Where fairness is asked only at the end, `order` takes the steps in another order, and a step that leaves an envy beyond
mending counts as unfair at once. market/fairness/one_shot.py says why that is sound.
"""

from dataclasses import dataclass, replace
from typing import Protocol, Self

from ...market.fairness.one_shot import as_one_shot, is_one_shot
from ...market.model.played import PlayedMarket
from ...market.model.rules import next_checkpoint
from ...market.statements.proved import ProvedOfMarket
from .parts import Checking, Keys
from .shares import Shared
from .untrusted import index, require


class Reason(Protocol):
    def check_too_long(self, played: PlayedMarket, longest: int, checking: Checking) -> None:
        """That no fair schedule reaches the next step, after `longest`, at which fairness is asked."""


@dataclass(frozen=True)
class NoLonger:
    played: PlayedMarket  # in the order in which the reason takes its steps
    longest: int
    reason: Reason

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket, *, is_a_game: bool) -> Self:
        require(is_a_game or played.kind != "menu", "a menu has an adversary, and no single schedule")
        if not is_a_game and keys.has("order"):
            played = _in_order(played, keys.take("order", list))
        return cls(played, keys.take("longest", int), _reason(keys, played))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        if self.played.cuts_off:
            checking.shares.uses(Shared.SLACK)
        self.reason.check_too_long(self.played, self.longest, checking)
        return replace(claim, fails_at=next_checkpoint(self.played.rules, self.longest))


def _reason(keys: Keys, played: PlayedMarket) -> Reason:
    if played.kind != "menu" and keys.has("bound"):
        from .bounds import ByCounts

        return ByCounts.read(keys)
    if played.kind != "menu" and keys.has("proof"):
        from .formulas.schedule_formula import ByProof

        return ByProof(keys.entries("proof", str), keys.size())
    from .states import ByStates

    return ByStates.read(keys, played)


def _in_order(played: PlayedMarket, order: list[object]) -> PlayedMarket:
    require(is_one_shot(played.rules), "the order of the steps matters in this question")
    (steps,), is_static = played.rules.requirements[0].at, played.kind == "static"
    numbers = [index(number, min(steps, len(played.profiles)), "step") for number in order]
    require(sorted(numbers) == list(range(0 if is_static else steps)), '"order" does not have each step once')
    return as_one_shot(played, numbers)
