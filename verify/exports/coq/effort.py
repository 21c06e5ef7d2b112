"""Refuse a file that Coq would not get through in about ten minutes. A unit of work takes it about a microsecond."""

from collections.abc import Callable
from functools import cache, partial
from math import factorial, prod

from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.support.deadline import check_limits
from ....market.support.errors import InputError, counted
from ...engines.explicit.arena import LISTED, Arena
from ...engines.explicit.states import Move, Packed

_MOST_STEPS = 20_000  # Coq counts them in unary
_MOST_PAST = 2_000  # matches. Coq takes time quadratic in a bundle to test it
_MOST_WORK = 500_000_000  # about ten minutes of coqc
_READING_A_BRANCH = 2000  # in the same units
_DEEPEST = 100  # steps, in a search that merges no schedules
_MOST_BYTES = 20_000_000  # of a file; likewise


class Refused(InputError):
    """`why` is a clause about the certificate, or about the part of it that is meant."""

    def __init__(self, why: str, *, is_too_large: bool = False) -> None:
        verdict = "is too large for Coq" if is_too_large else "cannot be exported to Coq"
        super().__init__(f"this certificate {verdict}: {why}; `ef1 check` verifies it without Coq")
        self.why = f"it is too large for Coq: {why}" if is_too_large else why


def _too_large(why: str) -> Refused:
    return Refused(why, is_too_large=True)


def refuse_much_work(work: float, why: str) -> None:
    if work > _MOST_WORK:
        raise _too_large(why)


def _pairs(played: PlayedMarket) -> int:
    return sum(n * n for n in played.size) * sum(each.up_to for each in played.rules.requirements)


def refuse_many_steps(played: PlayedMarket, steps: int) -> None:
    if steps > _MOST_STEPS:
        raise _too_large(f"it is about {steps:,} steps, and the limit is {_MOST_STEPS:,}")
    lookup = max(played.size) ** (2 if played.rules.mode == "rounds" else 1) // 10  # agents are counted in unary too
    if steps * _pairs(played) * lookup > _MOST_WORK:
        raise _too_large("it has {} of a {}x{} market".format(counted(steps, "step"), *played.size))


def refuse_long_history(played: PlayedMarket) -> None:
    matches = sum(len(step) for _, step in played.history)
    if matches > _MOST_PAST:
        raise _too_large(f"its history has {matches:,} matches, and the limit is {_MOST_PAST:,}")


def listed_moves(arena: Arena, profile: int) -> list[Move]:
    if (moves := arena.listed(profile)) is None:
        raise _too_large(f"its refutation must try every allowed step, and there are more than {LISTED:,}")
    return moves


def refuse_many_branches(played: PlayedMarket, branches: int, steps: int) -> None:
    """For each fair step from each case, Coq renames a history and works out its state."""
    matches = steps * (played.size[0] if played.rules.mode == "rounds" else 1)
    if branches * (_pairs(played) * matches + _READING_A_BRANCH) > _MOST_WORK:
        raise _too_large(f"its refutation has more than {branches - 1:,} fair steps, even up to symmetry")


def refuse_long_search(played: PlayedMarket, steps: int) -> None:
    """Coq lists all fair states of each length, and tries every allowed step from each."""
    arena, work = Arena([played], played.rules), 0
    states = {arena.packing.start}
    for t in range(steps):
        moves = listed_moves(arena, profile_index(played, t))
        if (work := work + len(states) * len(moves) * _pairs(played)) > _MOST_WORK:
            raise _too_large(
                f"its refutation must list all fair states, and after {counted(t, 'step')} there are {len(states):,}"
            )
        following = set[Packed]()
        for state in states:
            check_limits()
            following.update(arena.packing.after(state, move) for move in arena.packing.fair_among(state, moves))
        states = following


def _plain_test(played: PlayedMarket, length: int) -> int:
    """Beyond the paper's rules Coq reads every bundle off the whole history, and tries every split or schedule."""
    matches = (len(played.history) + length) * (played.size[0] if played.rules.mode == "rounds" else 1)
    agents, whole = max(played.size), 0
    for each in (each for each in played.rules.requirements if each.is_about_the_whole and each.is_asked(length)):
        steps = length - each.last_asked(length - 1) if each.separately else length
        held = steps * matches // (len(played.history) + length) if each.separately else matches
        if each.is_po:
            whole += _step_count(played) ** min(steps, 40) * matches * agents
        else:
            whole += sum(played.size[side] ** min(held + 1, 40) for side in each.sides) * held
    return whole + _pairs(played) * matches + _step_count(played) * played.size[0] * played.rules.max_weight


def _step_count(played: PlayedMarket) -> int:
    return factorial(played.size[0]) if played.rules.mode == "rounds" else prod(played.size)


def refuse_plain_audit(played: PlayedMarket, steps: int) -> None:
    if sum(_plain_test(played, t) for t in range(1, steps + 1)) > _MOST_WORK:
        raise _too_large("under these rules, it has {} of a {}x{} market".format(counted(steps, "step"), *played.size))


def refuse_plain_search(played: PlayedMarket, steps: int) -> None:
    plain_search_work(played, steps, partial(_plain_test, played))


def plain_search_work(played: PlayedMarket, steps: int, test: Callable[[int], float]) -> float:
    """Coq tries every fair schedule, or every play of the game, and merges none. `test` is the work for one length."""
    too_long = _too_large(
        f"under these rules, it must try the fair schedules of up to {counted(steps, 'step')} one by one"
    )
    if steps > _DEEPEST or _step_count(played) > LISTED:
        raise too_long
    arena, test = Arena([played], played.rules), cache(test)

    @cache
    def search(state: Packed, t: int) -> tuple[bool, float]:
        """Whether it goes on to the end from here, and the work until Coq knows."""
        check_limits()
        work = 0.0
        profiles = range(len(played.profiles)) if played.kind == "menu" else [profile_index(played, t)]
        for profile in profiles:
            if (work := work + _step_count(played) * test(t + 1)) > _MOST_WORK:
                raise too_long
            for move in arena.packing.fair_among(state, arena.listed(profile) or ()):
                goes_on, more = (True, 0) if t + 1 == steps else search(arena.packing.after(state, move), t + 1)
                if (work := work + more) > _MOST_WORK:
                    raise too_long
                if goes_on:
                    break
            else:
                return False, work
        return True, work

    return search(arena.packing.start, 0)[1] if steps else 0


def refuse_long_text(text: str) -> None:
    if len(text) > _MOST_BYTES:
        raise _too_large(f"the file would have {len(text) // 10**6} MB, and the limit is {_MOST_BYTES // 10**6}")


def refuse_many_cases(cases: int) -> None:
    if cases > _MOST_WORK:
        raise _too_large("it would have to try every loop on every way in which the agents can rank their partners")
