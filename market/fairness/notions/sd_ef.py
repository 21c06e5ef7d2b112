"""SD-EFk, or ordinal EFk: for every c, another bundle has at most k more matches worth c or more than one's own."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, product

from ...model.values import Value
from .notion import Bundles, Comparison, Effect, Notion, other_bundles


class SdEnvyFree(Notion):
    """For each c this is EFk, with the value 1 for a match worth c or more and 0 for any other."""

    agents_are_interchangeable = True
    follows_from_both_views = True  # which are its two counts

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        def count(bundle: Sequence[Value], c: Value) -> int:
            return sum(value >= c for value in bundle)

        return all(
            count(theirs, c) <= count(bundles[i], c) + self.up_to
            for theirs in other_bundles(i, bundles)
            for c in theirs
        )

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        """A way for each guess at which matches are worth c or more. A value that comes again is guessed once."""
        for j in rivals:
            count, (my_places, their_places) = _numbered(bundles[i], bundles[j])
            for is_high in product((False, True), repeat=count):
                theirs = [value for value, place in zip(bundles[j], their_places) if is_high[place]]
                low = [value for value, place in zip(bundles[i], my_places) if not is_high[place]]
                surplus = len(theirs) - (len(bundles[i]) - len(low)) - self.up_to
                yield [surplus, *(one - other for one in theirs for other in low if surplus > 0)]

    def comparisons(self, side: int, i: int, agents: int, values: Collection[int]) -> Iterator[Comparison]:
        return (Comparison(side, i, j, least) for j in range(agents) if j != i for least in sorted(values))

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        assert comparison.least is not None
        if value < comparison.least:
            return 0, None
        return (1, 1) if holder == comparison.rival else (-1, None)

    def unit(self, scale: int, agents: int) -> int:
        return 1

    def subject(self, agent: str, rival: str | None, least: Value | None) -> str:
        return f"the lead of {rival} over {agent}, in {self.nouns.many} worth {least} or more to the latter"

    def about_the_allowance(self) -> str:
        return (
            f"Here an agent counts, for each number c, the {self.nouns.many} that it values at c or more. Its envy is "
            f"how many more of them the other's bundle has than its own, and the allowance is at most {self.up_to}."
        )

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        return (
            f"has {envy} fewer than {rival} of the {self.nouns.many} that it values at {least} or more, "
            f"and may have only {allowance} fewer"
        )


def _numbered(*bundles: Sequence[Value]) -> tuple[int, list[list[int]]]:
    """How many values there are, and the number of each match's.

    Unknown values cannot be compared, so two count as one only if they are the very same object. To count equal values
    apart is sound too, and only makes more guesses.
    """
    distinct: list[Value] = []
    for value in chain(*bundles):
        if not any(value is known for known in distinct):
            distinct.append(value)
    numbers = [[next(n for n, known in enumerate(distinct) if known is value) for value in each] for each in bundles]
    return len(distinct), numbers
