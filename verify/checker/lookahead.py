"""Proves who wins on a menu if the adversary must show its picks some steps ahead.

A *window* holds the profiles that are shown and not yet played. The adversary first fills it. On each step it then
shows one more, and the scheduler makes a step under the oldest. `levels` says what a state is, and why a lower one is
easier. A *box* has a window, a clock, a number of steps, and a bound for each level, where null stands for none.

A strategy claims that from a state within the upper bounds of a box, so many fair steps can be made. Each reply is
played from the bounds themselves, which is the worst case. It must be fair, and must end within a box that claims at
most one step fewer. By induction every claim is true. A box that claims any number of steps must lead only to
boxes that claim the same.

An adversary claims that from a state within the lower bounds of a box, so many fair steps cannot be made. After its
pick, every allowed step is played from the bounds, which is the best case. Each must be unfair, or must end within a
box that claims fewer steps. Again every claim follows by induction.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from operator import ge, le
from typing import Generic, NamedTuple, Self

from ...market.fairness.rule_properties import Property, holds
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.rules import checked_horizon, last_checkpoint, next_checkpoint, with_steps
from ...market.statements.proved import Proved, ProvedOfClass, ProvedOfMarket, length_of
from .levels import Levels, State
from .parts import Certificate, Checking, Claim, Keys
from .shares import Shared
from .untrusted import index, require

LARGEST = 2**500  # of a level, so that it can be added to an infinite bound


class ListedBox(NamedTuple):
    window: tuple[object, ...]
    clock: int
    steps: float
    bounds: State
    moves: list[list[object]]  # each is the number of a step, and that of the next box
    pick: object = None


def read_boxes(keys: Keys, bounds: str, moves: str) -> list[ListedBox]:
    boxes, is_lost = [], bounds == "at_least"
    for written in keys.entries("boxes", dict):
        box = keys.within(written, "a box")
        numbers, steps = box.take(bounds, list), checked_horizon(box.anything("steps"), '"steps"')
        require(all(n is None or (type(n) is int and abs(n) < LARGEST) for n in numbers), "a bound is no whole number")
        corner = tuple((-inf if is_lost else inf) if number is None else number for number in numbers)
        window, clock, pick = (
            tuple(box.entries("window", int)),
            box.take("clock", int),
            is_lost and box.take("pick", int),
        )
        boxes.append(ListedBox(window, clock, inf if steps is None else steps, corner, box.rows(moves, 2), pick))
        box.require_all_taken()
    return boxes


def _levels_for(played: PlayedMarket, boxes: list[ListedBox], checking: Checking) -> Levels:
    require(played.kind == "menu", "only a menu has an adversary")
    require(holds(played.rules, Property.COMPARISONS), "lookahead is about running sums, and so not about MMS or PO")
    checking.shares.uses(Shared.RUNNING_SUMS)
    levels = Levels(played)
    require(all(each.comparisons.top < LARGEST for each in levels.blocks), "the values are too large")
    for box in boxes:
        require(box.window and len(box.window) == len(boxes[0].window), "the windows are empty, or differ in length")
        require(len(box.bounds) == len(levels.start), "a box does not have exactly one bound for each level")
        for profile in box.window:
            index(profile, len(played.profiles), "profile")
    return levels


@dataclass(frozen=True)
class StrategyWithLookahead:
    played: PlayedMarket
    horizon: int | None
    steps: list[Step]
    boxes: list[ListedBox]

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket, horizon: int | None) -> Self:
        return cls(played, horizon, keys.steps("steps", played), read_boxes(keys, "at_most", "replies"))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        played, boxes, picks = self.played, self.boxes, range(len(self.played.profiles))
        levels, needed = _levels_for(played, boxes, checking), inf if self.horizon is None else self.horizon
        if needed:
            require(boxes and len(boxes[0].window) <= played.rules.lookahead, "the strategy looks too far ahead")
            first = (box for box in boxes if box.clock == 0 and box.steps >= needed)
            windows = {box.window for box in first if all(map(le, levels.start, box.bounds))}
            require(len(windows) == len(picks) ** len(boxes[0].window), "some first window has no box")
        change = cache(levels.change)
        for number, box in enumerate(boxes):
            checking.deadline.check()
            profile, results = index(box.window[0], len(picks), "profile"), dict[Step, State | None]()
            require(len(box.moves) == len(picks), f"box {number} does not answer every pick")
            for pick, (written_step, written_target) in enumerate(box.moves):
                if (step := self.steps[index(written_step, len(self.steps), "step")]) not in results:
                    require(not played.barred_pairs(profile, step), f"a reply in box {number} is not allowed")
                    results[step] = levels.after(box.bounds, change(profile, step), box.clock)
                require((result := results[step]) is not None, f"a reply in box {number} is unfair")
                if box.steps > 1 and result is not None:
                    later = boxes[target := index(written_target, len(boxes), "box")]
                    is_next = (later.window, later.clock) == ((*box.window[1:], pick), levels.clock_after(box.clock))
                    is_within = later.steps >= box.steps - 1 and all(map(le, result, later.bounds))
                    require(is_next and is_within, f"box {number} does not lead to box {target}")
        return replace(claim, lasts=length_of(self.horizon))


@dataclass(frozen=True)
class AdversaryWithLookahead:
    """It begins in the first box."""

    played: PlayedMarket
    longest: int
    steps: list[Step]
    boxes: list[ListedBox]

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket) -> Iterator["Self | StrategyWithLookahead"]:
        """First comes the strategy by which the scheduler lasts until then."""
        survival, longest = keys.within(keys.take("survival", dict), '"survival"'), keys.take("longest", int)
        yield StrategyWithLookahead.read(survival, played, checked_horizon(longest))
        survival.require_all_taken()
        yield cls(played, longest, keys.steps("steps", played), read_boxes(keys, "at_least", "branches"))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        played, boxes, rules, profiles = self.played, self.boxes, self.played.rules, len(self.played.profiles)
        levels, fails_at = _levels_for(played, boxes, checking), next_checkpoint(rules, self.longest)
        require(
            boxes and boxes[0].clock == 0 and all(map(ge, levels.start, boxes[0].bounds)), "no box holds at the start"
        )
        require(last_checkpoint(rules, self.longest) == self.longest, '"longest" is no step at which anything is asked')
        require(boxes[0].steps <= fails_at, f"the first box does not rule out {fails_at} steps")
        # What comes after the last step is of no use to know.
        require(len(boxes[0].window) >= min(rules.lookahead, fails_at - 1), "the adversary shows too little")
        for number, box in enumerate(boxes):
            require(1 <= box.steps < inf, f"box {number} has no number of steps")
            window = *box.window[1:], index(box.pick, profiles, "profile")
            targets = {self.steps[index(step, len(self.steps), "step")]: target for step, target in box.moves}
            for step in played.allowed_steps(profile := index(box.window[0], profiles, "profile")):
                checking.deadline.check()
                if (result := levels.after(box.bounds, levels.change(profile, step), box.clock)) is not None:
                    require(step in targets, f"box {number} has a fair step that no branch follows")
                    later = boxes[target := index(targets[step], len(boxes), "box")]
                    is_next = (later.window, later.clock) == (window, levels.clock_after(box.clock))
                    is_within = later.steps < box.steps and all(map(ge, result, later.bounds))
                    require(is_next and is_within, f"box {number} does not lead to box {target}")
        return replace(claim, fails_at=fails_at)


@dataclass(frozen=True)
class NoLessLookahead(Generic[Claim]):
    """The adversary wins if it shows one step fewer, and so if it shows fewer still. In a class it has any menu."""

    less: Certificate[Proved]

    @classmethod
    def read(cls, keys: Keys) -> Self:
        less = keys.take("less", dict)
        require(less.get("kind") in ("adversary", "lookahead-adversary"), '"less" is no adversary')
        return cls(keys.certificate(less))

    def check(self, claim: Claim, checking: Checking) -> Claim:
        rules, refuted = with_steps(claim.rules, lookahead=claim.rules.lookahead - 1), self.less.check(checking)
        is_alike = isinstance(refuted, ProvedOfMarket) and refuted.rules == rules
        if isinstance(refuted, ProvedOfMarket) and isinstance(claim, ProvedOfClass):
            is_alike &= refuted.among == claim.markets
        elif isinstance(refuted, ProvedOfMarket) and isinstance(claim, ProvedOfMarket):
            is_alike &= refuted.market == claim.market
        require(is_alike, '"less" is not about the same question with one step less of lookahead')
        lasts = claim.lasts if isinstance(claim.lasts, int) else inf
        require(refuted.fails_at is not None and refuted.fails_at <= lasts, '"less" does not rule out the horizon')
        return replace(claim, no_less_lookahead=True)
