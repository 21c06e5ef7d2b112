"""How many fair schedules there are of each length."""

from collections import Counter
from collections.abc import Iterator
from itertools import count

from ..market.fairness.forms import Packed
from ..market.model.market import profile_index
from ..market.support import limits
from ..market.support.deadline import LimitReached
from .engines.explicit.arena import Arena
from .engines.question import MEMORY, OUT_OF_MEMORY, Question


def schedule_counts(question: Question) -> Iterator[int]:
    """For 1, 2, ... steps, up to the horizon or the first 0. Those that end in one state are counted together."""
    arena, deadline = Arena([question.played], question.rules), question.deadline
    ways = Counter({arena.packing.start: 1})
    for t in count():
        if t == question.horizon or not ways:
            return
        deadline.report(f"counting schedules of {t + 1:,} steps, from {len(ways):,} states")
        earlier, ways = ways, Counter[Packed]()
        for state, number in earlier.items():
            for move in arena.fair_moves(state, profile_index(arena.played, t), deadline):
                ways[arena.packing.after(state, move)] += number
            deadline.check()
            if (len(earlier) + len(ways)) * arena.packing.state_bytes > MEMORY:
                raise LimitReached(OUT_OF_MEMORY)
        if ways.total() >= limits.TOO_LARGE:
            raise LimitReached(f"a count passed the limit of {limits.DIGITS:,} digits")
        yield ways.total()
