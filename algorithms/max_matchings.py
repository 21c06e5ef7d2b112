"""MaxWeightMatching of Algorithm 1: all the maximum-weight perfect matchings, as options to pick from."""

from collections.abc import Iterator
from functools import lru_cache
from random import Random
from typing import TYPE_CHECKING

from ..market.model.allowed import allowed_steps
from ..market.model.matchings import best_assignment
from ..market.model.profile import Profile, Step
from ..market.model.rules import Rules
from .picking import TooManyToList

if TYPE_CHECKING:
    from ..market.support.array_types import Whole

_LISTED_UP_TO = 5  # agents a side, whose at most 120 rounds can simply be listed


class MaxWeightMatchings(TooManyToList[Step]):
    def __init__(self, profile: Profile) -> None:
        if profile.size[0] != profile.size[1]:
            raise ValueError("a perfect matching needs equal sides")
        self.profile = profile

    def __iter__(self) -> Iterator[Step]:
        if len(self.profile.left) <= _LISTED_UP_TO:
            yield from (
                _listed(self.profile) if type(self.profile) is Profile else _all(self.profile)
            )  # symbols have no hash
            return
        yield (first := tuple(enumerate(_best(self._totals()))))
        yield from (other for other in _all(self.profile) if other != first)

    def draw(self, random: Random) -> Step:
        n = len(self.profile.left)
        rows, columns = random.sample(range(n), n), random.sample(range(n), n)
        shuffled = _best(self._totals()[rows][:, columns])
        return tuple((i, columns[k]) for i, k in sorted(zip(rows, shuffled)))

    def _totals(self) -> "Whole":
        from ..market.model.arrays import arrays_of

        left, right = arrays_of(self.profile)
        totals: Whole = left + right.T
        return totals


def _all(profile: Profile) -> Iterator[Step]:
    return allowed_steps(profile, Rules(max_weight=True))


@lru_cache(maxsize=4096)
def _listed(profile: Profile) -> tuple[Step, ...]:
    return tuple(_all(profile))


def _best(totals: "Whole") -> list[int]:
    """With two weights this is a maximum matching of the good pairs (equation 1): O(n^2.5), by Hopcroft-Karp."""
    good = totals == totals.max()
    if len(totals) < 50 or not (good | (totals == totals.min())).all():
        return best_assignment(totals.tolist())[0]
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    partners: list[int] = maximum_bipartite_matching(csr_array(good), perm_type="column").tolist()
    unmatched = iter(sorted(set(range(len(partners))) - set(partners)))
    return [k if k >= 0 else next(unmatched) for k in partners]
