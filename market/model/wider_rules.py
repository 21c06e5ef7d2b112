"""The rules beyond the paper's: which combinations have a meaning, and how they are put in words and in JSON."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypedDict, cast

from ..fairness.notions import NOTIONS, notion_of
from ..formats.names import as_name
from ..support.errors import InputError, counted, shown
from ..support.result import Document, Json
from .profile import SIDES
from .rules import WIDER, Rules

NamedPair = tuple[str, str]
_PAIRS_NAMED = 3


class WiderRules(TypedDict, total=False):
    """The keywords that the public functions take beside `mode`, `max_weight` and `up_to`."""

    fairness: str | Callable[[Any], bool]  # as in Rules
    signed: bool
    side: Literal["left", "right"] | None
    forbid: Sequence[NamedPair]
    no_repeats: bool
    after: Sequence[Sequence[NamedPair]]


def wider_keywords(rules: Rules) -> WiderRules:
    return cast(WiderRules, {name: getattr(rules, name) for name in WIDER})


def judged_sides(rules: Rules) -> tuple[int, ...]:
    """The sides that must be treated fairly."""
    return (0, 1) if rules.side is None else (SIDES.index(rules.side),)


def settle(rules: Rules) -> None:
    """Check new rules, bring their names to one spelling, and fill in what follows from them.

    `is_wider` says that one of these rules is in use. `is_efk` says that EFk's own fast forms still apply.
    """
    for flag in ("signed", "no_repeats"):
        if not isinstance(getattr(rules, flag), bool):
            raise InputError(f"{flag} must be true or false, not {shown(getattr(rules, flag))}")
    if rules.side not in (None, "left", "right"):
        raise InputError(f"--side must be left or right, not {shown(rules.side)}")
    if not callable(rules.fairness) and not (isinstance(rules.fairness, str) and rules.fairness in NOTIONS):
        raise InputError(f"--fairness must be one of {', '.join(NOTIONS)}, not {shown(rules.fairness)}")
    state = vars(rules)  # the rules are frozen only for others
    state["forbid"] = tuple(sorted(set(_pairs(() if rules.forbid is None else rules.forbid, "--forbid"))))
    state["after"] = _history(rules.after)
    in_use = [name for name, default in WIDER.items() if getattr(rules, name) != default]
    if in_use:
        _refuse_if_meaningless(rules)
        state.update(is_wider=True, is_efk=set(in_use) <= {"side", "forbid"})
        state.update(_words=_in_words(rules), _wider_json=_as_json(rules, in_use))


def _pairs(given: object, where: str) -> tuple[NamedPair, ...]:
    pairs = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(pairs, list | tuple | set | frozenset) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"{where}: expected a list of [left name, right name] pairs, not {shown(given)}")
    return tuple((as_name(one), as_name(other)) for one, other in pairs)


def _history(given: object) -> tuple[tuple[NamedPair, ...], ...]:
    if given is None or (isinstance(given, tuple) and not given):
        return ()
    from ..formats.written_schedules import steps_in

    steps = steps_in(cast(Json, given.tolist() if hasattr(given, "tolist") else given))
    if not isinstance(steps, list | tuple):
        raise InputError(f"--after: a schedule is a list of steps, as `read_schedule` gives, not {shown(given)}")
    return tuple(_pairs(step, f"--after: step {number}") for number, step in enumerate(steps, 1))


def _refuse_if_meaningless(rules: Rules) -> None:
    notion_of(rules).check_rules()
    if rules.no_repeats and rules.max_weight:
        raise InputError(
            "--no-repeats does not go with --max-weight: which steps weigh most would depend on the earlier ones"
        )


def _in_words(rules: Rules) -> str:
    forbidden = ", ".join(f"{one} - {other}" for one, other in rules.forbid)
    conditions = [
        "maximum-weight steps" * rules.max_weight,
        "signed values" * rules.signed,
        "no pair made twice" * rules.no_repeats,
        f"the pair {forbidden} forbidden" * (len(rules.forbid) == 1),
        f"the pairs {forbidden} forbidden" * (1 < len(rules.forbid) <= _PAIRS_NAMED),
        f"{len(rules.forbid):,} pairs forbidden" * (len(rules.forbid) > _PAIRS_NAMED),
    ]
    parts = [
        f"{notion_of(rules).name} over {rules.mode}",
        f"to the {rules.side} side" * bool(rules.side),
        f"with {' and '.join(filter(None, conditions))}" * any(conditions),
        f"after a history of {counted(len(rules.after), 'step')}" * bool(rules.after),
    ]
    return " ".join(filter(None, parts))


def _as_json(rules: Rules, in_use: list[str]) -> Document:
    document: Document = {
        "fairness": rules.fairness if isinstance(rules.fairness, str) else notion_of(rules).name,
        "signed": rules.signed,
        "side": rules.side,
        "forbid": [list(pair) for pair in rules.forbid],
        "no_repeats": rules.no_repeats,
        "after": [[list(pair) for pair in step] for step in rules.after],
    }
    return {name: document[name] for name in in_use}
