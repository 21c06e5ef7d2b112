"""Positions and strategies, as the nodes and renamings that theories/Levels.v checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from math import inf
from operator import le
from typing import Any, NamedTuple

from .....market.fairness.notions.notion import Comparison
from .....market.model.renaming import Renaming
from .....market.support.deadline import check_limits
from ....checker.levels import Levels, State
from ....checker.untrusted import checked_renaming, stored_steps
from ..terms import listed
from .draft import Draft

# Units of work: to move one ledger, to compare two states, and to find what one move does to one ledger.
_PER_LEDGER, _PER_STATE, _PER_MOVE = 0.3, 0.15, 25


class GaugedComparison(NamedTuple):
    """One of Coq's, with what `Levels` calls it."""

    block: int  # a requirement in one view
    comparison: Comparison
    unit: int  # what 1 is in the whole numbers of `Levels`


@dataclass
class LevelNode:
    budget: int | None  # the number of steps for which it is good
    clock: int
    states: list[State]
    window: tuple[int, ...] = ()
    answers: list[tuple[int, int]] = field(default_factory=list)


class LevelEvidence:
    def __init__(
        self, draft: Draft, levels: Levels, ledgers: Sequence[GaugedComparison], period: int, horizon: int | None
    ) -> None:
        self.draft, self.levels, self.ledgers, self.period, self.horizon = draft, levels, ledgers, period, horizon
        self.model, self.played, self.rules = draft.model, levels.played, levels.rules

    def _left(self, depth: int) -> int | None:
        return None if self.horizon is None else self.horizon - depth

    def positions(self, document: Any) -> list[LevelNode]:  # as checked
        """Those that are reached, each good for as many steps as are left when it first is."""
        positions, numbers, reached, nodes = document["positions"], {(0, 0): 0}, [(0, 0)], []
        for position, depth in reached:
            nodes.append(
                node := LevelNode(
                    self._left(depth), depth % self.period, list(map(tuple, positions[position]["states"]))
                )
            )
            for target, renaming in [] if node.budget == 1 else positions[position]["next"]:
                if (key := (target, (depth + 1) % self.period)) not in numbers:
                    numbers[key] = len(reached)
                    reached.append((target, depth + 1))
                node.answers.append((renaming, numbers[key]))
            results = len(node.states) * len(self.model.steps)
            compared = results * sum(len(positions[target]["states"]) for target, _ in positions[position]["next"])
            moved = results * len(self.played.profiles) * len(self.ledgers) * (1 + len(self.ledgers) / 40)
            self.draft.spend(_PER_LEDGER * moved + _PER_STATE * compared, "it has too many positions")
        return nodes

    def strategy(self, document: Any) -> list[LevelNode]:  # as checked
        """Each node gets the least bounds that hold on every play. Those are finite, and within the certificate's."""
        levels, steps = self.levels, stored_steps(self.played, document["steps"])
        written, change = document.get("boxes") or document["states"], cache(levels.change)
        first = [0] if "states" in document else first_boxes(written, levels, self.horizon)
        numbers, reached, nodes = {(k, 0): place for place, k in enumerate(first)}, [(k, 0) for k in first], []
        for number, depth in reached:
            nodes.append(
                node := LevelNode(self._left(depth), depth % self.period, [], tuple(written[number].get("window", ())))
            )
            for step, target in written[number]["replies"]:
                if node.budget != 1 and (key := (target, (depth + 1) % self.period)) not in numbers:
                    numbers[key] = len(reached)
                    reached.append((target, depth + 1))
                node.answers.append((self.model.number_of(steps[step]), 0 if node.budget == 1 else numbers[key]))
            self.draft.spend(2 * _PER_LEDGER * len(node.answers) * len(self.ledgers), "its strategy is too large")
        for node in nodes[: len(first)]:
            node.states = [levels.start]
        waiting = dict.fromkeys(range(len(first)))
        while waiting:
            check_limits()
            del waiting[place := next(iter(waiting))]
            node = nodes[place]
            for pick, (step, target) in enumerate(node.answers if node.budget != 1 else ()):
                result = levels.after(
                    node.states[0], change((*node.window, pick)[0], self.model.steps[step]), node.clock
                )
                assert result is not None
                if not (later := nodes[target]).states or not all(map(le, result, later.states[0])):
                    later.states, waiting[target] = [tuple(map(max, result, *later.states or [result]))], None
        return nodes

    def nodes_term(self, nodes: Sequence[LevelNode]) -> str:
        """`Levels` has no ledger for an agent who values nothing, nor for a weight. Those stay at 0."""
        profiles, weights = len(self.played.profiles), len(self.model.steps) * self.rules.max_weight
        self.draft.spend(
            _PER_MOVE * profiles * len(self.model.steps) * (len(self.ledgers) + weights), "its menu is too long"
        )
        widths = [self.levels.blocks[each.block].width for each in self.ledgers]
        places = [
            self.levels.place_of(each.block, each.comparison, r)
            for each, width in zip(self.ledgers, widths)
            for r in range(width)
        ]
        places += [None] * weights
        shape = [
            *(f"({width}, {each.unit}%positive)" for width, each in zip(widths, self.ledgers)),
            *["(1, 1%positive)"] * weights,
        ]

        def row(node: LevelNode) -> Iterator[int]:
            yield from (-1 if node.budget is None else node.budget, node.clock, len(node.states), *node.window)
            yield from chain(*(node.answers or [(0, 0)] * profiles))
            yield from (0 if place is None else int(state[place]) for state in node.states for place in places)

        read = f"read_node {listed(shape)} {len(nodes[0].window)} {profiles}"
        return self.draft.state("nodes", f" := map ({read}) {self.draft.rows(map(row, nodes))}")

    def renamings_term(self, document: Any) -> str:  # as checked
        size, steps = self.model.size, self.model.steps
        written = document.get("renamings") or [[list(range(size[0])), list(range(size[1])), False]]
        profiles = {profile: number for number, profile in enumerate(self.played.given.profiles)}

        def row(renaming: Renaming) -> Iterator[int]:
            sources = {(each.block, _renamed(each.comparison, renaming)): k for k, each in enumerate(self.ledgers)}
            yield from (sources[each.block, each.comparison] for each in self.ledgers)
            if self.rules.max_weight:
                yield from (len(self.ledgers) + steps.index(renaming.inverse().step(step)) for step in steps)
            yield from (profiles[renaming.profile(profile)] for profile in profiles)

        rows = self.draft.rows(row(checked_renaming(each, size)) for each in written)
        count = len(self.ledgers) + len(steps) * self.rules.max_weight
        return f"(map (fun row => (firstn {count} row, skipn {count} row)) (map (map Z.to_nat) {rows}))"


def first_boxes(boxes: Any, levels: Levels, horizon: int | None) -> list[int]:  # as checked
    """Of a strategy with lookahead: for each window, a box in which play may begin."""

    def may_begin(box: Any) -> bool:
        holds = all(most is None or level <= most for level, most in zip(levels.start, box["at_most"]))
        return holds and box["clock"] == 0 and (box["steps"] is None or box["steps"] >= (horizon or inf))

    return list({tuple(box["window"]): k for k, box in enumerate(boxes) if may_begin(box)}.values())


def _renamed(comparison: Comparison, renaming: Renaming) -> Comparison:
    side, agent = renaming.agent(comparison.side, comparison.agent)
    rival = None if comparison.rival is None else renaming.agent(comparison.side, comparison.rival)[1]
    return comparison._replace(side=side, agent=agent, rival=rival)
