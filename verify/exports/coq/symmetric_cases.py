"""The evidence of Symmetries.v: the fair histories of each length, up to symmetry."""

from ....market.model.played import PlayedMarket
from ....market.model.profile import Step
from ....market.model.renaming import Renaming
from ....market.support.deadline import check_limits
from ...engines.explicit.arena import Arena
from ...engines.explicit.states import Packed
from ...engines.symmetry import Key, Symmetry
from .effort import listed_moves, refuse_many_branches
from .terms import in_lines, listed, step_term


def symmetric_cases(played: PlayedMarket, length: int, name: str) -> list[str]:
    """Definitions, the last of which has that name. Coq's proof does not cover a swap of the sides."""
    arena, symmetry = Arena([played], played.rules), Symmetry(played, may_swap=False)
    moves, branches = listed_moves(arena, 0), 0
    numbers: dict[Renaming, int] = {}
    histories: list[tuple[tuple[Step, ...], Packed]] = [((), arena.packing.start)]
    levels = []
    for _ in range(length):
        first: dict[Key, Renaming] = {}  # the way from each key to the first history that has it
        cases, longer = [], []
        for history, state in histories:
            check_limits()
            hints = []
            for move in arena.packing.fair_among(state, moves):
                key, renaming = symmetry.canonical(symmetry.matches((*history, move.step)))
                if key in first:
                    number = numbers.setdefault(renaming.then(first[key]), len(numbers))
                    hints.append(f"({step_term(move.step)}, {name}_{number})")
                else:
                    first[key] = renaming.inverse()
                    longer.append(((*history, move.step), arena.packing.after(state, move)))
                branches += 1
            refuse_many_branches(played, branches, length)
            cases.append(f"({listed(map(step_term, reversed(history)))}, {listed(hints)})")
        levels.append(in_lines(cases))
        histories = longer
    renamings = (
        f"Definition {name}_{number} : renaming := ({listed(map(str, left))}, {listed(map(str, right))})."
        for (left, right, _), number in numbers.items()
    )
    return [*renamings, f"Definition {name} : list (list case) :=\n  {in_lines(levels)}."]
