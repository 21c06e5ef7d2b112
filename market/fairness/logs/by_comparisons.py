"""Go through a whole schedule under any notion, in exact Python numbers."""

from bisect import insort
from collections.abc import Sequence
from itertools import accumulate
from operator import neg

from ...model.market import profile_index
from ...model.played import PlayedMarket
from ...model.profile import Profile, Step
from ...model.values import simplest, unscaled
from ...support.deadline import check_limits
from ..ledgers import ComparisonLedger
from .findings import Findings, Judged, Unfairness


class _AllReliefs(ComparisonLedger):
    """It also keeps every relief, the greatest first, which tells how many removals an envy needs."""

    def __init__(self, played: PlayedMarket) -> None:
        self._has_k = played.requirement.has_k
        self._offered: dict[int, list[int]] = {}
        super().__init__(played)

    def add(self, profile: Profile, step: Step) -> None:
        super().add(profile, step)
        for pair in step if self._has_k else ():
            for number, _, relief in self.comparisons.effects(profile, pair):
                if relief:
                    insort(self._offered.setdefault(number, []), relief, key=neg)

    def least_up_to(self) -> int | None:
        if not self._has_k:
            return None
        envious = ((number, envy) for number, envy in enumerate(self.envies) if envy > 0)
        return max((self._removals(number, envy) for number, envy in envious), default=0)

    def _removals(self, number: int, envy: int) -> int:
        return next(k for k, relief in enumerate(accumulate(self._offered[number]), 1) if relief >= envy)


def findings_by_comparisons(played: PlayedMarket, steps: Sequence[Step]) -> Findings:
    ledger, findings = _AllReliefs(played), Findings()
    units = [ledger.comparisons.notion.unit(played.scale, agents) for agents in played.size]
    for t, step in enumerate(steps):
        check_limits()
        ledger.add(played.profiles[profile_index(played, t)], step)
        if not played.requirement.is_asked(t + 1):
            continue
        unfair = []
        for each in (ledger.comparisons.all[number] for number in sorted(ledger.unfair)):
            envy, allowance = (unscaled(n, units[each.side]) for n in (ledger.envy(each), ledger.allowance(each)))
            unfair.append(Unfairness(t + 1, each, envy, allowance))
            findings.note(unfair[-1])
        pairs = {found.comparison[:3] for found in unfair}  # SD-EFk has several comparisons for one pair
        agents = {(found.comparison.side, found.comparison.agent) for found in unfair}
        worst = simplest(max((found.excess for found in unfair), default=0))
        findings.first = findings.first or next(iter(unfair), None)
        findings.steps.append(Judged(t + 1, len(pairs), len(agents), worst, ledger.least_up_to()))
        findings.unfair_steps.update(agents)
    return findings
