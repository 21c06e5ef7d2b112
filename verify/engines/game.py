"""The game on a menu: before every step, an adversary picks the profile.

Raising a state's envy only makes it harder. So the scheduler first tries to win from coarse states, in
which envy far below 0 is raised to a floor, minus the `credit`: there are few of those, and a win there is a win here.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from dataclasses import dataclass

from ...market.model.rules import last_checkpoint
from ...market.support.deadline import Deadline, LimitReached
from ...market.support.resident_memory import MEMORY, out_of_memory
from .explicit.arena import Arena
from .explicit.states import Move, Packed
from .question import may_loop

_HEAD_START = 400_000  # replies that a search for a strategy without end may look at
_CREDITS = (0, 1, 2, 4)  # in greatest values
Reply = tuple[Move, Packed]  # a move, and a state that is no easier than its result


@dataclass(frozen=True)
class Strategy:
    """The scheduler's way to last `horizon` steps, or for ever."""

    horizon: int | None
    reply: Callable[[Packed, int, int], Reply]  # from the state, the profile and the steps still to go


class Game:
    def __init__(self, arena: Arena, deadline: Deadline) -> None:
        self.arena, self.packing, self.deadline = arena, arena.packing, deadline
        self.lasts: dict[Packed, int] = {}  # the scheduler can force this many more fair steps
        self.falls: dict[Packed, tuple[int, int]] = {}  # the adversary stops this many, with this profile
        self.survived = self.work = 0
        # Many moves have the same effect on the state, and many profiles offer the same effects.
        self._effects: dict[Hashable, int] = {}
        self._offers: list[frozenset[int]] = []
        self._attacks: list[int] = []  # profiles that differ; the one that worked last comes first

    def solve(self, horizon: int | None) -> Strategy:
        """A strategy for the horizon or for ever or, if its horizon is shorter, for as long as is possible."""
        self._sort_out_profiles()
        while self.survived != horizon and self.survives(self.packing.start, self.survived + 1):
            self.survived += 1
            self.deadline.report(f"the adversary cannot win within {self.survived} steps")
            may_last = self.survived != horizon and may_loop(self.arena.played.rules)
            for credit in range(self.survived - 1 if may_last else 0):
                budget = (self.work + self._head_start(horizon)) >> min(2 * credit, 6)
                if lasting := self._safety(credit * self.packing.top, budget):
                    return lasting
        lasts = horizon if self.survived == horizon else last_checkpoint(self.arena.played.rules, self.survived)
        return Strategy(lasts, self._bounded_reply)

    def _head_start(self, horizon: int | None) -> int:
        """A strategy for ever is worth no more work than it would save on the way to the horizon."""
        if horizon is None:
            return _HEAD_START
        growth: int = max(len(self._attacks), 2) ** min(horizon - self.survived, 20)
        return min(_HEAD_START, self.work * growth)

    def _sort_out_profiles(self) -> None:
        first: dict[object, int] = {}
        for profile in range(len(self.arena.played.profiles)):
            self.deadline.check()
            moves = self.arena.listed(profile) or ()
            self._offers.append(frozenset(self._effects.setdefault(move.effect, len(self._effects)) for move in moves))
            first.setdefault(self._offers[-1] or profile, profile)
        self._attacks = list(first.values())

    def options(self, state: Packed, profile: int) -> Iterable[Reply]:
        """The fair moves and their results, the most promising first."""
        self.work += 1
        if not self.work % 256:
            self.deadline.check()
            if (len(self.lasts) + len(self.falls)) * self.packing.state_bytes > MEMORY:
                raise LimitReached(out_of_memory())
        options = (
            (move, self.packing.after(state, move)) for move in self.arena.fair_moves(state, profile, self.deadline)
        )
        return sorted(options, key=lambda option: self.packing.tension(option[1])) if self._offers[profile] else options

    def _coarser(self, state: Packed) -> Iterator[Packed]:
        for credit in _CREDITS:
            if (coarse := self.packing.forget(state, credit * self.packing.top)) == state:
                return
            yield coarse

    def survives(self, state: Packed, steps: int) -> bool:
        """Minimax, on a stack of its own instead of Python's."""
        stack, answer = [self._survives(state, steps)], None
        while stack:
            try:
                stack.append(self._survives(*stack[-1].send(answer)))
                answer = None
            except StopIteration as finished:
                stack.pop()
                answer = finished.value
        return bool(answer)

    def _survives(self, state: Packed, steps: int) -> Generator[tuple[Packed, int], bool | None, bool]:
        if self.lasts.get(state, 0) >= steps:
            return True
        if state in self.falls and self.falls[state][0] <= steps:
            return False
        for coarse in self._coarser(state):
            if (yield coarse, steps):
                return True
        winning: set[int | None] = set()
        for profile in self._attacks.copy():
            if not winning.isdisjoint(self._offers[profile]):
                continue
            for move, child in self.options(state, profile):
                if (yield child, steps - 1):
                    winning.add(self._effects.get(move.effect))
                    break
            else:
                if state not in self.falls or steps < self.falls[state][0]:
                    self.falls[state] = steps, profile
                self._attacks.remove(profile)
                self._attacks.insert(0, profile)
                return False
        self.lasts[state] = max(steps, self.lasts.get(state, 0))
        return True

    def picks(self) -> tuple[int, ...]:
        """The profiles that a winning adversary uses."""
        states, seen = [self.packing.start], {self.packing.start}
        for state in states:
            fresh = [child for _, child in self.options(state, self.falls[state][1]) if child not in seen]
            seen.update(fresh)
            states += fresh
        return tuple(sorted({self.falls[state][1] for state in states}))

    def _bounded_reply(self, state: Packed, profile: int, to_go: int) -> Reply:
        move, child = next(option for option in self.options(state, profile) if self.survives(option[1], to_go - 1))
        return move, next(target for target in (*self._coarser(child), child) if self.survives(target, to_go - 1))

    def _safety(self, credit: int, budget: int) -> Strategy | None:
        """With bounded credit the states are finitely many. Look for a set of them that need never be left."""
        began = self.work
        # For each state, the effects that it relies on and where they lead.
        plans: dict[Packed, dict[int | None, Packed]] = {self.packing.start: {}}
        relying: defaultdict[Packed, set[Packed]] = defaultdict(set)
        lost, pending = set(self.falls), {self.packing.start: None}

        def reply(state: Packed, profile: int, _: int = 0) -> Reply:
            results = (
                (move, self.packing.forget(child, floor))
                for move, child in self.options(state, profile)
                for floor in sorted({0, credit})
            )
            alive = (option for option in results if option[1] not in lost)
            first = next(alive, None)
            if first is None:
                raise LookupError
            return first if first[1] in plans else next((other for other in alive if other[1] in plans), first)

        while pending and self.packing.start not in lost and self.work < began + budget and all(self._offers):
            state, _ = pending.popitem()
            plan = plans[state] = {effect: child for effect, child in plans[state].items() if child not in lost}
            try:
                for profile in self._attacks:
                    if plan.keys().isdisjoint(self._offers[profile]):
                        move, child = reply(state, profile)
                        plan[self._effects[move.effect]] = child
            except LookupError:
                lost.add(state)
                pending |= dict.fromkeys(sorted(relying.pop(state, set()) - lost))
                continue
            for child in plan.values():
                relying[child].add(state)
                if child not in plans:
                    plans[child], pending[child] = {}, None
        self.work = began  # this attempt must not enlarge the next one's budget
        return None if pending or self.packing.start in lost else Strategy(None, reply)
