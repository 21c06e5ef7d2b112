"""A strategy and an adversary, as the data that Strategies.v and Refutations.v check."""

from collections.abc import Iterator
from math import floor
from typing import Any

from ....market.model.played import PlayedMarket
from ...checker.untrusted import stored_amount, stored_steps
from ...engines.explicit.arena import packing_for
from .terms import in_lines, integers, listed, step_term


def strategy_nodes(played: PlayedMarket, strategy: Any, horizon: int | None) -> str:  # as checked
    """The states that are reached, each good for as many steps as are left when it first is."""
    steps, states = stored_steps(played, strategy["steps"]), strategy["states"]
    reached, numbers = [(0, 0)] if horizon != 0 else [], {0: 0}

    def replies(state: int, depth: int) -> Iterator[str]:
        for step, target in states[state]["replies"]:
            if depth + 1 != horizon and target not in numbers:
                numbers[target] = len(reached)
                reached.append((target, depth + 1))
            yield f"({step_term(steps[step])}, {0 if depth + 1 == horizon else numbers[target]})"

    def node(state: int, depth: int) -> str:
        bounds = ([floor(stored_amount(amount) * played.scale) for amount in row] for row in states[state]["envy"])
        good_for = "None" if horizon is None else f"(Some {horizon - depth})"
        return f"Build_node {integers(bounds)} {good_for}\n     {listed(replies(state, depth))}"

    return in_lines(node(state, depth) for state, depth in reached)


def adversary_picks(played: PlayedMarket, document: Any) -> str:  # as checked
    """For each state of envy, the pick that ends the game soonest."""
    steps, states = stored_steps(played, document["steps"]), document["states"]
    heights = [0] * len(states)
    for state in reversed(range(len(states))):
        heights[state] = max((heights[target] + 1 for _, target in states[state]), default=0)
    packing = packing_for([played])
    packed, best = {0: packing.start}, dict[str, tuple[int, int]]()
    for state, (branches, pick) in enumerate(zip(states, document["picks"])):
        packed |= {target: packing.after(packed[state], packing.move(pick, steps[step])) for step, target in branches}
        term = integers([amount * played.scale for amount in row] for row in packing.standing(packed[state]))
        best[term] = min(best.get(term, (heights[state], pick)), (heights[state], pick))
    return in_lines(f"({term}, {pick})" for term, (_, pick) in best.items())
