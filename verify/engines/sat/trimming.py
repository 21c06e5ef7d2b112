"""Cut a formula and its DRAT proof down to the clauses that the contradiction rests on.

The proof is replayed with the checker's own propagation. After each conflict, the clauses that led to it are written
down. Going back from the last conflict through those lists gives all that is needed. The result is checked anew by
whoever uses it, so nothing here is trusted.
"""

from array import array

from ....market.support.deadline import Deadline
from ...checker.formulas.cnf import Cnf
from ...checker.formulas.drat import LoadedProof, compiled_with_helpers, filled
from ...checker.formulas.propagation import ClauseArrays, Trail, Watches, add_clause, follows

_ROOM = 1 << 20  # for the lists of one call, besides that for one more conflict
_REFUTED, _BROKEN = -1, -2


def causes_of(ready: LoadedProof, deadline: Deadline) -> dict[int, "array[int]"]:
    """For each lemma that is used, the clauses of its conflict. The greatest key stands for the final conflict."""
    run = compiled_with_helpers(_replay_with_causes, _with_causes) if ready.is_large else _replay_with_causes
    log, seen = filled(0, _ROOM + 2 * len(ready.trail.is_true) + 8), filled(-1, len(ready.clauses.starts))
    logs, done = list["array[int]"](), 0
    while done >= 0:
        deadline.report("trimming the proof", done / len(ready.actions))
        done = run(ready.actions, done, ready.given, ready.clauses, ready.watches, ready.trail, log, seen)
        logs.append(log[1 : log[0]])
    if done == _BROKEN:
        raise AssertionError("the solver's proof does not follow")
    used, causes = {len(seen) - 1}, {}
    while logs:
        deadline.check()
        end = len(log := logs.pop())
        while end:
            lemma, begin = log[end - 1], end - 2 - log[end - 2]
            if lemma in used:
                causes[lemma] = log[begin : end - 2]
                used.update(causes[lemma])
            end = begin
    return causes


def trimmed(cnf: Cnf, proof: list[str], deadline: Deadline) -> tuple[set[int], list[str]]:
    """The numbers of the formula's clauses that are used, and the lines of the proof that are."""
    ready = LoadedProof(cnf, proof, deadline)
    used = set[int]().union(*causes_of(ready, deadline).values())
    lines = [_line(action, ready.clauses) for action in ready.actions if _is_kept(action, used, ready.given)]
    return {clause for clause in used if clause < ready.given}, [*lines, "0"]


def _is_kept(action: int, used: set[int], given: int) -> bool:
    return max(action, ~action) in used and max(action, ~action) >= given


def clause_at(number: int, clauses: ClauseArrays) -> list[int]:
    codes = sorted(clauses.literals[clauses.starts[number] : clauses.starts[number + 1]])
    return [-(code >> 1) if code & 1 else code >> 1 for code in codes]


def _line(action: int, clauses: ClauseArrays) -> str:
    return " ".join([*["d"] * (action < 0), *map(str, clause_at(max(action, ~action), clauses)), "0"])


def _replay_with_causes(
    actions: "array[int]",
    done: int,
    given: int,
    clauses: ClauseArrays,
    watches: Watches,
    trail: Trail,
    log: "array[int]",
    seen: "array[int]",
) -> int:
    """Go on until the log is full, and say how many actions are done.

    For each conflict the log gets its causes, their number, and the lemma that it proves. Its first entry is its
    length.
    """
    end, outcome = 1, 0
    while not outcome and end < _ROOM:
        if done == len(actions):
            return _BROKEN
        clause, done = actions[done], done + 1
        if clause < 0:
            clauses.deleted[~clause] = 1
            continue
        if clause >= given:
            if not follows(clause, clauses, watches, trail):
                return _BROKEN
            end = _with_causes(clause, clauses, trail, log, end, seen)
        if not add_clause(clause, clauses, watches, trail):
            end, outcome = _with_causes(len(seen) - 1, clauses, trail, log, end, seen), _REFUTED
    log[0] = end
    return outcome or done


def _with_causes(
    lemma: int, clauses: ClauseArrays, trail: Trail, log: "array[int]", end: int, seen: "array[int]"
) -> int:
    """Log the clause of the latest conflict, those that made its literals false, and so on. Returns the new end."""
    begin = at = end
    if trail.reasons[0] >= 0:
        log[end], end = trail.reasons[0], end + 1
    while at < end:
        for place in range(clauses.starts[log[at]], clauses.starts[log[at] + 1]):
            cause = trail.reasons[clauses.literals[place] ^ 1]
            if cause >= 0 and seen[cause] != lemma:
                seen[cause], log[end] = lemma, cause
                end += 1
        at += 1
    log[end], log[end + 1] = end - begin, lemma
    return end + 2
