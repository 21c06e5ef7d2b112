"""Check a DRAT proof in which every lemma follows by unit propagation (RUP), as CaDiCaL's do."""

from array import array
from functools import cache
from typing import Any

from ...market.support.cnf import Cnf
from ...market.support.compiled import compiled
from ...market.support.deadline import Deadline
from .untrusted import Rejected, require

_UNFINISHED, _REFUTED = -1, -2
_COMPILE_FROM = 3_000  # lemmas; below this, compiling takes longer than it saves


def check_proof(cnf: Cnf, proof: list[str], deadline: Deadline) -> None:
    """Accept only if the proof shows the clauses to be unsatisfiable."""
    # Variable v is literal 2v, and its negation 2v + 1. Clause c is literals[starts[c] : starts[c + 1]].
    code = {sign * v: 2 * v + (sign < 0) for v in range(1, cnf.variables + 1) for sign in (1, -1)}
    spelled = {str(literal): number for literal, number in code.items()}
    literals, starts, actions = array("i"), array("q", [0]), array("i")
    present: dict[bytes, list[int]] = {}

    def record(numbers: set[int], deleted: bool) -> None:
        clause = array("i", sorted(numbers))
        copies = present.setdefault(clause.tobytes(), [])
        if not deleted:
            copies.append(len(starts) - 1)
            actions.append(copies[-1])
            literals.extend(clause)
            starts.append(len(literals))
        elif copies:
            actions.append(~copies.pop())
        if not len(actions) % 8192:
            deadline.check()

    for clause in cnf.clauses:
        record({code[literal] for literal in clause}, False)
    for number, line in enumerate(proof, 1):
        words = line.split()
        deleted = words[:1] == ["d"]
        require(words[-1:] == ["0"], f"line {number} of the proof does not end in 0")
        try:
            record(set(map(spelled.__getitem__, words[deleted:-1])), deleted)
        except KeyError as unknown:
            raise Rejected(f"line {number} of the proof has {unknown}, which is no literal of the formula") from None

    size, count = 2 * cnf.variables + 2, len(starts)
    lengths = (size, size, size, 2 * count, 2 * count, count, 1)
    memory = [array("i", [fill]) * length for fill, length in zip((0, 0, -1, -1, 0, 0, 0), lengths)]
    large = count - len(cnf.clauses) > _COMPILE_FROM or len(literals) > 3_000_000
    replay = _compiled_replay() if large else _replay
    for first in range(0, len(actions), 2000):
        deadline.report("checking the proof", first / len(actions))
        outcome = replay(actions[first : first + 2000], len(cnf.clauses), literals, starts, *memory)
        if outcome == _REFUTED:
            return
        require(outcome == _UNFINISHED, f"lemma {outcome - len(cnf.clauses) + 1} of the proof does not follow")
    raise Rejected("the proof ends before it reaches a contradiction")


@cache
def _compiled_replay() -> Any:
    return compiled(_replay)


def _replay(
    actions: Any,
    given: int,
    literals: Any,
    starts: Any,
    true: Any,
    trail: Any,
    first_watch: Any,
    next_watch: Any,
    blocker: Any,
    deleted: Any,
    fixed: Any,
) -> int:
    """Add clause c for an action c >= 0, and delete it for ~c. Returns a clause that does not follow, if any.

    A clause is watched on its first two literals: watch 2c + s, for s in (0, 1), is in a linked list
    of its literal. `trail[:fixed[0]]` holds the literals that are true without any assumption.
    """
    for clause in actions:
        if clause < 0:
            deleted[~clause] = 1
            continue
        begin, end = starts[clause], starts[clause + 1]
        for adding in range(1 if clause < given else 0, 2):  # first refute a lemma's negation, then add it
            size, conflict = fixed[0], False
            if adding:
                free = 0
                for place in range(begin, end):
                    literal = literals[place]
                    if not true[literal ^ 1]:
                        literals[place], literals[begin + free] = literals[begin + free], literal
                        free += 1
                conflict = free == 0
                if free == 1 and not true[literals[begin]]:
                    true[literals[begin]], trail[size] = 1, literals[begin]
                    size += 1
                for slot in range(2 if free > 1 else 0):
                    watch, literal = 2 * clause + slot, literals[begin + slot]
                    next_watch[watch], blocker[watch] = first_watch[literal], literals[begin + 1 - slot]
                    first_watch[literal] = watch
            else:
                for place in range(begin, end):
                    literal = literals[place]
                    if true[literal]:
                        conflict = True
                    elif not true[literal ^ 1]:
                        true[literal ^ 1], trail[size] = 1, literal ^ 1
                        size += 1

            done = fixed[0]
            while done < size and not conflict:
                false = trail[done] ^ 1
                done += 1
                previous, watch = -1, first_watch[false]
                while watch >= 0 and not conflict:
                    following, stays = next_watch[watch], True
                    if deleted[watch >> 1]:
                        stays = False
                    elif not true[blocker[watch]]:
                        start = starts[watch >> 1]
                        other = blocker[watch] = literals[start + 1 - (watch & 1)]
                        if not true[other]:
                            for place in range(start + 2, starts[(watch >> 1) + 1]):
                                literal = literals[place]
                                if not true[literal ^ 1]:
                                    literals[place], literals[start + (watch & 1)] = false, literal
                                    next_watch[watch], first_watch[literal] = first_watch[literal], watch
                                    stays = False
                                    break
                            if stays and true[other ^ 1]:
                                conflict = True
                            elif stays:
                                true[other], trail[size] = 1, other
                                size += 1
                    if stays:
                        previous = watch
                    elif previous < 0:
                        first_watch[false] = following
                    else:
                        next_watch[previous] = following
                    watch = following

            if adding and conflict:
                return _REFUTED
            if adding:
                fixed[0] = size
            elif not conflict:
                return clause  # type: ignore[no-any-return]
            for place in range(fixed[0], size):
                true[trail[place]] = 0
    return _UNFINISHED
