"""The perfect matchings within some pairs, where trying all n! is too slow."""

from collections.abc import Iterator

from .matchings import best_assignment
from .steps import Options


def perfect_matchings(options: Options) -> Iterator[tuple[int, ...]]:
    """Each perfect matching within the options, in order, with polynomial time between two of them."""
    n = len(options)
    allowed = [set(row) for row in options]
    start, _ = best_assignment([[int(k in row) for k in range(n)] for row in allowed])
    stack = [(0, start)] if all(k in row for k, row in zip(start, allowed)) else []
    while stack:
        row, partner = stack.pop()
        if row >= n - 1:
            yield tuple(partner)
            continue
        # `row` can take a partner whose holder can move on, along a chain that ends at row's own partner.
        moves: dict[int, tuple[int, int] | None] = {partner[row]: None}
        freed = [partner[row]] if len(options[row]) > 1 else []
        for k in freed:
            for i in range(row + 1, n):
                if partner[i] not in moves and k in allowed[i]:
                    moves[partner[i]] = (i, k)
                    freed.append(partner[i])
        for k in sorted(allowed[row].intersection(moves), reverse=True):
            changed = partner.copy()
            changed[row] = k
            while move := moves[k]:
                i, k = move
                changed[i] = k
            stack.append((row + 1, changed))
