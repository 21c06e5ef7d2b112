"""Proves that so many fair steps are possible, and no more.

That they are possible is shown by a schedule or, against an adversary, by a strategy. That no more are has one of three
reasons: a bound (`bounds`), a DRAT proof (`formulas/`), or a graph of states, which is checked here.

A state is all that decides which futures are fair: the envies, the allowances, and any clock or used pairs. The checker
works out each state itself, tries every allowed step from it, and demands a branch for each step that is fair. Two
paths may meet only if their states are the same, or become so by a renaming that leaves the question as it is. Every
branch leads to a later state, so there is no cycle. Thus each fair schedule is a path from the start, and none is
longer than the longest path.

Where fairness is asked only at the end, `order` takes the steps in another order, and a step that leaves an envy beyond
mending counts as unfair at once.
"""

from collections.abc import Sequence
from functools import cache
from itertools import islice
from typing import Any

from ...market.classes.class_rules import may_swap_sides, treats_alike
from ...market.fairness.ledgers import ledger_for
from ...market.fairness.one_shot import as_one_shot, is_one_shot
from ...market.fairness.wholes.witnesses import Witnesses, relying_on
from ...market.formats.stored import stored_steps
from ...market.model.allowed import forbidden_pairs
from ...market.model.market import profile_index
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from ...market.model.renaming import Renaming
from ...market.model.rules import last_checkpoint, next_checkpoint
from ...market.support.deadline import Deadline, check_limits
from ...market.support.errors import counted
from .bounds import check_bound
from .formulas.schedule_formula import check_too_long
from .schedules import fair_length
from .stored_witnesses import StoredWitnesses
from .strategies import check_survival
from .untrusted import Untrusted, checked_renaming, entries, field, index, require, rows


def exact_longest(played: PlayedMarket, document: Untrusted, deadline: Deadline) -> int:
    longest = field(document, "longest", int)
    require((document["kind"] == "adversary") == (played.kind == "menu"), "a menu, and only a menu, has an adversary")
    if played.kind == "menu":
        check_survival(played, field(document, "survival", dict), longest, deadline)
    else:
        require(fair_length(played, document) == longest, "the schedule is not of the length claimed")
    if "order" in document:
        played = _in_order(played, field(document, "order", list))
    if document.keys() & {"bound", "proof"}:
        require("witnesses" not in document, "only a refutation by states has witnesses")
    if "bound" in document:
        check_bound(played, next_checkpoint(played.rules, longest), document)
    elif "proof" in document:
        check_too_long(played, next_checkpoint(played.rules, longest), document, deadline)
    else:
        most = last_checkpoint(played.rules, _longest_path(played, document))
        require(most == longest, f"the states allow {counted(most, 'fair step')}, not {longest}")
    return longest


def _in_order(played: PlayedMarket, order: list[object]) -> PlayedMarket:
    """market/fairness/one_shot.py says why the order may be changed, and which beginnings may be cut off."""
    require(is_one_shot(played.rules), "the order of the steps matters in this question")
    (steps,), is_static = played.rules.requirements[0].at, played.kind == "static"
    numbers = [index(number, min(steps, len(played.profiles)), "step") for number in order]
    require(sorted(numbers) == list(range(0 if is_static else steps)), '"order" does not have each step once')
    return as_one_shot(played, numbers)


def _longest_path(played: PlayedMarket, document: Untrusted) -> int:
    """No fair schedule is longer than this. On a menu, that is so if the adversary follows `picks`.

    A file only says which step leads to which state. What a state is, which steps are allowed and which
    of them are fair is all recomputed here. A branch may also name a symmetry of the question, and then leads to the
    state that this makes of its own. Those two last equally long.
    """
    steps, states = stored_steps(played, field(document, "steps", list)), entries(document, "states", list)
    picks = field(document, "picks", list) if played.kind == "menu" else None
    require(states and (picks is None or len(picks) == len(states)), "states are missing")

    renamings = [_symmetry(played, each) for each in rows(document.get("renamings", []), '"renamings"', 3)]

    @cache
    def allowed(profile: int) -> list[Step]:
        most = len(steps) + min(50_000, 500_000 // played.size[0])  # this bounds the work
        listed = list(islice(played.allowed_steps(profile), most + 1))
        require(len(listed) <= most, "far more steps are allowed than the file lists")
        return listed

    is_about_the_whole = any(each.is_about_the_whole for each in played.rules.requirements)
    require(is_about_the_whole == ("witnesses" in document), "there are witnesses exactly if MMS or PO is asked")
    with relying_on(StoredWitnesses(played, field(document, "witnesses", dict)) if is_about_the_whole else Witnesses()):
        ledgers = {0: ledger_for(played)}
    keys: dict[int, object] = {}
    depths = [0] * len(states)
    for state, branches in enumerate(states):
        require(state in ledgers, f"no branch leads to state {state}")
        ledger, depth = ledgers.pop(state), depths[state]
        keys.pop(state, None)
        profile = index(picks[state], len(played.profiles), "profile") if picks else profile_index(played, depth)
        targets = {steps[index(step, len(steps), "step")]: rest for step, *rest in rows(branches, "a state", 2, 3)}
        followed = 0
        for step in allowed(profile):
            after = ledger.after(played.profiles[profile], step)
            if after.violations(step):
                continue
            require(step in targets, f"state {state} has a fair step that no branch follows")
            target, *renaming = targets[step]
            target = index(target, len(states), "state")
            if renaming:
                (number,) = renaming
                after = after.renamed(renamings[index(number, len(renamings), "renaming")])
            require(target > state, f"state {state} leads back to state {target}")
            key = after.key(), depth if played.kind == "steps" else None
            require(keys.setdefault(target, key) == key, f"different states are merged as state {target}")
            ledgers.setdefault(target, after)
            require(max(played.size) <= 200 or len(ledgers) * max(played.size) <= 10**6, "the states are too large")
            depths[target] = max(depths[target], depth + 1)
            followed += 1
        require(followed == len(branches), f"state {state} has a branch that is no allowed, fair step")
    return max(depths)


def _symmetry(played: PlayedMarket, written: Sequence[Any]) -> Renaming:  # of any shape
    """A renaming that leaves the values and the rules as they are. A history is part of the state, so it may move."""
    check_limits()
    renaming, rules = checked_renaming(written, played.size), played.rules
    require(may_swap_sides(rules) or not renaming.swap, "the sides are not treated alike, so they cannot be swapped")
    require(treats_alike(played, renaming), "a renaming takes a dummy for an agent")
    require(all(renaming.profile(each) == each for each in played.exact.profiles), "a renaming changes the values")
    forbidden = tuple(sorted(forbidden_pairs(played.given, rules)))
    require(renaming.step(forbidden) == forbidden, "a renaming changes the forbidden pairs")
    return renaming
