"""The game on a menu in which the adversary must show its picks some steps ahead.

A state of the game has the levels of `checker/levels.py`, and a *window*: the profiles that are shown and not yet
played. The adversary shows one more, and the scheduler then makes a step under the first.

It is solved by minimax, for one number of steps after another. Whatever is learnt of one state is widened to a *box*:
all the levels from which the same replies win, or the same pick. A later state that lies in a box needs no search.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from functools import cache
from itertools import product
from math import inf
from typing import NamedTuple

from ...market.model.profile import Profile, Step
from ...market.model.renaming import Renaming
from ...market.support.deadline import Deadline, LimitReached
from ...market.support.errors import counted
from ...market.support.resident_memory import MEMORY, out_of_memory
from ..checker.levels import Change, Combine, Levels, State
from .question import may_loop

Window = tuple[int, ...]
MOST_WINDOWS, _FARTHEST = 300_000, 100
_HEAD_START = 500  # boxes that a search for a strategy without end may look at, beyond its share


class Box(NamedTuple):
    """If won, so many `steps` can be made from levels up to `corner`. If lost, they cannot from there upward."""

    clock: int
    window: Window
    steps: int
    corner: State
    pick: int = 0  # of the adversary, in a box that is lost


class _Shelf:
    """The boxes of one clock whose windows differ only at the end. A set of them is an integer, with a bit for each."""

    def __init__(self, sign: int, size: int) -> None:
        self.sign, self.boxes, self.ending_in = sign, list[Box](), defaultdict[int, int](int)
        self._holding: list[dict[float, int]] = [{} for _ in range(size + 1)]  # by place, and then by the number there

    def add(self, box: Box) -> None:
        bit, sign = 1 << len(self.boxes), self.sign
        self.boxes.append(box)
        self.ending_in[box.window[-1]] |= bit
        for bound, holding in zip((*box.corner, box.steps), self._holding):
            for number in holding:
                if sign * number <= sign * bound:
                    holding[number] |= bit

    def holding(self, state: State, steps: int) -> int:
        found = -1
        for place, number in enumerate((*state, steps)):
            if (some := self._holding[place].get(number)) is None:
                bounds = ((*box.corner, box.steps)[place] for box in reversed(self.boxes))
                bits = "".join("1" if self.sign * number <= self.sign * bound else "0" for bound in bounds)
                some = self._holding[place][number] = int(bits or "0", 2)
            found &= some
        return found

    def newest(self, some: int) -> Box:
        return self.boxes[some.bit_length() - 1]


class _Boxes:
    """With the sign 1 those that are won, and with -1 those that are lost."""

    def __init__(self, sign: int, size: int) -> None:
        self.sign, self.count = sign, 0
        self._shelves = defaultdict[tuple[int, Window], _Shelf](lambda: _Shelf(sign, size))

    def shelf(self, clock: int, beginning: Window) -> _Shelf:
        return self._shelves[clock, beginning]

    def around(self, state: State, clock: int, window: Window, steps: int) -> Box | None:
        shelf = self.shelf(clock, window[:-1])
        some = shelf.holding(state, steps) & shelf.ending_in[window[-1]]
        return shelf.newest(some) if some else None

    def add(self, box: Box) -> None:
        if not self.around(box.corner, box.clock, box.window, box.steps):
            self.shelf(box.clock, box.window[:-1]).add(box)
            self.count += 1


class Option(NamedTuple):
    step: Step
    change: Change
    result: State | None  # None if it is unfair


Replies = dict[Box, list[tuple[Step, Box | None]]]  # for each pick: the step, and the next box if there is one
_Subgame = tuple[State, int, Window, int]


class LookaheadGame:
    """The renamings must leave the menu and the rules as they are."""

    def __init__(self, levels: Levels, ahead: int, renamings: Iterable[Renaming], deadline: Deadline) -> None:
        self.levels, self.ahead, self.deadline, profiles = levels, ahead, deadline, levels.played.exact.profiles
        if ahead > _FARTHEST or len(profiles) ** ahead > MOST_WINDOWS:
            raise LimitReached(f"a lookahead of {counted(ahead, 'step')} is too long to be searched on this menu")
        self.picks = list(range(len(profiles)))  # the one that worked last comes first
        self.won, self.lost = _Boxes(1, len(levels.start)), _Boxes(-1, len(levels.start))
        self.survived = self.work = 0
        self._symmetries = [(levels.order_after(each), _images(profiles, each)) for each in renamings]
        self._changes = cache(self._different_changes)
        self._windows = list(product(self.picks, repeat=ahead))

    def _different_changes(self, profile: int) -> dict[Change, Step]:
        changes: dict[Change, Step] = {}
        for step in self.levels.played.allowed_steps(profile):
            self.deadline.check()
            changes.setdefault(self.levels.change(profile, step), step)
        return changes

    def options(self, state: State, clock: int, profile: int) -> list[Option]:
        after = self.levels.after
        return [Option(step, change, after(state, change, clock)) for change, step in self._changes(profile).items()]

    def solve(self, horizon: int | None) -> Replies | None:
        """A strategy for ever, if one is found. Otherwise `survived` is the horizon, or the most steps there are."""
        while self.survived != horizon:
            for window in self._windows:
                if not self.survives(self.levels.start, 0, window, self.survived + 1):
                    return None
            self.survived += 1
            self.deadline.report(
                f"with a lookahead of {self.ahead}, the adversary cannot win within {self.survived} steps"
            )
            may_last = self.survived != horizon and may_loop(self.levels.rules)
            if may_last and (lasting := self.strategy(None, _HEAD_START + self.work / 4)):
                return lasting
        return None

    @property
    def effort(self) -> float:
        return self.work * (300 + 8 * len(self.picks))

    def opening(self) -> Box:
        """Of an adversary who has won."""
        found = (self.lost.around(self.levels.start, 0, window, self.survived + 1) for window in self._windows)
        return next(filter(None, found))

    def survives(self, *subgame: *_Subgame) -> bool:
        """Minimax, on a stack of its own instead of Python's."""
        if not subgame[-1] or self.won.around(*subgame):
            return True
        stack = [] if self.lost.around(*subgame) else [self._settle(*subgame)]
        while stack:
            if needed := next(stack[-1], None):
                stack.append(self._settle(*needed))
            else:
                stack.pop()
        return bool(self.won.around(*subgame))

    def _settle(self, state: State, clock: int, window: Window, steps: int) -> Generator[_Subgame, None, None]:
        """Put the state in a box. It yields the states that must be put in one first."""
        self._count_the_work()
        options, later, shown = self.options(state, clock, window[0]), self.levels.clock_after(clock), window[1:]
        fair = sorted(((each.change, each.result) for each in options if each.result is not None), key=_tension)
        if not fair or steps == 1:
            if fair:
                self._win(state, Box(clock, window, 1, state), [(fair[0][0], (inf,) * len(state))])
            else:
                self._lose(state, Box(clock, window, 1, state), options)
            return
        won, lost = self.won.shelf(later, shown), self.lost.shelf(later, shown)
        used: dict[tuple[int, int], Box] = {}  # by the number of the fair option, and the place on the shelf
        waiting = self.picks[::-1]
        while waiting:
            wins, losses = ([shelf.holding(result, steps - 1) for _, result in fair] for shelf in (won, lost))
            for pick in waiting if all(losses) else ():
                if all(some & lost.ending_in[pick] for some in losses):
                    self.picks.insert(0, self.picks.pop(self.picks.index(pick)))
                    self._lose(state, Box(clock, window, steps, state, pick), options)
                    return
            while waiting:
                among = won.ending_in[waiting[-1]]
                for number, some in enumerate(wins):
                    if some & among:
                        used[number, (some & among).bit_length()] = won.newest(some & among)
                        break
                else:
                    open_ones = (each for each, some in zip(fair, losses) if not some & lost.ending_in[waiting[-1]])
                    yield next(open_ones)[1], later, (*shown, waiting[-1]), steps - 1
                    break
                waiting.pop()
        box = Box(clock, window, 1 + min(each.steps for each in used.values()), state)
        self._win(state, box, [(fair[number][0], each.corner) for (number, _), each in used.items()])

    def _count_the_work(self) -> None:
        self.work += 1
        if not self.work % 64:
            self.deadline.check()
            if (self.won.count + self.lost.count) * (300 + 12 * len(self.levels.start)) > MEMORY:
                raise LimitReached(out_of_memory())

    def next_lost(self, box: Box, result: State) -> Box:
        """The adversary's next box, after its pick in this one and a fair reply."""
        later = self.lost.around(result, self.levels.clock_after(box.clock), (*box.window[1:], box.pick), box.steps - 1)
        assert later
        return later

    def _win(self, state: State, box: Box, replies: Iterable[tuple[Change, State]]) -> None:
        """Each reply comes with the corner that it must stay below."""
        corner, (judged, afresh) = [inf] * len(state), self.levels.asked_after(box.clock)
        for change, later in replies:
            aim = [inf if place in afresh else bound for place, bound in enumerate(later)] if afresh else list(later)
            for place in judged:
                aim[place] = min(aim[place], 0)
            self._narrow(corner, min, state, change, aim)
        self._learn(self.won, box._replace(corner=tuple(corner)))

    def _lose(self, state: State, box: Box, options: Sequence[Option]) -> None:
        corner, (judged, afresh), steps = [-inf] * len(state), self.levels.asked_after(box.clock), 1
        for _, change, result in options:
            if result is None:
                aim = [-inf] * len(state)
                aim[max(judged, key=self.levels.changed(state, change).__getitem__)] = 1
            else:
                later = self.next_lost(box, result)
                aim = [-inf if place in afresh else bound for place, bound in enumerate(later.corner)]
                steps = max(steps, later.steps + 1)
            self._narrow(corner, max, state, change, aim)
        self._learn(self.lost, box._replace(steps=steps, corner=tuple(corner)))

    def _narrow(self, corner: list[float], tighter: Combine, state: State, change: Change, aim: list[float]) -> None:
        """So that the change takes all of the box to the side of the aim to which it takes the state.

        A least sum is below a bound if any one sum is, and above it only if all are. A greatest sum is the reverse.
        """
        for place, amounts in change:
            bound, aim[place] = aim[place], inf if tighter is min else -inf
            sums: Iterable[tuple[int, int]] = enumerate(amounts)
            if len(amounts) > 1 and self.levels.combine[place] is tighter:
                values = [state[place - j] + amount for j, amount in enumerate(amounts)]
                sums = [(j := values.index(tighter(values)), amounts[j])]
            for j, amount in sums:
                corner[place - j] = tighter((corner[place - j], bound - amount))
        corner[:] = map(tighter, zip(corner, aim))

    def _learn(self, boxes: _Boxes, box: Box) -> None:
        boxes.add(box)
        for order, image in self._symmetries:
            window, corner = tuple(map(image.__getitem__, box.window)), tuple(map(box.corner.__getitem__, order))
            boxes.add(Box(box.clock, window, box.steps, corner, image[box.pick]))

    def strategy(self, steps: int | None, most_work: float = inf) -> Replies | None:
        """From the boxes that are won. For ever, it needs some that lead only to each other, and may find none."""
        dead: defaultdict[_Shelf, int] = defaultdict(int)
        while most_work > 0:
            replies: Replies = {}
            if (is_closed := self._gather(replies, steps, dead, most_work)) is not False:
                return replies if is_closed else None
            most_work -= len(replies)
        return None

    def _gather(self, replies: Replies, steps: int | None, dead: defaultdict[_Shelf, int], most: float) -> bool | None:
        """Whether each box that it came to has all its replies. One that has not is `dead`. None if the start is."""
        used: defaultdict[_Shelf, int] = defaultdict(int)
        queue: list[tuple[_Shelf, int]] = []
        least = max(self.survived // 2, 1)  # boxes that were made for fewer steps are too wide to last for ever

        def chosen(shelf: _Shelf, sets: Sequence[int], pick: int) -> tuple[int, Box] | None:
            """Which of the sets has a box for the pick, and that box. One that is in use already is preferred."""
            for among in used[shelf] & ~dead[shelf], ~dead[shelf]:
                for number, some in enumerate(sets):
                    if some := some & among & shelf.ending_in[pick]:
                        if not used[shelf] & (bit := 1 << some.bit_length() - 1):
                            used[shelf] |= bit
                            queue.append((shelf, bit))
                        return number, shelf.newest(bit)
            return None

        for window in self._windows if steps != 0 else ():
            shelf = self.won.shelf(0, window[:-1])
            if not chosen(shelf, [shelf.holding(self.levels.start, steps or least)], window[-1]):
                return None
        is_closed = True
        for home, bit in queue:
            self.deadline.check()
            box = home.newest(bit)
            fair = [
                (step, result)
                for step, _, result in self.options(box.corner, box.clock, box.window[0])
                if result is not None
            ]
            shelf, replies[box] = self.won.shelf(self.levels.clock_after(box.clock), box.window[1:]), []
            sets = [shelf.holding(result, least if steps is None else box.steps - 1) for _, result in fair]
            for pick in range(len(self.picks)):
                if steps is not None and box.steps == 1:
                    replies[box].append((fair[0][0], None))
                elif found := chosen(shelf, sets, pick):
                    replies[box].append((fair[found[0]][0], found[1]))
                else:
                    dead[home], is_closed = dead[home] | bit, False
                    break
            if len(replies) > most:
                return None
        return is_closed


def _tension(option: tuple[Change, State]) -> float:
    """States with less of it tend to last longer."""
    return sum((level + 2) ** 2 for level in option[1] if level > -2)


def _images(profiles: Sequence[Profile], renaming: Renaming) -> list[int]:
    """The number of each renamed profile. A menu may list a profile twice, and each copy then has its own image."""
    numbers = defaultdict[Profile, list[int]](list)
    for number, profile in reversed(list(enumerate(profiles))):
        numbers[profile].append(number)
    return [numbers[renaming.profile(profile)].pop() for profile in profiles]
