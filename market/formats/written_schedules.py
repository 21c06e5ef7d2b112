"""From a schedule in users' names to legal steps by index."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral

from ..model.bare_market import BareMarket, Names
from ..model.dummies import names_with_dummies
from ..model.profile import SIDES, Pair, Step
from ..model.rules import Rules
from ..support import limits
from ..support.errors import InputError, shown
from ..support.result import Json
from .names import as_name, suggestion


class LassoSteps(list[Json]):
    """A prefix and one pass of its loop."""

    def __init__(self, steps: Iterable[Json] = (), loop_from: int = 0) -> None:
        super().__init__(steps)
        self.loop_from = loop_from


def steps_in(document: Json) -> Json:
    """The schedule that a result, certificate or saved run holds; anything else as it is."""
    if not isinstance(document, dict):
        return document
    prefix, loop = document.get("prefix"), document.get("loop")
    if isinstance(prefix, list | tuple) and isinstance(loop, list | tuple):
        return LassoSteps([*prefix, *loop], len(prefix)) if loop else prefix
    held: Json = document.get("schedule", document)
    return held


def indexed(market: BareMarket, rules: Rules, schedule: object, *, most_left_out: int = limits.AGENTS) -> list[Step]:
    """The steps of a schedule, by the agents' places in the market as played. Those who sit out get the dummies."""
    schedule = schedule.tolist() if hasattr(schedule, "tolist") else schedule
    if not isinstance(schedule, list | tuple):
        raise InputError(f"a schedule is a list of steps, not {shown(schedule)}")
    if len(schedule) > limits.STEPS:
        raise InputError(f"the schedule has {len(schedule):,} steps; the limit is {limits.STEPS:,}")
    names = names_with_dummies(market, rules)
    find, steps = place_of(names), []
    for number, step in enumerate(schedule, 1):
        try:
            if not isinstance(step, list | tuple) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in step):
                raise InputError(f"expected a list of [left name, right name] pairs, not {shown(step)}")
            pairs = [(find(0, one), find(1, other)) for one, other in step]
            if rules.mode == "rounds" and 0 < len(names[0]) - len(pairs) <= most_left_out:
                pairs = _with_dummies(market.size, pairs)
            steps.append(legal_step(names, rules, pairs))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
    return steps


def place_of(names: Names) -> Callable[[int, object], int]:
    """From a side and a name to the agent's index."""
    places = [{name: index for index, name in enumerate(side)} for side in names]

    def find(side: int, name: object) -> int:
        if not isinstance(name, str | Integral) or isinstance(name, bool):
            raise InputError(f"{shown(name)} is not a name")
        if (text := as_name(name)) not in places[side]:
            hint = f" (it is a {SIDES[1 - side]} agent)" * (text in places[1 - side])
            raise InputError(f"{shown(text)} is no {SIDES[side]} agent{hint or suggestion(text, names[side])}")
        return places[side][text]

    return find


def _with_dummies(size: tuple[int, int], pairs: list[Pair]) -> list[Pair]:
    """If every real agent of the smaller side is matched, the others are given the free dummies, in order."""
    free = [sorted(set(range(max(size))) - {pair[side] for pair in pairs}) for side in (0, 1)]
    rest = list(zip(*free))
    return [*pairs, *rest] if all(i >= size[0] or k >= size[1] for i, k in rest) else pairs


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
        left, right = (names[s][min(set(range(len(names[s]))) - {pair[s] for pair in pairs})] for s in (0, 1))
        raise InputError(
            f"a round is a perfect matching, and left agent {shown(left)} is unmatched, as is {shown(right)}"
        )
    return tuple(sorted(pairs))
