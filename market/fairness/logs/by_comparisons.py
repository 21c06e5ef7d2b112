"""Go through a whole schedule under any notion, in exact Python numbers."""

from bisect import insort
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from operator import neg

from ...model.market import profile_index
from ...model.played import PlayedMarket, block_of
from ...model.profile import Profile, Step
from ...model.requirements import Requirement
from ...model.rules import is_checkpoint
from ...model.values import simplest, unscaled
from ...support.deadline import check_limits
from ..ledgers import ComparisonLedger, RunningLedger
from ..mms_and_po.whole_ledgers import ShareLedger
from ..notions import notions_of
from ..notions.notion import Comparison
from .findings import Findings, Judged, Unfairness


class _AllReliefs(ComparisonLedger):
    """It also keeps every relief, the greatest first, which tells how many removals an envy needs."""

    def __init__(self, played: PlayedMarket) -> None:
        self._has_k = played.requirement.has_k
        self._offered: dict[int, list[int]] = {}
        super().__init__(played)

    def forget_if_due(self) -> None:
        super().forget_if_due()
        if self.requirement.starts_afresh(self.clock):
            self._offered = {}

    def _add_matches(self, profile: Profile, step: Step) -> None:
        super()._add_matches(profile, step)
        for pair in step if self._has_k else ():
            for number, _, relief in self.comparisons.effects(profile, pair):
                if relief:
                    insort(self._offered.setdefault(number, []), relief, key=neg)

    def least_up_to(self) -> int:
        envious = ((number, envy) for number, envy in enumerate(self.envies) if envy > 0)
        return max((self._removals(number, envy) for number, envy in envious), default=0)

    def _removals(self, number: int, envy: int) -> int:
        return next(k for k, relief in enumerate(accumulate(self._offered[number]), 1) if relief >= envy)


def with_a_k(requirement: Requirement) -> Requirement | None:
    """EF is EFk with a k of 0."""
    return (
        replace(requirement, fairness="ef")
        if requirement.fairness == "ef0"
        else requirement
        if requirement.has_k
        else None
    )


def findings_by_comparisons(played: PlayedMarket, steps: Sequence[Step]) -> Findings:
    """Under several requirements, a pair is unfair if it is so under any that is asked then."""
    requirements, findings = played.rules.requirements, Findings()
    counting = list(filter(None, map(with_a_k, requirements)))
    blocks = {each: block_of(played, each, minds_repeats=False) for each in {*requirements, *counting}}
    ledgers = {each: _AllReliefs(block) for each, block in blocks.items() if not each.is_about_the_whole}
    shares = {each: ShareLedger(block) for each, block in blocks.items() if each.is_mms}
    for t, step in enumerate(steps, 1):
        check_limits()
        for kept in chain[RunningLedger](ledgers.values(), shares.values()):
            kept.add(played.profiles[profile_index(played, t - 1)], step)
        if not is_checkpoint(played.rules, t):
            continue
        unfair = []
        for number, (requirement, notion) in enumerate(zip(requirements, notions_of(played.rules))):
            if not (ledger := ledgers.get(requirement) or shares.get(requirement)):  # PO has no measure
                continue
            for each in (found for found in ledger.violations(step) if isinstance(found, Comparison)):
                unit = notion.unit(played.scale, played.size[each.side])
                envy, allowance = unscaled(ledger.envy(each), unit), unscaled(ledger.allowance(each), unit)
                unfair.append(Unfairness(t, each._replace(requirement=number), envy, allowance))
                findings.note(unfair[-1])
        pairs = {found.comparison[:3] for found in unfair}  # SD-EFk has several comparisons for one pair
        agents = {(found.comparison.side, found.comparison.agent) for found in unfair}
        worst = simplest(max((found.excess for found in unfair), default=0))
        least_up_to = max((ledgers[each].least_up_to() for each in counting if each.is_asked(t)), default=None)
        findings.first = findings.first or next(iter(unfair), None)
        findings.steps.append(Judged(t, len(pairs), len(agents), worst, least_up_to))
        findings.unfair_steps.update(agents)
    return findings
