"""What a step is. Rounds need equal sides, so the smaller gets dummies, who are worth 0 either way."""

from collections.abc import Callable, Sequence
from itertools import count, islice
from numbers import Integral

from ..support import limits
from ..support.errors import InputError, shown
from ..support.limits import check_size
from .context import Context
from .market import Market, assemble
from .names import Names, as_name, suggestion
from .profile import SIDES, Pair, Profile, Step
from .rules import Rules

TRY_ANY = (
    ". To audit a log in which people are absent, join or leave, or have several partners on one step, use --mode any"
)


class OtherPeople(InputError):
    """A step is not among just the market's agents, once each."""


def with_dummies(market: Market, rules: Rules) -> Market:
    if (names := names_with_dummies(market, rules)) is market.names:
        return market
    check_size(len(names[0]), len(names[1]), profiles=len(market.profiles))
    profiles = [padded(profile) for profile in market.profiles]
    return assemble(profiles, market.kind, names, context=Context(real_size=market._real_size))


def names_with_dummies(market: Market, rules: Rules) -> Names:
    """Dummies come last, with names that nobody else has."""
    if rules.mode != "rounds" or market.size[0] == market.size[1]:
        return market.names
    taken = {*market.names[0], *market.names[1]}
    dummies = (name for number in count(1) if (name := f"dummy{number}") not in taken)
    left, right = (side + tuple(islice(dummies, max(market.size) - len(side))) for side in market.names)
    return left, right


def padded(profile: Profile) -> Profile:
    n = max(profile.size)
    rows = (side + ((),) * (n - len(side)) for side in profile.sides)
    left, right = (tuple(row + (0,) * (n - len(row)) for row in side) for side in rows)
    return Profile(left, right)


def indexed(market: Market, rules: Rules, schedule: object, *, most_left_out: int = limits.AGENTS) -> list[Step]:
    """The steps of a schedule, by the agents' places in the market as played. Those who sit out get the dummies."""
    schedule = schedule.tolist() if hasattr(schedule, "tolist") else schedule
    if not isinstance(schedule, list | tuple):
        raise InputError(f"a schedule is a list of steps, not {shown(schedule)}")
    if len(schedule) > limits.STEPS:
        raise InputError(f"the schedule has {len(schedule):,} steps; the limit is {limits.STEPS:,}")
    names = names_with_dummies(market, rules)
    find, steps, has_a_dummy = place_of(market, rules), [], pairs_with_dummies(market, rules)
    for number, step in enumerate(schedule, 1):
        try:
            if not isinstance(step, list | tuple) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in step):
                raise InputError(f"expected a list of [left name, right name] pairs, not {shown(step)}")
            pairs = [(find(0, one), find(1, other)) for one, other in step if not has_a_dummy(one, other)]
            if rules.mode == "rounds" and 0 < len(names[0]) - len(pairs) <= most_left_out:
                pairs = given_dummies(market.size, pairs)
            steps.append(legal_step(names, rules, pairs))
        except InputError as error:
            hint = TRY_ANY if isinstance(error, OtherPeople) and most_left_out > 1 and rules.mode != "any" else ""
            raise InputError(f"step {number}: {error}{hint}") from None
    return steps


def pairs_with_dummies(market: Market, rules: Rules) -> Callable[[object, object], bool]:
    """A rota that was made over rounds has dummies. Under --mode any there are none, and such a pair is no match."""
    if rules.mode != "any":
        return lambda *_: False
    names = names_with_dummies(market, Rules())
    left, right = (set(side[size:]) for side, size in zip(names, market.size))
    return lambda one, other: (str(one) in left and other in names[1]) or (str(other) in right and one in names[0])


def refuse_absent(market: Market, steps: list[Step], before: int) -> list[Step]:
    """The same steps, which come after so many others, if they match nobody who is absent."""
    for t, (step, profile) in enumerate(zip(steps, market.profiles[before:]) if market.kind == "steps" else ()):
        if told := absent_in(step, profile, market.names):
            day = (
                f" ({market.context.steps.named(before + t)})"
                if market.context.steps and market.context.steps.are_dates
                else ""
            )
            raise InputError(f"step {t + 1}{day}: {told}")
    return steps


def absent_in(step: Step, profile: Profile, names: Names) -> str | None:
    for side, absent in enumerate(profile.absent):
        for agent in sorted(absent.intersection(pair[side] for pair in step)) if absent else ():
            return (
                f"{SIDES[side]} agent {shown(names[side][agent])} is matched, but has no values then and so is absent"
            )
    return None


def place_of(market: Market, rules: Rules) -> Callable[[int, object], int]:
    """From a side and a name to the agent's index."""
    names = names_with_dummies(market, rules)
    places = [{name: index for index, name in enumerate(side)} for side in names]

    def find(side: int, name: object) -> int:
        if type(name) is str and name in places[side]:
            return places[side][name]
        if not isinstance(name, str | Integral) or isinstance(name, bool):
            raise InputError(f"{shown(name)} is not a name")
        if (text := as_name(name)) not in places[side] and market._is_of_items and rules.mode == "time":
            in_order = f"the items arrive in order, and each is written {shown(names[1][0])}, not {shown(text)}"
            raise InputError(in_order if side else f"{shown(text)} is no agent{suggestion(text, names[0])}")
        if text not in places[side]:
            hint = f" (it is a {SIDES[1 - side]} agent)" if text in places[1 - side] else suggestion(text, names[side])
            raise (InputError if hint else OtherPeople)(f"{shown(text)} is no {SIDES[side]} agent{hint}")
        return places[side][text]

    return find


def given_dummies(size: tuple[int, int], pairs: list[Pair]) -> list[Pair]:
    """If every real agent of the smaller side is matched, the others are given the free dummies, in order."""
    free = [sorted(set(range(max(size))) - {pair[side] for pair in pairs}) for side in (0, 1)]
    rest = list(zip(*free))
    return [*pairs, *rest] if all(i >= size[0] or k >= size[1] for i, k in rest) else pairs


def legal_step(names: Names, rules: Rules, pairs: Sequence[Pair]) -> Step:
    """The pairs in order, if they are one match (time), a perfect matching (rounds), or anything (any)."""
    if rules.mode == "any":
        return tuple(sorted(pairs))
    if rules.mode == "time":
        if len(pairs) != 1:
            hint = "; a round needs --mode rounds" if len(pairs) == len(names[0]) else ""
            raise InputError(f"a step over time is exactly one match, and this has {len(pairs)}{hint}")
        return (pairs[0],)
    for side in (0, 1):
        matched: set[int] = set()
        for pair in pairs:
            if pair[side] in matched:
                raise OtherPeople(f"{SIDES[side]} agent {shown(names[side][pair[side]])} is matched twice")
            matched.add(pair[side])
    if len(pairs) < len(names[0]):
        left, right = (names[s][min(set(range(len(names[s]))) - {pair[s] for pair in pairs})] for s in (0, 1))
        raise OtherPeople(
            f"a round is a perfect matching, and left agent {shown(left)} is unmatched, as is {shown(right)}"
        )
    return tuple(sorted(pairs))
