"""Proves that every market of a class can be kept fair, by counting the matches that a bundle can have.

The counts are those of market/classes/class_rules.py, which says why each is enough.
"""

from dataclasses import dataclass, replace

from ....market.classes.class_rules import bundles_can_stay_small, is_trivial
from ....market.statements.proved import ProvedOfClass, length_of
from ..parts import Checking
from ..untrusted import require


@dataclass(frozen=True)
class NobodyIsEnvied:
    horizon: int | None

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        require(is_trivial(claim.markets, claim.rules, self.horizon), "the claim is not trivial")
        return replace(claim, lasts=length_of(self.horizon))


@dataclass(frozen=True)
class BundlesStaySmall:
    horizon: int | None

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        can_stay_small = bundles_can_stay_small(claim.markets, claim.rules, self.horizon)
        require(can_stay_small, "some bundle must be too large to be removed whole")
        return replace(claim, lasts=length_of(self.horizon))
