"""Depth-first search with an ancestor test, a memo of states that cannot last, and growing depth limits.

If a path reaches a state whose envy is nowhere above an ancestor's, the steps between them repeat for
ever. By Dickson's lemma every long enough fair path holds such a pair, so the search always ends.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import count

from ....market.model.market import profile_index
from ....market.model.profile import Step
from ....market.support import limits
from ....market.support.deadline import LimitReached, checkpoint
from ..question import MEMORY, OUT_OF_MEMORY, Answer, Question
from .arena import Arena
from .states import Packed

_ALL_ANCESTORS, _LATEST_ANCESTORS = 512, 8


@dataclass(slots=True)
class _Frame:
    """A state on the current path."""

    state: Packed
    untried: Iterator[tuple[Step, Packed]]
    height: int = 0  # the most fair steps seen from here
    was_cut: bool = False  # the depth limit hid some of what lies below

    def take_in(self, height: int, was_cut: bool) -> None:
        self.height, self.was_cut = max(self.height, height + 1), self.was_cut or was_cut


class DepthFirst:
    """Resumable: what it has proved dead stays known from one call of `run` to the next."""

    def __init__(self, arena: Arena, question: Question) -> None:
        self.arena, self.packing, self.question = arena, arena.packing, question
        self.static = arena.played.kind == "static"
        self.lasts: dict[Hashable, int] = {}  # for each dead state, how many more fair steps it has
        self.visits = 0
        self._longest: list[Step] = []
        self._shared = 0  # the first so many steps of that are those of the current path
        self._search = self._rounds()

    def run(self, visits: int | None = None) -> Answer | None:
        """The answer, or None if it takes more than this many further visits to states."""
        stop = None if visits is None else self.visits + visits
        for answer in self._search:
            if answer or (stop is not None and self.visits >= stop):
                return answer
        raise AssertionError("the search has ended")

    def _rounds(self) -> Iterator[Answer | None]:
        horizon = self.question.horizon
        for doubling in count():
            limit = 4 * self.question.steps_to_make_every_pair() << doubling
            limit <<= 2 * max(limit.bit_length() - 12, 0)  # each round walks a long forced path again, so they are few
            if horizon is not None and (limit > horizon or not self.static):
                limit = horizon
            yield from self._round(limit, 50 << doubling)

    def _key(self, state: Packed, depth: int) -> Hashable:
        return state if self.static else (state, depth)

    def _children(self, state: Packed, depth: int) -> Iterator[tuple[Step, Packed]]:
        """An empty step is a pause."""
        arena, packing = self.arena, self.packing
        if (moves := arena.listed(profile := profile_index(arena.played, depth))) is None:
            found = arena.moves_and_pauses(state, profile, self.question.deadline)
            return ((move.step, packing.after(state, move)) if move else ((), state) for move in found)
        children = [(move.step, packing.after(state, move)) for move in packing.fair_among(state, moves)]
        if len(children) > 1:
            children.sort(key=lambda child: packing.tension(child[1]))
        return iter(children)

    def _round(self, limit: int, cuts: int) -> Iterator[Answer | None]:
        """Search to a depth limit, and give up after it has cut off so many paths. None is a pause."""
        packing, horizon = self.packing, self.question.horizon
        if horizon == 0:
            yield Answer([])
        path: list[Step] = []
        frames, ceilings = [_Frame(packing.start, self._children(packing.start, 0))], [packing.ceiling(packing.start)]
        unsettled: set[Packed] = set()
        self._shared = 0
        while frames and cuts:
            depth, here = len(frames), frames[-1]
            step, state = next(here.untried, ((), ()))
            if not state:
                del frames[-1], ceilings[-1], path[-1:]
                self._shared = min(self._shared, len(path))
                if here.was_cut:
                    unsettled.add(here.state)
                else:
                    self.lasts[self._key(here.state, depth - 1)] = here.height
                if frames:
                    frames[-1].take_in(here.height, here.was_cut)
                elif not here.was_cut:
                    yield Answer(self._longest_from([], here.state))
                continue
            self.visits += 1
            if not self.visits % 64 or packing.bits > 50_000:
                self._mind_limits(len(unsettled) + depth)
                yield None
            if not step:
                continue
            if (known := self.lasts.get(self._key(state, depth))) is not None:
                if horizon is not None and depth + known >= horizon:
                    yield Answer(self._longest_from([*path, step], state)[:horizon])
                here.take_in(known, False)
            elif answer := self._ending(path, step, state, ceilings):
                yield answer
            elif depth == limit or state in unsettled:
                here.was_cut = True
                cuts -= depth == limit
            else:
                path.append(step)
                frames.append(_Frame(state, self._children(state, depth)))
                ceilings.append(packing.ceiling(state))

    def _note(self, path: list[Step], step: Step) -> None:
        """Keep the longest schedule so far, without copying the steps that it already has."""
        if len(path) == limits.STEPS:
            raise LimitReached(f"the limit of {limits.STEPS:,} steps was reached")
        self._longest[self._shared :] = [*path[self._shared :], step]
        self._shared, self.question.reached = len(path), self._longest

    def _loop_start(self, ceilings: list[int], state: Packed) -> int | None:
        """On a long path only the latest ancestors are tried, and those at depths that are powers of two.

        Dickson's lemma holds among the latter alone, so the search still ends.
        """
        if (depth := len(ceilings)) <= _ALL_ANCESTORS:
            return self.packing.loop_start(ceilings, state)
        tried = [0, *(1 << bit for bit in range((depth - 1).bit_length())), *range(depth - _LATEST_ANCESTORS, depth)]
        found = self.packing.loop_start([ceilings[at] for at in tried], state)
        return None if found is None else tried[found]

    def _mind_limits(self, other_states: int) -> None:
        self.question.deadline.report(
            f"{len(self.lasts):,} states ruled out, fair for {len(self.question.reached)} steps"
        )
        if (len(self.lasts) + other_states) * self.packing.state_bytes > MEMORY:
            raise LimitReached(OUT_OF_MEMORY)

    def _ending(self, path: list[Step], step: Step, state: Packed, ceilings: list[int]) -> Answer | None:
        """The answer, if this new state closes a loop or reaches the horizon."""
        if len(path) >= len(self.question.reached):
            self._note(path, step)
        if self.static and (start := self._loop_start(ceilings, state)) is not None:
            return Answer([*path, step], loop_from=start)
        return Answer([*path, step]) if len(path) + 1 == self.question.horizon else None

    def _longest_from(self, path: list[Step], state: Packed) -> list[Step]:
        for left in reversed(range(self.lasts[self._key(state, len(path))])):
            checkpoint()
            depth = len(path) + 1
            children = (child for child in self._children(state, depth - 1) if child[0])
            step, state = next(child for child in children if self.lasts[self._key(child[1], depth)] == left)
            path.append(step)
        return path
