"""Depth-first search with an ancestor test, a memo of states that cannot last, and growing depth limits.

If a path reaches a state whose envy is nowhere above an ancestor's, the steps between them repeat for ever. Envy is
bounded above and, once scaled, whole. So by Dickson's lemma every long enough fair path holds such a pair, and the
search always ends. Where an allowance can fall it must be no lower either; there are finitely many, so the argument
stands.

Symmetry only recognises a state that is known not to last. A loop must come back to the same agents, and not to a
renaming of them.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from ....market.model.market import profile_index
from ....market.model.profile import Step
from ....market.support import limits
from ....market.support.deadline import LimitReached
from ....market.support.resident_memory import MEMORY, out_of_memory
from ..question import Answer, Question
from ..symmetry import Key, Symmetry
from .arena import Arena
from .states import Packed

# Up to the first depth a state is compared with all its ancestors. Beyond it, that would cost the square of the depth.
_ALL_ANCESTORS, _LATEST_ANCESTORS = 512, 8
_DEEPEST_MERGED = 200  # a key takes time in proportion to the path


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
    """What it has proved dead stays known from one round to the next."""

    def __init__(self, arena: Arena, question: Question) -> None:
        self.arena, self.packing, self.question = arena, arena.packing, question
        self.static = arena.played.kind == "static"
        self.lasts: dict[Hashable, int] = {}  # for each dead state, how many more fair steps it has
        self.symmetry: Symmetry | None = None  # may be set at any pause
        self.lasts_by_symmetry: dict[Key, int] = {}
        self.visits = 0
        self._longest: list[Step] = []
        self._shared = 0  # the first so many steps of that are those of the current path
        self._horizon = question.horizon  # once `longest` is known, that

    def work(self) -> Iterator[Answer | None]:
        """None is a pause."""
        doubling = 0
        while True:
            horizon, limit = self._horizon, 4 * self.question.steps_to_make_every_pair() << doubling
            limit <<= 2 * max(limit.bit_length() - 12, 0)  # each round walks a long forced path again, so they are few
            if horizon is not None and (limit > horizon or not self.static or horizon != self.question.horizon):
                limit = horizon
            yield from self._round(limit, 50 << doubling)
            doubling += 1

    def within(self, visits: int) -> Answer | None:
        return next(answer for answer in self.work() if answer or self.visits >= visits)

    def _symmetric_key(self, path: list[Step]) -> Key | None:
        if not self.symmetry or len(path) > _DEEPEST_MERGED:
            return None
        self.question.spend(len(self.symmetry.images) * (3 + len(path) * len(path[0] if path else ()) / 3))
        return self.symmetry.canonical(self.symmetry.matches(path))[0]

    def _known_length(self, path: list[Step], step: Step, state: Packed) -> int | None:
        known = self.lasts.get(self._key(state, len(path) + 1))
        if known is None and self.lasts_by_symmetry and len(path) < _DEEPEST_MERGED:
            return self.lasts_by_symmetry.get(self._symmetric_key([*path, step]) or ())
        return known

    def _key(self, state: Packed, depth: int) -> Hashable:
        return state if self.static else (state, depth)

    def _children(self, state: Packed, depth: int) -> Iterator[tuple[Step, Packed]]:
        """An empty step is a pause."""
        arena, packing = self.arena, self.packing
        moves = arena.listed(profile := profile_index(arena.played, depth))
        self.question.spend(arena.cost_of_moves(profile))
        if moves is None:
            found = arena.moves_and_pauses(state, profile, self.question.deadline)
            return ((move.step, packing.after(state, move)) if move else ((), state) for move in found)
        children = [(move.step, packing.after(state, move)) for move in packing.fair_among(state, moves)]
        if len(children) > 1:
            children.sort(key=lambda child: packing.tension(child[1]))
        return iter(children)

    def _round(self, limit: int, cuts: int) -> Iterator[Answer | None]:
        """Search to a depth limit, and give up after it has cut off so many paths. None is a pause."""
        packing, horizon = self.packing, self._horizon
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
                if here.was_cut:
                    unsettled.add(here.state)
                else:
                    self.lasts[self._key(here.state, depth - 1)] = here.height
                    if key := self._symmetric_key(path):
                        self.lasts_by_symmetry[key] = here.height
                del frames[-1], ceilings[-1], path[-1:]
                self._shared = min(self._shared, len(path))
                if frames:
                    frames[-1].take_in(here.height, here.was_cut)
                elif not here.was_cut:
                    self._horizon = here.height  # the next round finds a schedule that long
                continue
            self.visits += 1
            self.question.spend(self.arena.cost_of_a_step)
            if not self.visits % 64 or packing.bits > 50_000:
                self._mind_limits(len(unsettled) + depth)
                yield None
            if not step:
                continue
            known = self._known_length(path, step, state)
            if known is not None and (horizon is None or depth + known < horizon):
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
            raise LimitReached(out_of_memory())

    def _ending(self, path: list[Step], step: Step, state: Packed, ceilings: list[int]) -> Answer | None:
        """The answer, if this new state closes a loop or reaches the horizon."""
        if len(path) >= len(self.question.reached):
            self._note(path, step)
        if self.static and (start := self._loop_start(ceilings, state)) is not None:
            return Answer([*path, step], loop_from=start)
        return Answer([*path, step]) if len(path) + 1 == self._horizon else None
