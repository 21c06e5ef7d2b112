"""Long fair schedules, found with the help of the counts.

`longest` is known once a schedule is as long as the proved bound. A plain search gets lost among the many short
schedules, so these methods steer by what the bound has shown: which envies are the tight ones, and how often each pair
should be made in the end. They only propose, and every schedule is audited.
"""

import numpy as np
from scipy import sparse

from ....market.model.profile import Step
from ....market.support.array_types import Floats
from ..explicit.arena import Arena
from ..explicit.greedy import Walk
from ..explicit.states import Packed
from ..question import Question
from .counts import Counts
from .highs import PROCESS, optimise

_FEW_COUNTS = 40  # an integer program in so few, with its limit on nodes, takes less time than starting a process
_WALKS = 6  # attempts toward the same counts
_TRIES = 100  # for each place in the beam


def by_beam(counts: Counts, arena: Arena, drift: Floats, width: int, sharpness: float, most: int) -> list[Step]:
    """Keep, step by step, the `width` fair states with the least envy, priced by the drift's weight for each row."""
    moves, packing = arena.listed(0) or [], arena.packing
    rises = np.array([counts.envy[:, [counts.place[pair] for pair in move.step]].sum(axis=1) for move in moves])
    prices = np.exp(sharpness * np.maximum(rises, -30)) * (drift + 0.1 * drift.max())
    envies, states = np.zeros((1, len(drift))), [packing.start]
    layers: list[list[tuple[int, int]]] = []  # each state's parent and move
    while len(layers) < most:
        kept: dict[Packed, tuple[int, int]] = {}
        costs = np.exp(sharpness * np.maximum(envies, -30)) @ prices.T
        # Rounding keeps the order of equal costs the same on every machine.
        for tried, place in enumerate(
            np.argsort(costs.astype(np.float32), axis=None, kind="stable")[: _TRIES * width].tolist()
        ):
            parent, move = divmod(place, len(moves))
            if not tried % 64:
                counts.deadline.check()
            if packing.fair_among(states[parent], [moves[move]]):
                kept.setdefault(packing.after(states[parent], moves[move]), (parent, move))
                if len(kept) == width:
                    break
        if not kept:
            break
        counts.spend(tried * arena.cost_of_a_step / 3 + costs.size / 10)
        layers.append(list(kept.values()))
        parents, taken = np.array(layers[-1]).T
        envies, states = envies[parents] + rises[taken], list(kept)
    steps, place = [], 0
    for layer in reversed(layers):
        place, move = layer[place]
        steps.append(moves[move].step)
    return steps[::-1]


def by_integer_program(counts: Counts, length: int, nodes: int) -> list[Step]:
    """For rounds that are too many to list. It takes each allowance at its greatest, so it may be unfair in the end."""
    if (whole := _whole_counts(counts, range(1, length + 1), nodes)) is None:
        return []
    made = np.diff(whole, axis=0, prepend=0)
    return [tuple(counts.pairs[at] for at in step.nonzero()[0]) for step in made]


def toward_final_counts(counts: Counts, question: Question, length: int, nodes: int) -> None:
    """Find fair counts for the last step alone, and walk toward them. The question notes how far that gets."""
    if (whole := _whole_counts(counts, range(length, length + 1), nodes)) is None:
        return
    quota = np.zeros(counts.played.size)
    quota[tuple(zip(*counts.pairs))] = whole[0]
    for attempt in range(_WALKS):
        if len(question.reached) < length:
            Walk(question, attempt, quota=quota).run(3 * length)


def _whole_counts(counts: Counts, times: range, nodes: int) -> Floats | None:
    rows, limits, equalities, totals = counts.constraints(times, ())
    problem: dict[str, object] = {
        "c": np.zeros(rows.shape[1]),
        "integrality": 1,
        "constraints": [(sparse.csc_matrix(rows), -np.inf, limits), (sparse.csc_matrix(equalities), totals, totals)],
        "options": {"node_limit": nodes},
    }
    counts.spend(PROCESS if rows.shape[1] > _FEW_COUNTS else 10_000)
    found = optimise("milp", problem, counts.deadline, apart=rows.shape[1] > _FEW_COUNTS)
    return None if found is None or found.x is None else found.x.round().reshape(len(times), -1)
