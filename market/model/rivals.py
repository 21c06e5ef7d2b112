"""Who can envy whom."""

from itertools import permutations


def rivals(size: tuple[int, int]) -> list[tuple[int, int, int]]:
    """Every (side, i, j) with two different agents of one side."""
    return [(side, i, j) for side in (0, 1) for i, j in permutations(range(size[side]), 2)]
