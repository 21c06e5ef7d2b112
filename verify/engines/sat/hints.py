"""A DRAT proof with hints, as in LRAT: each lemma lists the clauses by which it follows, in the order of their use.

A checker then needs no search. Nothing here is trusted, since that checker follows each hint itself.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....market.support.deadline import Deadline
from ...checker.formulas.drat import LoadedProof, ProofScript
from .trimming import causes_of, clause_at


class Hinted(NamedTuple):
    """A clause of one literal holds from then on, and is not named in later hints. The last clause is empty."""

    number: int  # as in the script, or -1 for a clause that it does not have
    clause: Sequence[int]
    hints: Sequence[int]
    literals_read: int


def hinted(script: ProofScript, proof: Sequence[str], deadline: Deadline) -> Iterator[Hinted]:
    """Only the lemmas on which the contradiction rests."""
    ready = LoadedProof(script, proof, deadline)
    causes, clauses = causes_of(ready, deadline), dict[int, frozenset[int]]()
    last, always_false, settled = max(causes), set[int](), set[int]()
    for lemma in sorted(causes):
        deadline.check()
        clause = [] if lemma == last else clause_at(lemma, ready.clauses)
        false, hints, waiting = set(clause), list[int](), [k for k in reversed(causes[lemma]) if k not in settled]
        clauses |= {k: frozenset(clause_at(k, ready.clauses)) for k in waiting if k not in clauses}
        while waiting:  # the causes were found from the conflict backwards, so one pass nearly does
            later = []
            for cause in waiting:
                if len(still_open := (unsettled := clauses[cause] - always_false) - false) > 1:
                    later.append(cause)
                elif not still_open:
                    hints.append(cause)
                    later.clear()
                    break
                elif len(unsettled) == 1:
                    yield Hinted(-1, list(unsettled), [cause], len(clauses[cause]))
                    always_false.add(-min(unsettled))
                    settled.add(cause)
                else:
                    hints.append(cause)
                    false.add(-min(still_open))
            if len(later) == len(waiting):
                raise AssertionError("the causes of a conflict do not lead to it")
            waiting = later
        yield Hinted(lemma, clause, hints, sum(len(clauses[k]) for k in hints))
        if not clause:
            return
