"""Seeded random markets of each of the paper's classes."""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Literal, get_args

from ..model.arguments import checked_seed
from ..model.market import Market, assemble
from ..model.profile import Profile
from ..model.values import Value
from ..support import limits
from ..support.errors import InputError, shown, whole_number
from ..support.limits import check_size
from .market_class import parse_size, parse_values, profile_from

Family = Literal["additive", "binary", "symmetric", "symmetric-binary", "symmetric-cycles", "two-agents"]
FAMILIES: tuple[Family, ...] = get_args(Family)


def generate(
    family: Family,
    size: str | Sequence[int],
    *,
    values: str | Iterable[object] | None = None,
    steps: int | None = None,
    seed: int = 0,
) -> Market:
    """A random market. With `steps` it is dynamic, with fresh values on every step.

    >>> generate("symmetric-binary", "3x3", seed=1) == generate("symmetric-binary", "3x3", seed=1)
    True
    """
    shape = parse_size(size, limits.AGENTS)
    pool = family_values(family, shape, values, steps)
    check_size(*shape, steps or 1)
    return drawn_market(family, shape, pool, steps, Random(checked_seed(seed)).randrange)


def family_values(
    family: Family, size: tuple[int, int], values: str | Iterable[object] | None, steps: int | None
) -> tuple[Value, ...]:
    """The values to draw from, once the request is seen to fit the family."""
    if family not in FAMILIES:
        raise InputError(f"the family must be one of {', '.join(FAMILIES)}, not {shown(family)}")
    binary = family in ("binary", "symmetric-binary", "symmetric-cycles")
    pool = parse_values(values) or ((0, 1) if binary else tuple(range(11)))
    if binary and (len(pool) != 2 or pool[1] != 1):
        raise InputError("binary values are a and 1, with a below 1: for example --values 1/2,1")
    if family == "symmetric-cycles" and pool != (0, 1):
        raise InputError("symmetric-cycles markets have the values 0 and 1")
    if family == "two-agents" and 2 not in size:
        raise InputError("a two-agents market has two agents on one side: for example --size 2x5")
    if steps is not None:
        whole_number(steps, "--steps", 1, limits.STEPS)
        if family in ("symmetric-cycles", "two-agents"):
            raise InputError(f"{family} markets are static, so --steps does not apply")
    return pool


def drawn_market(
    family: Family,
    size: tuple[int, int],
    pool: Sequence[Value],
    steps: int | None,
    below: Callable[[int], int],
) -> Market:
    """A market of the family, with every choice made by `below(n)`, a number in range(n)."""
    if family == "symmetric-cycles":
        return assemble([_only_symmetric_cycles(size, below)])
    entries = size[0] * size[1] * (1 if family.startswith("symmetric") else 2)
    profiles = [profile_from(size, [pool[below(len(pool))] for _ in range(entries)]) for _ in range(steps or 1)]
    return assemble(profiles, "steps" if steps else "static")


def _only_symmetric_cycles(size: tuple[int, int], below: Callable[[int], int]) -> Profile:
    """Mutual likes inside random groups, and one-sided likes wherever they close no cycle."""
    from networkx.utils import UnionFind

    n, m = size
    left, right = [[0] * m for _ in range(n)], [[0] * n for _ in range(m)]
    groups = 1 + below(min(n, m))
    group = [below(groups) for _ in range(n + m)]
    connected: UnionFind[int] = UnionFind()
    pairs = [(i, k) for i in range(n) for k in range(m)]
    for i, k in pairs:
        if group[i] == group[n + k] and below(2):
            left[i][k] = right[k][i] = 1
            connected.union(i, n + k)
    for _ in range(n + m):
        i, k = pairs[below(len(pairs))]
        if connected[i] != connected[n + k] and (direction := below(3)):
            left[i][k], right[k][i] = int(direction == 1), int(direction == 2)
            connected.union(i, n + k)
    return Profile(tuple(map(tuple, left)), tuple(map(tuple, right)))
