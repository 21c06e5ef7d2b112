"""Depth-first search with an ancestor test, memoised dead states and growing depth limits.

If a path reaches a state whose envy is nowhere above an ancestor's, the steps between them repeat for
ever. By Dickson's lemma every long enough fair path holds such a pair, so the search always ends.
"""

from collections.abc import Hashable, Iterator
from itertools import count

from ....market.model.bare_market import profile_index
from ....market.model.profile import Step
from ....market.support.deadline import LimitReached
from ..question import MEMORY, OUT_OF_MEMORY, Answer, Question
from .arena import Arena, Packed


class DepthFirst:
    """Resumable: what it has proved dead stays known from one call of `run` to the next."""

    def __init__(self, arena: Arena, question: Question) -> None:
        self.arena, self.question = arena, question
        self.static = arena.market.kind == "static"
        self.lasts: dict[Hashable, int] = {}  # for each dead state, how many more fair steps it has
        self.visits = 0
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
        n, m = self.arena.market.size
        for doubling in count():
            limit = 4 * (n if self.arena.rules.mode == "rounds" else n * m) << doubling
            if horizon is not None and (limit > horizon or not self.static):
                limit = horizon
            yield from self._round(limit, 50 << doubling)

    def _key(self, state: Packed, depth: int) -> Hashable:
        return state if self.static else (state, depth)

    def _children(self, state: Packed, depth: int) -> Iterator[tuple[Step, Packed]]:
        arena = self.arena
        moves = arena.fair_moves(state, profile_index(arena.market, depth), self.question.deadline)
        if not isinstance(moves, list):
            return ((move.step, arena.after(state, move)) for move in moves)
        children = [(move.step, arena.after(state, move)) for move in moves]
        if len(children) > 1:
            children.sort(key=lambda child: arena.tension(child[1]))
        return iter(children)

    def _round(self, limit: int, cuts: int) -> Iterator[Answer | None]:
        """Search to a depth limit, and give up after it has cut off so many paths. None is a pause."""
        arena, question, lasts, guards = self.arena, self.question, self.lasts, self.arena.guards
        horizon = question.horizon
        if horizon == 0:
            yield Answer([])
        path: list[Step] = []
        states, ceilings = [arena.start], [arena.start[0] | guards]
        branches, heights, open_ended = [self._children(arena.start, 0)], [0], [False]
        unsettled: set[Packed] = set()
        while branches and cuts:
            depth = len(states)
            step, state = next(branches[-1], ((), ()))
            if not state:
                del branches[-1], ceilings[-1]
                state, height, was_cut = states.pop(), heights.pop(), open_ended.pop()
                if was_cut:
                    unsettled.add(state)
                else:
                    lasts[self._key(state, depth - 1)] = height
                if path:
                    path.pop()
                    heights[-1], open_ended[-1] = max(heights[-1], height + 1), open_ended[-1] or was_cut
                elif not was_cut:
                    yield Answer(self._longest_from([], state))
                continue
            self.visits += 1
            if not self.visits % 64 or arena.bits > 50_000:
                question.deadline.report(f"{len(lasts):,} dead states, fair for {len(question.reached)} steps")
                if (len(lasts) + len(unsettled) + depth) * arena.state_bytes > MEMORY:
                    raise LimitReached(OUT_OF_MEMORY)
                yield None
            if (known := lasts.get(self._key(state, depth))) is not None:
                if horizon is not None and depth + known >= horizon:
                    yield Answer(self._longest_from([*path, step], state)[:horizon])
                heights[-1] = max(heights[-1], known + 1)
                continue
            if depth > len(question.reached):
                question.note([*path, step])
            if self.static:
                envy = state[0]
                for ancestor, ceiling in enumerate(ceilings):
                    if (ceiling - envy) & guards == guards:
                        yield Answer([*path, step], loop_from=ancestor)
            if depth == horizon:
                yield Answer([*path, step])
            if depth == limit or state in unsettled:
                open_ended[-1] = True
                cuts -= depth == limit
                continue
            path.append(step)
            states.append(state)
            ceilings.append(state[0] | guards)
            branches.append(self._children(state, depth))
            heights.append(0)
            open_ended.append(False)

    def _longest_from(self, path: list[Step], state: Packed) -> list[Step]:
        for left in reversed(range(self.lasts[self._key(state, len(path))])):
            depth = len(path) + 1
            step, state = next(
                child for child in self._children(state, depth - 1) if self.lasts[self._key(child[1], depth)] == left
            )
            path.append(step)
        return path
