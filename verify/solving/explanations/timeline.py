"""Envy and allowance after every step of a schedule, for those who draw it."""

from collections.abc import Sequence
from heapq import nlargest

from ....market.fairness.comparisons import Comparisons
from ....market.fairness.faults import in_values
from ....market.fairness.ledgers import Ledger, ledger_for
from ....market.fairness.mms_and_po.whole_ledgers import ShareLedger
from ....market.fairness.notions.notion import Comparison, Gap
from ....market.fairness.rule_properties import EFK_FORM, holds
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket, blocks_of
from ....market.model.profile import Step, rivals
from ....market.model.rules import judged_sides
from ....market.model.values import Value

Moment = dict[Comparison, Gap]


def timeline(played: PlayedMarket, steps: Sequence[Step]) -> list[Moment]:
    """At the start, which is after any history, and then after each step."""
    rules, ledger = played.rules, ledger_for(played)
    pairs = [Comparison(*pair) for pair in rivals(played.size) if pair[0] in judged_sides(rules)]
    if not holds(rules, EFK_FORM):
        pairs = [each._replace(requirement=n) for n, block in enumerate(blocks_of(played)) for each in _compared(block)]
    moments = [{each: gap_of(played, ledger, each) for each in pairs}]
    for t, step in enumerate(steps):
        ledger.add(played.profiles[profile_index(played, t)], step)
        is_asked = [requirement.is_asked(t + 1) for requirement in rules.requirements]
        moments.append({each: gap_of(played, ledger, each, is_asked[each.requirement]) for each in pairs})
    return moments


def _compared(block: PlayedMarket) -> list[Comparison]:
    return ShareLedger(block).agents if block.requirement.is_mms else Comparisons(block).all


def gap_of(played: PlayedMarket, ledger: Ledger, comparison: Comparison, is_judged: bool = True) -> Gap:
    envy, allowance = ledger.envy(comparison), ledger.allowance(comparison)
    return Gap(in_values(played, comparison, envy), in_values(played, comparison, allowance), is_judged)


def tightest_pairs(moments: Sequence[Moment], count: int) -> list[Comparison]:
    """Those whose envy goes furthest above its allowance, and then those that are envious most often.

    The one that is unfair first is always among them, since the verdict names it.
    """

    def tightness(pair: Comparison) -> tuple[Value, int]:
        gaps = [moment[pair] for moment in moments]
        excess = max((gap.envy - gap.allowance for gap in gaps if gap.unfair), default=0)
        return excess, sum(gap.envy > 0 for gap in gaps)

    tightest = nlargest(count, moments[0] if moments else (), key=tightness)
    first = next((pair for moment in moments for pair, gap in moment.items() if gap.unfair), None)
    return tightest if first is None or first in tightest or count < 2 else [*tightest[:-1], first]
