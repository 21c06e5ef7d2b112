"""Renaming agents, and swapping equal sides."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from math import factorial
from typing import NamedTuple

from .profile import Profile, Step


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

    def agent(self, side: int, i: int) -> tuple[int, int]:
        return side ^ self.swap, (self.right if side else self.left)[i]

    def inverse(self) -> "Renaming":
        left, right = (tuple(sorted(range(len(order)), key=order.__getitem__)) for order in (self.left, self.right))
        return Renaming(right, left, True) if self.swap else Renaming(left, right, False)

    def then(self, other: "Renaming") -> "Renaming":
        sides = (self.left, self.right)
        left, right = (tuple(other.agent(side ^ self.swap, i)[1] for i in sides[side]) for side in (0, 1))
        return Renaming(left, right, self.swap != other.swap)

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
