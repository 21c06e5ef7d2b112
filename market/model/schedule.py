"""Schedules: lists of steps, by name for users and by index inside."""

from collections.abc import Iterable, Sequence

from ..formats.python_tables import as_name, suggestion
from ..support import limits
from ..support.errors import InputError, shown
from .market import Market
from .profile import SIDES, Step
from .rules import Rules, as_played

Schedule = tuple[tuple[tuple[str, str], ...], ...]


def named(played: Market, steps: Iterable[Step]) -> Schedule:
    left, right = played.names
    return tuple(tuple((left[i], right[k]) for i, k in step) for step in steps)


def schedule_json(schedule: Schedule) -> list[list[list[str]]]:
    return [[list(pair) for pair in step] for step in schedule]


def indexed(market: Market, rules: Rules, schedule: object) -> list[Step]:
    """A schedule of names as legal steps of the market as played."""
    if not isinstance(schedule, list | tuple):
        raise InputError(f"a schedule is a list of steps, not {shown(schedule)}")
    if len(schedule) > limits.STEPS:
        raise InputError(f"the schedule has {len(schedule):,} steps; the limit is {limits.STEPS:,}")
    played = as_played(market, rules)
    places = [{name: index for index, name in enumerate(side)} for side in played.names]

    def find(side: int, name: object) -> int:
        if not isinstance(name, str | int) or isinstance(name, bool):
            raise InputError(f"{shown(name)} is not a name")
        text = as_name(name)
        if text not in places[side]:
            raise InputError(f"{shown(text)} is no {SIDES[side]} agent{suggestion(text, played.names[side])}")
        return places[side][text]

    steps = []
    for number, step in enumerate(schedule, 1):
        try:
            if not isinstance(step, list | tuple) or not all(
                isinstance(pair, list | tuple) and len(pair) == 2 for pair in step
            ):
                raise InputError(f"expected a list of [left name, right name] pairs, not {shown(step)}")
            pairs = [(find(0, one), find(1, other)) for one, other in step]
            steps.append(legal_step(played, rules, _with_lone_dummy(market, played, pairs)))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
    return steps


def _with_lone_dummy(market: Market, played: Market, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A single dummy may be left out, since its partner is whoever remains."""
    n = played.size[0]
    if sum(played.size) - sum(market.size) != 1 or len(pairs) != n - 1:
        return pairs
    i, k = (max(set(range(n)) - {pair[side] for pair in pairs}) for side in (0, 1))
    return [*pairs, (i, k)] if i >= market.size[0] or k >= market.size[1] else pairs


def legal_step(played: Market, rules: Rules, pairs: Sequence[tuple[int, int]]) -> Step:
    """The pairs in order, if they are one match (time) or a perfect matching (rounds)."""
    if rules.mode == "time":
        if len(pairs) != 1:
            raise InputError(f"a step over time is exactly one match, and this has {len(pairs)}")
        return (pairs[0],)
    for side, names in enumerate(played.names):
        matched: set[int] = set()
        for pair in pairs:
            if pair[side] in matched:
                raise InputError(f"{SIDES[side]} agent {shown(names[pair[side]])} is matched twice")
            matched.add(pair[side])
    if len(pairs) < played.size[0]:
        idle = played.names[0][min(set(range(played.size[0])) - {i for i, _ in pairs})]
        raise InputError(f"a round is a perfect matching, and left agent {shown(idle)} is unmatched")
    return tuple(sorted(pairs))


def expand_rounds(schedule: Schedule) -> Schedule:
    """One match a step. An EF1-over-rounds schedule becomes EF2 over time (paper, 2.1).

    >>> expand_rounds(((("1", "2"), ("3", "4")),))
    ((('1', '2'),), (('3', '4'),))
    """
    return tuple((pair,) for step in schedule for pair in step)
