"""Algorithm 3: a cycle within a circuit (Lemma 5.3)."""

from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import TypeVar

from ..market.support.errors import InputError, shown
from .picking import Picker, first_option

Vertex = TypeVar("Vertex", bound=Hashable)


def find_cycle_in_circuit(circuit: Sequence[Vertex], i: Vertex, *, pick: Picker = first_option) -> list[Vertex]:
    """Algorithm 3. It gives distinct vertices that run from succ(i) to i, so that the edge (i, succ(i)) closes them.

    `pick` chooses among the repeats, and among the occurrences of i. In an undirected graph, a result of two vertices
    is one edge walked twice, and no cycle.

    >>> from ef1.algorithms import find_cycle_in_circuit
    >>> find_cycle_in_circuit("abcbd", "a")
    ['b', 'd', 'a']
    """
    if i not in circuit:
        raise InputError(f"{shown(i)} is not in the circuit")
    after = 1 + pick([place for place, u in enumerate(circuit) if u == i])
    d = [*circuit[after:], *circuit[:after]]  # line 2
    while len(set(d)) < len(d):  # line 3
        j, k = pick((j, k) for j, k in combinations(range(len(d)), 2) if d[j] == d[k])
        d = d[: j + 1] + d[k + 1 :]  # lines 4 and 5
    return d
