"""Seeded random markets of each of the paper's classes, and two families of counterexamples."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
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

Family = Literal[
    "additive", "binary", "symmetric", "symmetric-binary", "symmetric-cycles", "two-agents", "groups", "bits"
]
FAMILIES: tuple[Family, ...] = get_args(Family)
_FIXED = {
    "groups": "a groups market has one group for each left agent, all of one size: for example --size 3x9",
    "bits": "a bits market has d times 2^d agents a side: --size 2x2, 8x8, 24x24, 64x64, 160x160 and so on",
}


def generate(
    family: Family,
    size: str | Sequence[int],
    *,
    values: str | Iterable[object] | None = None,
    steps: int | None = None,
    seed: int = 0,
) -> Market:
    """A random market, which is the same for the same `seed`. With `steps`, its values change on each step.

    The families are `additive`, `binary`, `symmetric`, `symmetric-binary`, `symmetric-cycles` and `two-agents`. The
    further families `groups` and `bits` are not random: they are the counterexamples of docs/results.md.

    >>> from ef1.market import generate, is_symmetric
    >>> market = generate("symmetric-binary", "3x3", seed=1)
    >>> market.size, is_symmetric(market)
    ((3, 3), True)
    """
    shape = parse_size(size, limits.AGENTS)
    pool = family_values(family, shape, values, steps)
    check_size(*shape, steps or 1)
    return drawn_market(family, shape, pool, steps, Random(checked_seed(seed)).randrange)


def fits(family: Family, size: tuple[int, int]) -> bool:
    n, m = size
    if family == "groups":
        return m % n == 0
    if family == "bits":
        return n == m == _bits_for(n) << _bits_for(n)
    return family != "two-agents" or 2 in size


def _bits_for(agents: int) -> int:
    return next(d for d in count(1) if d << d >= agents)


def family_values(
    family: Family, size: tuple[int, int], values: str | Iterable[object] | None, steps: int | None
) -> tuple[Value, ...]:
    """The values to draw from, once the request is seen to fit the family."""
    if family not in FAMILIES:
        raise InputError(f"the family must be one of {', '.join(FAMILIES)}, not {shown(family)}")
    if family in _FIXED:
        if values is not None or steps is not None:
            raise InputError(f"{family} has one static market of each size, so --values and --steps do not apply")
        if not fits(family, size):
            raise InputError(_FIXED[family])
        return 0, 1
    binary = family in ("binary", "symmetric-binary", "symmetric-cycles")
    pool = parse_values(values) or ((0, 1) if binary else tuple(range(11)))
    if binary and (len(pool) != 2 or pool[1] != 1):
        raise InputError("binary values are a and 1, with a below 1: for example --values 1/2,1")
    if family == "symmetric-cycles" and pool != (0, 1):
        raise InputError("symmetric-cycles markets have the values 0 and 1")
    if not fits(family, size):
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
    if family == "groups":
        return _opposed(size, size[0], lambda i, group: i == group)
    if family == "bits":
        return _opposed(size, _bits_for(size[0]), lambda i, group: i >> group & 1 == 1)
    if family == "symmetric-cycles":
        return assemble([_only_symmetric_cycles(size, below)])
    entries = size[0] * size[1] * (1 if family.startswith("symmetric") else 2)
    profiles = [profile_from(size, [pool[below(len(pool))] for _ in range(entries)]) for _ in range(steps or 1)]
    return assemble(profiles, "steps" if steps else "static")


def _opposed(size: tuple[int, int], groups: int, likes: Callable[[int, int], bool]) -> Market:
    """The right side is in equal groups. A left agent likes a group, or else that group likes it."""
    n, m = size
    left = tuple(tuple(int(likes(i, k * groups // m)) for k in range(m)) for i in range(n))
    return assemble([Profile(left, tuple(tuple(1 - value for value in column) for column in zip(*left)))])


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
