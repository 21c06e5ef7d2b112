"""The keywords by which the public functions take their rules. They become `Rules` here, and nowhere else."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, TypedDict, TypeVar

from ..language.definition import Definitions
from .profile import Side
from .requirements import Factor, Fairness
from .rules import Mode, NamedPair, Rules, chosen_mode, for_items_alone

Function = TypeVar("Function", bound=Callable[..., object])


class FurtherRules(TypedDict, total=False):
    """All but the paper's three, which each function declares itself, since their types and defaults differ."""

    fairness: Fairness
    signed: bool
    side: Side | None
    forbid: Sequence[NamedPair]
    no_repeats: bool
    after: Sequence[Sequence[NamedPair]]
    every: int
    factor: Factor
    require: Sequence[str]
    define: Definitions


def takes_rules(function: Function) -> Function:
    """For a function with `**further`: `help` and `inspect` then list each of those keywords, with its default."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    further = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=getattr(Rules, name), annotation=kind)
        for name, kind in FurtherRules.__annotations__.items()
    ]
    place = list(signature.parameters).index("up_to") + 1
    vars(function)["__signature__"] = signature.replace(parameters=[*own[:place], *further, *own[place:]])
    return function


def mode_for(mode: Mode | None, about: object) -> Mode:
    """Unless a mode was chosen, arriving items are handed out one at a time, and other markets have rounds.

    `about` is a market, a class or a list of markets. Whatever else it is gets refused elsewhere.
    """
    if (chosen := chosen_mode(mode)) is not None:
        return chosen
    return "time" if _is_of_items(about) else "rounds"


def _is_of_items(about: object) -> bool:
    return all(getattr(each, "_is_of_items", False) for each in (about if isinstance(about, list) else [about]))


def rules_from(further: FurtherRules, about: object, *, mode: Mode | None, max_weight: bool, up_to: int) -> Rules:
    for name in further:
        if name not in FurtherRules.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
    rules = Rules(mode=mode_for(mode, about), max_weight=max_weight, up_to=up_to, **further)
    return for_items_alone(rules) if _is_of_items(about) else rules


def keywords_of(rules: Rules) -> dict[str, Any]:  # each of its own type
    """With which a public function is asked about these rules."""
    return {
        field.name: getattr(rules, field.name)
        for field in fields(rules)
        if field.name not in ("lookahead", "define") or getattr(rules, field.name)
    }
