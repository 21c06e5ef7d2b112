"""The steps that the rules allow."""

from collections.abc import Iterator, Sequence

from ..support.deadline import check_limits
from .values import Value

Options = Sequence[Sequence[int]]  # for each left agent, the partners that it may have


def best_assignment(weights: Sequence[Sequence[Value]]) -> tuple[list[int], Options]:
    """A maximum-weight perfect matching, and the tight pairs: the optimal matchings are those within them."""
    partner, slack = priced_assignment(weights)
    return partner, [[k for k, short in enumerate(row) if not short] for row in slack]


def priced_assignment(weights: Sequence[Sequence[Value]]) -> tuple[list[int], list[list[Value]]]:
    """A maximum-weight perfect matching, and each pair's slack: any other weighs less by the sum of its slacks.

    The Hungarian method. Its answer is confirmed by duality before it is returned.
    """
    n = len(weights)
    left_price = [max(row) for row in weights]
    right_price: list[Value] = [0] * n
    partner, owner = [-1] * n, [-1] * n
    for root in range(n):
        check_limits()
        distance = [left_price[root] + right_price[k] - weights[root][k] for k in range(n)]
        via, unreached, reached = [root] * n, list(range(n)), []
        while True:
            k = min(unreached, key=lambda k: (distance[k], owner[k] >= 0))
            if (i := owner[k]) < 0:
                break
            unreached.remove(k)
            reached.append(k)
            base, row = distance[k] + left_price[i], weights[i]
            for other in unreached:
                if (through := base + right_price[other] - row[other]) < distance[other]:
                    distance[other], via[other] = through, i
        left_price[root] -= distance[k]
        for other in reached:
            right_price[other] += distance[k] - distance[other]
            left_price[owner[other]] -= distance[k] - distance[other]
        while k >= 0:
            i = owner[k] = via[k]
            partner[i], k = k, partner[i]

    slack = [[left_price[i] + price - w for price, w in zip(right_price, weights[i])] for i in range(n)]
    if sorted(partner) != list(range(n)) or any(min(slack[i]) < 0 or slack[i][partner[i]] for i in range(n)):
        raise ArithmeticError("the assignment failed its optimality check")
    return partner, slack


def usable_pairs(options: Options, partner: Sequence[int]) -> Options:
    """The options that occur in some perfect matching, given one such matching."""
    owner = {k: i for i, k in enumerate(partner)}
    reach = [sum(1 << owner[k] for k in row) for row in options]
    for middle in range(len(reach)):
        check_limits()
        bit, onward = 1 << middle, reach[middle]
        reach = [mask | onward if mask & bit else mask for mask in reach]
    return [[k for k in row if reach[owner[k]] >> i & 1] for i, row in enumerate(options)]


def heaviest(totals: Sequence[Sequence[Value]], mode: str) -> Options:
    """The pairs of the steps with the greatest total."""
    if mode != "rounds":
        best = max(map(max, totals))
        return [[k for k, total in enumerate(row) if total == best] for row in totals]
    partner, tight = best_assignment(totals)
    return usable_pairs(tight, partner)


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
