"""How many markets a class has up to renaming, by Burnside's lemma. It shares nothing with the enumeration.

The number of markets up to renaming is the mean, over all renamings, of the number of markets that a renaming leaves
unchanged. That number depends only on the lengths of the renaming's cycles. A census compares it with the number of
markets that it has listed, which would expose one that was skipped or listed twice.
"""

from collections import Counter
from collections.abc import Iterator
from math import comb, factorial, gcd, prod

from ...market.classes.market_class import MarketClass, finite_values
from ...market.model.renaming import renaming_count


def _partitions(total: int, most: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for part in range(min(total, most), 0, -1):
        yield from ((part, *rest) for rest in _partitions(total - part, part))


def _cycle_types(n: int) -> list[tuple[tuple[int, ...], int]]:
    """Each cycle type of n things, with the number of permutations that have it."""
    return [
        (
            cycles,
            factorial(n) // prod(length**times * factorial(times) for length, times in Counter(cycles).items()),
        )
        for cycles in _partitions(n, n)
    ]


def class_count(markets: MarketClass, slots: int = 1, swap: bool = True) -> int:
    """`slots` is the number of profiles in each market. With `swap`, equal sides may change places."""
    (n, m), values = markets.size, len(finite_values(markets)) ** slots
    if markets.identical:  # a multiset of values for each side
        left, right = comb(values + m - 1, m), comb(values + n - 1, n)
        return int(values) if markets.symmetric else comb(left + 1, 2) if n == m and swap else left * right
    per_pair = values if markets.symmetric else values**2
    fixed = sum(
        many * more * per_pair ** sum(gcd(a, b) for a in rows for b in columns)
        for rows, many in _cycle_types(n)
        for columns, more in _cycle_types(m)
    )
    # A renaming that swaps the sides, done twice, permutes the left side; n! of them give each permutation.
    for cycles, many in _cycle_types(n) if n == m and swap else ():
        orbits = sum(gcd(a, b) for a in cycles for b in cycles)
        if markets.symmetric:
            orbits = (orbits + sum(a % 2 for a in cycles)) // 2
        fixed += factorial(n) * many * values**orbits
    return int(fixed // renaming_count(markets.size, swap))
