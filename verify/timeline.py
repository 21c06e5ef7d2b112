"""Envy and allowance after every step of a schedule, for those who draw it."""

from collections.abc import Sequence
from heapq import nlargest
from typing import NamedTuple

from ..market.fairness import notion_of
from ..market.model.bare_market import profile_index
from ..market.model.played import PlayedMarket
from ..market.model.profile import Step
from ..market.model.rivals import rivals
from ..market.model.values import Value


class Gap(NamedTuple):
    envy: Value
    allowance: Value

    @property
    def unfair(self) -> bool:
        return self.envy > self.allowance


Moment = dict[tuple[int, int, int], Gap]  # by (side, envier, envied)


def timeline(played: PlayedMarket, steps: Sequence[Step]) -> list[Moment]:
    ledger, moments = notion_of(played.rules).Ledger(played.size, played.rules), []
    for t, step in enumerate(steps):
        ledger.add(played.exact.profiles[profile_index(played, t)], step)
        moments.append({pair: Gap(ledger.envy(*pair), ledger.allowance(*pair)) for pair in rivals(played.size)})
    return moments


def tightest_pairs(moments: Sequence[Moment], count: int) -> list[tuple[int, int, int]]:
    """Those that become unfair first, and then those that are envious most often."""

    def tightness(pair: tuple[int, int, int]) -> tuple[int, int]:
        gaps = [moment[pair] for moment in moments]
        first = next((t for t, gap in enumerate(gaps) if gap.unfair), len(gaps))
        return -first, sum(gap.envy > 0 for gap in gaps)

    return nlargest(count, moments[0] if moments else (), key=tightness)
