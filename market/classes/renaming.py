"""Markets up to renaming agents and, where the sides are equal, swapping the sides."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations
from math import factorial, prod
from typing import NamedTuple

from ..model.bare_market import BareMarket
from ..model.profile import Profile, Step
from ..model.values import Value
from ..support.deadline import checkpoint


class Renaming(NamedTuple):
    """Left agent i becomes `left[i]` and right agent k becomes `right[k]`; then the sides may swap."""

    left: Sequence[int]
    right: Sequence[int]
    swap: bool

    def step(self, step: Step) -> Step:
        """The image of a step. Dummies, who come after the real agents, keep their places."""
        left, right = self.left, self.right
        pairs = ((left[i] if i < len(left) else i, right[k] if k < len(right) else k) for i, k in step)
        return tuple(sorted((k, i) if self.swap else (i, k) for i, k in pairs))

    def profile(self, profile: Profile) -> Profile:
        rows, columns = (sorted(range(len(order)), key=order.__getitem__) for order in (self.left, self.right))
        left = tuple(tuple(profile.left[i][k] for k in columns) for i in rows)
        right = tuple(tuple(profile.right[k][i] for i in rows) for k in columns)
        return Profile(right, left) if self.swap else Profile(left, right)


def renamings(size: tuple[int, int]) -> Iterator[Renaming]:
    n, m = size
    swaps = (False, True) if n == m else (False,)
    for swap in swaps:
        for left in permutations(range(n)):
            yield from (Renaming(left, right, swap) for right in permutations(range(m)))


def renaming_count(size: tuple[int, int], swap: bool = True) -> int:
    n, m = size
    return factorial(n) * factorial(m) * (2 if n == m and swap else 1)


Form = tuple[tuple[tuple[tuple[Value, Value], ...], ...], ...]


def canonical(market: BareMarket, swap: bool = True) -> tuple[Form, int]:
    """A form that exactly the renamings of a market share, and how many different markets those are."""
    n, m = market.size
    least: Form | None = None
    ties = 0
    for side in (0, 1) if n == m and swap else (int(n < m),):
        rows = [
            [tuple((p.sides[side][i][k], p.sides[1 - side][k][i]) for p in market.profiles) for k in range(min(n, m))]
            for i in range(max(n, m))
        ]
        for order in permutations(range(min(n, m))):
            checkpoint()
            form = tuple(sorted(tuple(row[k] for k in order) for row in rows))
            if least is None or form < least:
                least, ties = form, 0
            ties += form == least
    assert least is not None
    automorphisms = ties * prod(map(factorial, Counter(least).values()))
    return least, renaming_count(market.size, swap) // automorphisms


def same_up_to_renaming(one: BareMarket, other: BareMarket) -> bool:
    """Whether two small markets differ only by renaming agents or swapping equal sides."""
    return (one.size, one.kind) == (other.size, other.kind) and canonical(one)[0] == canonical(other)[0]
