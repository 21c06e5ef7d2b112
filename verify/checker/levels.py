"""All that decides which futures are fair, as one list of numbers in which lower is always easier.

Each comparison of each requirement has K + 1 *levels*: its envy less its r greatest reliefs, for r = 0..K. A *relief*
is what the removal of one match would take off the envy. Fair means that level K is at most 0.

The r greatest reliefs after a step are some j of the new ones and the r - j greatest of the
old. So the new level r is the least, over j, of the old level r - j plus an amount that depends only on the step.
Under EFX the allowance is the least relief. Level 1 is then the envy less that relief, so its new value is the greatest
of the two sums. It starts below the negative of every relief, since there is no envy until there is a relief.
If pairs must not repeat, each has a further number, which starts at -1 and must stay at most 0.

Sums, minima and maxima keep an order. So if a state is nowhere above another, each step that is fair from the other is
fair from it, and leaves it nowhere above the other again. That holds for any lists of numbers, reachable or not.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import accumulate, product
from typing import NamedTuple

from ...market.fairness.comparisons import Comparisons
from ...market.fairness.notions.notion import Comparison
from ...market.model.played import PlayedMarket, blocks_of
from ...market.model.profile import Step
from ...market.model.renaming import Renaming
from ...market.model.rules import period

State = tuple[float, ...]  # whole numbers. A bound on a state may also be infinite
Change = tuple[
    tuple[int, tuple[int, ...]], ...
]  # the place of each level that a step changes, and its amount for each j
Combine = Callable[[Iterable[float]], float]  # min or max


class _Block(NamedTuple):
    """One requirement, in one view."""

    comparisons: Comparisons
    first: int  # the place of its first level
    width: int  # K + 1


class Levels:
    """The `views` are menus that differ only in their values. A step is fair if it is fair in all of them."""

    def __init__(self, *views: PlayedMarket) -> None:
        self.views, self.played, self.rules = views, views[0], views[0].rules
        self.blocks: list[_Block] = []
        self.combine: list[Combine] = []  # for each place
        self._names: list[tuple[int, Comparison, int]] = []
        start: list[float] = []
        for block in (block for view in views for block in blocks_of(view)):
            comparisons = Comparisons(block)
            at_first = [0, *accumulate(-relief for relief in comparisons.no_reliefs)]
            self._names += product([len(self.blocks)], comparisons.all, range(len(at_first)))
            self.blocks.append(_Block(comparisons, len(start), len(at_first)))
            start += at_first * len(comparisons.all)
            self.combine += [max if comparisons.keeps_least else min] * (len(start) - len(self.combine))
        self._pairs = (
            list(product(range(self.played.size[0]), range(self.played.size[1]))) if self.rules.no_repeats else []
        )
        self.combine += [min] * len(self._pairs)
        self.start: State = (*start, *[-1] * len(self._pairs))
        self._last_named = max((t for each in self.rules.requirements for t in each.at), default=-1)
        self._asked: dict[int, tuple[list[int], list[int]]] = {}

    def place_of(self, block: int, comparison: Comparison, r: int) -> int | None:
        """None for a comparison that is not kept, since it can never fail."""
        comparisons, first, width = self.blocks[block]
        return first + comparisons.numbers[comparison] * width + r if comparison in comparisons.numbers else None

    def clock_after(self, clock: int) -> int:
        """The *clock* counts the steps. Past the last one that an `at` names, it counts them modulo the period."""
        return clock + 1 - (period(self.rules) if clock >= self._last_named + period(self.rules) else 0)

    def asked_after(self, clock: int) -> tuple[list[int], list[int]]:
        """After the next step: the places that must be at most 0, and those that then start afresh."""
        if clock not in self._asked:
            judged, afresh = list(range(len(self._names), len(self.start))), list[int]()
            for comparisons, first, width in self.blocks:
                places, requirement = range(first, first + width * len(comparisons.all)), comparisons.played.requirement
                if requirement.is_asked(clock + 1):
                    judged += places[width - 1 :: width]
                    afresh += places if requirement.separately else ()
            self._asked[clock] = judged, afresh
        return self._asked[clock]

    def change(self, profile: int, step: Step) -> Change:
        changed: list[tuple[int, tuple[int, ...]]] = []
        for comparisons, first, width in self.blocks:
            rises, reliefs = defaultdict[int, int](int), defaultdict[int, list[int]](list)
            for pair in step:
                for number, rise, relief in comparisons.effects(comparisons.played.profiles[profile], pair):
                    rises[number] += rise
                    reliefs[number] += [] if relief is None else [relief]
            for number, rise in sorted(rises.items()):
                in_order = sorted(reliefs[number], reverse=not comparisons.keeps_least)
                amounts = [rise - removed for removed in accumulate(in_order, initial=0)]
                changed += [(first + number * width + r, tuple(amounts[: r + 1])) for r in range(width)]
        return (*changed, *((len(self._names) + self._pairs.index(pair), (1,)) for pair in step if self._pairs))

    def changed(self, state: State, change: Change) -> list[float]:
        result = list(state)
        for place, amounts in change:
            if len(amounts) == 1:
                result[place] += amounts[0]
            else:
                result[place] = self.combine[place]([state[place - j] + amount for j, amount in enumerate(amounts)])
        return result

    def after(self, state: State, change: Change, clock: int) -> State | None:
        """None if the step is unfair."""
        result, (judged, afresh) = self.changed(state, change), self.asked_after(clock)
        for place in judged:
            if result[place] > 0:
                return None
        for place in afresh:
            result[place] = self.start[place]
        return tuple(result)

    def order_after(self, renaming: Renaming) -> Sequence[int]:
        """For each place, the one whose number comes there when the agents are renamed. Dummies keep their names."""

        def agent(side: int, i: int) -> int:
            return renaming.agent(side, i)[1] if i < len(renaming.right if side else renaming.left) else i

        def renamed(each: Comparison) -> Comparison:
            rival = None if each.rival is None else agent(each.side, each.rival)
            return each._replace(side=each.side ^ renaming.swap, agent=agent(each.side, each.agent), rival=rival)

        images: list[Hashable] = [(block, renamed(each), r) for block, each, r in self._names]
        images += [renaming.step((pair,))[0] for pair in self._pairs]
        place_of = {image: place for place, image in enumerate(images)}
        return [place_of[name] for name in (*self._names, *self._pairs)]
