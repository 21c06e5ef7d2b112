"""EFk (Definition 2.1, for any k): no envy is left once at most k matches are removed.

Without negative values, those are the k best of the envied bundle. With them, one's own chores may go as well.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class EnvyFree(Notion):
    agents_are_interchangeable = True
    follows_from_efk = True
    follows_from_both_views = True

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        mine = bundles[i]
        return all(sum(theirs) - sum(mine) <= self.allowance(mine, theirs) for theirs in other_bundles(i, bundles))

    def allowance(self, mine: Sequence[Value], theirs: Sequence[Value]) -> Value:
        reliefs = sorted((relief for relief in self._reliefs(mine, theirs) if relief > 0), reverse=True)
        return self._allowed_envy(theirs, sum(reliefs[: self.up_to]))

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        for j in rivals:
            excess, up_to = self._excess(sum(bundles[i]), sum(bundles[j])), self.up_to
            if self.signed:
                reliefs = [*self._reliefs(bundles[i], bundles[j]), *[0] * up_to]
                yield (excess - sum(removed) for removed in combinations(reliefs, up_to))
            elif len(bundles[j]) > up_to:  # it is best to remove as many as one may
                yield (excess - sum(removed) for removed in combinations(self._reliefs((), bundles[j]), up_to))

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        rise = self._rise(comparison, holder, value)
        return rise, rise if rise > 0 else None

    def about_the_allowance(self) -> str:
        matches = f"at most one {self.nouns.one}" if self.up_to == 1 else f"at most {self.up_to} {self.nouns.many}"
        bundle = "either bundle" if self.signed else "the envied bundle"
        return (
            f"The allowance is the most that an agent can take off its envy by removing {matches} from {bundle}."
            f"{self._about_the_factor()}"
        )

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        up_to, nouns = self.up_to, self.nouns
        if not self.signed:
            removed = f"the best {nouns.one}" if up_to == 1 else f"the {up_to} best {nouns.many}"
        elif up_to == 1 and nouns.one == "chore":
            removed = "its heaviest chore"
        else:
            removed = f"{nouns.any_one if up_to == 1 else f'{up_to} {nouns.many}'} from either bundle"
        return f"{self._envies(rival, envy)}, and removing {removed} takes away only {allowance}"


def is_efk(i: int, bundles: Bundles, k: int) -> bool:
    mine = bundles[i]
    return all(sum(theirs) - sum(mine) <= _best_removal(mine, theirs, k) for theirs in other_bundles(i, bundles))


def _best_removal(mine: Sequence[Value], theirs: Sequence[Value], k: int) -> Value:
    reliefs = [value for value in theirs if value > 0] + [-value for value in mine if value < 0]
    return sum(sorted(reliefs, reverse=True)[:k])
