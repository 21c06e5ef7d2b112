"""MaxWeightMatching of Algorithm 1: all the maximum-weight perfect matchings, as options to pick from."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from random import Random
from typing import TYPE_CHECKING

from ..market.model.matchings import best_assignment
from ..market.model.profile import Profile
from ..market.model.rules import Rules
from ..market.model.steps import allowed_steps
from .state import TooManyToList

if TYPE_CHECKING:
    from .history import Array

_LISTED_UP_TO = 5


class MaxWeightMatchings(TooManyToList[Sequence[int]]):
    """Each matching gives every left agent's partner."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile

    def __iter__(self) -> Iterator[Sequence[int]]:
        if len(self.profile.left) <= _LISTED_UP_TO:
            yield from _listed(self.profile)
            return
        yield (first := tuple(_best(self._totals())))
        yield from (other for other in _all(self.profile) if other != first)

    def draw(self, random: Random) -> Sequence[int]:
        n = len(self.profile.left)
        rows, columns = random.sample(range(n), n), random.sample(range(n), n)
        shuffled = _best(self._totals()[rows][:, columns])
        return [columns[k] for _, k in sorted(zip(rows, shuffled))]

    def _totals(self) -> "Array":
        left, right = self.profile.arrays
        totals: Array = left + right.T
        return totals


def _all(profile: Profile) -> Iterator[tuple[int, ...]]:
    return (tuple(k for _, k in step) for step in allowed_steps(profile, Rules(max_weight=True)))


@lru_cache(maxsize=4096)
def _listed(profile: Profile) -> tuple[tuple[int, ...], ...]:
    return tuple(_all(profile))


def _best(totals: "Array") -> list[int]:
    """With two weights this is a maximum matching of the good pairs (equation 1): O(n^2.5), by Hopcroft-Karp."""
    good = totals == totals.max()
    if len(totals) < 50 or not (good | (totals == totals.min())).all():
        return best_assignment(totals.tolist())[0]
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    partners: list[int] = maximum_bipartite_matching(csr_array(good), perm_type="column").tolist()
    unmatched = iter(sorted(set(range(len(partners))) - set(partners)))
    return [k if k >= 0 else next(unmatched) for k in partners]
