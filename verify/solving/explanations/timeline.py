"""Envy and allowance after every step of a schedule, for those who draw it."""

from collections.abc import Sequence
from heapq import nlargest
from typing import NamedTuple

from ....market.fairness.comparisons import Comparisons
from ....market.fairness.faults import in_values
from ....market.fairness.ledgers import Ledger, ledger_for
from ....market.fairness.notions.notion import Comparison
from ....market.fairness.rule_properties import EFK_FORM, holds
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.profile import Step, rivals
from ....market.model.rules import is_checkpoint, judged_sides
from ....market.model.values import Value


class Gap(NamedTuple):
    envy: Value
    allowance: Value
    is_judged: bool = True

    @property
    def unfair(self) -> bool:
        return self.is_judged and self.envy > self.allowance


Moment = dict[Comparison, Gap]


def timeline(played: PlayedMarket, steps: Sequence[Step]) -> list[Moment]:
    """At the start, which is after any history, and then after each step."""
    rules, ledger = played.rules, ledger_for(played)
    pairs = [Comparison(*pair) for pair in rivals(played.size) if pair[0] in judged_sides(rules)]
    compared = pairs if holds(rules, EFK_FORM) else Comparisons(played).all
    moments = [{each: gap_of(played, ledger, each) for each in compared}]
    for t, step in enumerate(steps):
        ledger.add(played.profiles[profile_index(played, t)], step)
        moments.append({each: gap_of(played, ledger, each, is_checkpoint(rules, t + 1)) for each in compared})
    return moments


def gap_of(played: PlayedMarket, ledger: Ledger, comparison: Comparison, is_judged: bool = True) -> Gap:
    envy, allowance = ledger.envy(comparison), ledger.allowance(comparison)
    return Gap(in_values(played, comparison, envy), in_values(played, comparison, allowance), is_judged)


def tightest_pairs(moments: Sequence[Moment], count: int) -> list[Comparison]:
    """Those that become unfair first, and then those that are envious most often."""

    def tightness(pair: Comparison) -> tuple[int, int]:
        gaps = [moment[pair] for moment in moments]
        first = next((t for t, gap in enumerate(gaps) if gap.unfair), len(gaps))
        return -first, sum(gap.envy > 0 for gap in gaps)

    return nlargest(count, moments[0] if moments else (), key=tightness)
