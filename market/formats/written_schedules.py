"""From a schedule in users' names to legal steps by index."""

from collections.abc import Sequence

from ..model.bare_market import BareMarket, Names
from ..model.played import names_with_dummies
from ..model.profile import SIDES, Pair, Step
from ..model.rules import Rules
from ..support import limits
from ..support.errors import InputError, shown
from .names import as_name, suggestion


def indexed(market: BareMarket, rules: Rules, schedule: object) -> list[Step]:
    """The steps of a schedule, by the agents' places in the market as played."""
    if not isinstance(schedule, list | tuple):
        raise InputError(f"a schedule is a list of steps, not {shown(schedule)}")
    if len(schedule) > limits.STEPS:
        raise InputError(f"the schedule has {len(schedule):,} steps; the limit is {limits.STEPS:,}")
    names = names_with_dummies(market, rules)
    places = [{name: index for index, name in enumerate(side)} for side in names]

    def find(side: int, name: object) -> int:
        if not isinstance(name, str | int) or isinstance(name, bool):
            raise InputError(f"{shown(name)} is not a name")
        if (text := as_name(name)) not in places[side]:
            raise InputError(f"{shown(text)} is no {SIDES[side]} agent{suggestion(text, names[side])}")
        return places[side][text]

    steps = []
    for number, step in enumerate(schedule, 1):
        try:
            if not isinstance(step, list | tuple) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in step):
                raise InputError(f"expected a list of [left name, right name] pairs, not {shown(step)}")
            pairs = [(find(0, one), find(1, other)) for one, other in step]
            if rules.mode == "rounds" and len(pairs) < len(names[0]):
                pairs = _with_lone_dummy(market.size, pairs)
            steps.append(legal_step(names, rules, pairs))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
    return steps


def legal_step(names: Names, rules: Rules, pairs: Sequence[Pair]) -> Step:
    """The pairs in order, if they are one match (time) or a perfect matching (rounds)."""
    if rules.mode == "time":
        if len(pairs) != 1:
            raise InputError(f"a step over time is exactly one match, and this has {len(pairs)}")
        return (pairs[0],)
    for side in (0, 1):
        matched: set[int] = set()
        for pair in pairs:
            if pair[side] in matched:
                raise InputError(f"{SIDES[side]} agent {shown(names[side][pair[side]])} is matched twice")
            matched.add(pair[side])
    if len(pairs) < len(names[0]):
        idle = names[0][min(set(range(len(names[0]))) - {i for i, _ in pairs})]
        raise InputError(f"a round is a perfect matching, and left agent {shown(idle)} is unmatched")
    return tuple(sorted(pairs))


def _with_lone_dummy(size: tuple[int, int], pairs: list[Pair]) -> list[Pair]:
    """A single dummy may be left out, since its partner is whoever remains."""
    n = max(size)
    if n - min(size) != 1 or len(pairs) != n - 1:
        return pairs
    i, k = (max(set(range(n)) - {pair[side] for pair in pairs}) for side in (0, 1))
    return [*pairs, (i, k)] if i >= size[0] or k >= size[1] else pairs
