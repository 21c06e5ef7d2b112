"""What counts as a step, which steps are allowed, and what is asked after each."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, cast

from ..support import limits
from ..support.errors import InputError, counted, shown, whole_number
from ..support.result import Document, Json
from .names import as_name
from .profile import SIDES, Side
from .schedule import step_text, steps_in
from .step_labels import StepLabels
from .values import exact, to_json

Mode = Literal["rounds", "time"]
Fairness = str | Callable[[Any], bool]  # a predicate takes a CumulativeMatching, which imports this
Factor = int | float | str | Fraction  # it is read exactly
NamedPair = tuple[str, str]
NOTION_NAMES = {"ef": "EF{k}", "efx": "EFX", "efx0": "EFX0", "prop1": "PROP1", "sd-ef": "SD-EF{k}"}
_PAIRS_NAMED = 3


@dataclass(frozen=True)
class Rules:
    """A step is a perfect matching (`rounds`) or one match (`time`). Fairness is asked after `every` so many."""

    mode: Mode = "rounds"
    max_weight: bool = False
    up_to: int = 1
    fairness: Fairness = "ef"
    signed: bool = False
    side: Side | None = None
    forbid: Sequence[NamedPair] = ()
    no_repeats: bool = False
    after: Sequence[Sequence[NamedPair]] = ()
    every: int = 1
    factor: Factor = 1

    def __post_init__(self) -> None:
        if self.mode not in ("rounds", "time"):
            raise InputError(f"the mode must be 'rounds' or 'time', not {shown(self.mode)}")
        for flag in ("max_weight", "signed", "no_repeats"):
            if not isinstance(getattr(self, flag), bool):
                raise InputError(f"{flag} must be true or false, not {shown(getattr(self, flag))}")
        if self.side not in (None, *SIDES):
            raise InputError(f"--side must be left or right, not {shown(self.side)}")
        if not callable(self.fairness) and not (isinstance(self.fairness, str) and self.fairness in NOTION_NAMES):
            raise InputError(f"--fairness must be one of {', '.join(NOTION_NAMES)}, not {shown(self.fairness)}")
        object.__setattr__(self, "up_to", whole_number(self.up_to, "--up-to", 1, limits.UP_TO))
        forbidden = () if self.forbid is None else _pairs(self.forbid, "--forbid")
        object.__setattr__(self, "forbid", tuple(sorted(set(forbidden))))
        object.__setattr__(self, "after", _history(self.after))
        object.__setattr__(self, "every", whole_number(self.every, "--every", 1, limits.STEPS))
        object.__setattr__(self, "factor", _factor(self.factor))
        _refuse_if_meaningless(self)

    @cached_property
    def _in_use(self) -> list[str]:
        return [name for name, default in OPTIONAL_RULES.items() if getattr(self, name) != default]

    @cached_property
    def beyond_paper(self) -> bool:
        """Whether a rule is in use that the paper does not have."""
        return bool(self._in_use)

    is_wider = property(lambda self: self.beyond_paper, doc="The released name of `beyond_paper`.")

    @cached_property
    def is_efk(self) -> bool:
        """EFk on goods from a fresh start. Then only a grown bundle can be envied too much, and no allowance falls."""
        return set(self._in_use) <= {"side", "forbid"}

    def __str__(self) -> str:
        words = _what_is_kept(self)
        if conditions := list(_conditions(self)):
            words += f" with {' and '.join(conditions)}"
        if self.after:
            words += f" after a history of {counted(len(self.after), 'step')}"
        return words

    def to_json(self) -> Document:
        """The paper's three rules, and those of the others that are in use."""
        document: Document = {name: getattr(self, name) for name in ("mode", "max_weight", "up_to", *self._in_use)}
        if callable(self.fairness):
            document["fairness"] = notion_name(self)
        if self.factor != 1:
            document["factor"] = to_json(exact(self.factor))
        if self.forbid:
            document["forbid"] = [list(pair) for pair in self.forbid]
        if self.after:
            document["after"] = [[list(pair) for pair in step] for step in self.after]
        return document

    @staticmethod
    def from_json(document: object) -> "Rules":
        if not isinstance(document, dict) or document.keys() - OPTIONAL_RULES.keys() != {"mode", "max_weight", "up_to"}:
            optional = ", ".join(OPTIONAL_RULES)
            raise InputError(f'"rules" needs exactly the keys mode, max_weight and up_to, or also {optional}')
        return Rules(**document)


OPTIONAL_RULES = {field.name: field.default for field in fields(Rules)[3:]}  # in JSON


def judged_sides(rules: Rules) -> tuple[int, ...]:
    """The sides that must be treated fairly."""
    return (0, 1) if rules.side is None else (SIDES.index(rules.side),)


def is_checkpoint(rules: Rules, steps: int) -> bool:
    """Whether fairness is asked after so many new steps."""
    return steps % rules.every == 0


def last_checkpoint(rules: Rules, steps: int) -> int:
    return steps - steps % rules.every


def notion_name(rules: Rules) -> str:
    if isinstance(rules.fairness, str):
        name = NOTION_NAMES[rules.fairness].format(k=rules.up_to)
        return name if rules.factor == 1 else f"{rules.factor}-{name}"
    name = getattr(rules.fairness, "__name__", type(rules.fairness).__name__)
    return f"fair by the predicate {name} (resting on that code, with no certificate)"


def kept(rules: Rules, extent: str) -> str:
    """For a verdict: what is kept and for how long, and only then on what conditions."""
    parts, conditions = [f"{_what_is_kept(rules)} {extent}"], list(_conditions(rules))
    if rules.after:
        parts.append(f"after a history of {counted(len(rules.after), 'step')}")
    if conditions:
        *others, last = conditions
        parts.append(f"given {', '.join(others)} and {last}" if others else f"given {last}")
    return ", ".join(parts)


def _what_is_kept(rules: Rules) -> str:
    return f"{notion_name(rules)} over {rules.mode}" + (f" to the {rules.side} side" if rules.side else "")


def _conditions(rules: Rules) -> Iterator[str]:
    if rules.every > 1:
        yield f"checkpoints only every {rules.every:,} steps"
    if rules.max_weight:
        yield "maximum-weight steps"
    if rules.signed:
        yield "signed values"
    if rules.no_repeats:
        yield "no pair made twice"
    if len(rules.forbid) > _PAIRS_NAMED:
        yield f"{len(rules.forbid):,} pairs forbidden"
    elif rules.forbid:
        yield f"the {'pair' if len(rules.forbid) == 1 else 'pairs'} {step_text(tuple(rules.forbid))} forbidden"


def _refuse_if_meaningless(rules: Rules) -> None:
    if callable(rules.fairness):
        if rules.up_to != 1 or rules.side:
            raise InputError("a predicate decides by itself what is fair, and to whom: leave out up_to and side")
    elif rules.up_to != 1 and "{k}" not in NOTION_NAMES[rules.fairness]:
        raise InputError(f"--up-to is for ef and sd-ef; {notion_name(rules)} itself says how much may be removed")
    elif rules.signed and rules.fairness != "ef":
        raise InputError(f"--signed goes with --fairness ef only; {notion_name(rules)} is defined here for goods")
    if rules.factor != 1 and (rules.signed or rules.fairness not in ("ef", "efx", "efx0")):
        raise InputError(
            "--factor is for ef, efx and efx0 without --signed: it compares the worth of two bundles of goods"
        )
    if rules.no_repeats and rules.max_weight:
        raise InputError(
            "--no-repeats does not go with --max-weight: which steps weigh most would depend on the earlier ones"
        )


def _factor(given: object) -> int | Fraction:
    with suppress(InputError):
        if not isinstance(given, bool) and 0 < (factor := exact(given)) <= 1:
            return factor
    raise InputError(f"--factor must be a number above 0 and at most 1, as in 0.9 or 2/3, not {shown(given)}")


def _pairs(given: object, where: str) -> tuple[NamedPair, ...]:
    pairs = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(pairs, list | tuple | set | frozenset) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"{where}: expected a list of [left name, right name] pairs, not {shown(given)}")
    return tuple((as_name(one), as_name(other)) for one, other in pairs)


def _history(given: object) -> tuple[tuple[NamedPair, ...], ...]:
    steps = () if given is None else steps_in(cast(Json, given.tolist() if hasattr(given, "tolist") else given))
    if not isinstance(steps, list | tuple):
        raise InputError(f"--after: a schedule is a list of steps, as `read_schedule` gives, not {shown(given)}")
    history = _History(_pairs(step, f"--after: step {number}") for number, step in enumerate(steps, 1))
    history.labels = getattr(steps, "labels", None)
    return history if history.labels else tuple(history)


class _History(tuple[tuple[NamedPair, ...], ...]):
    """It keeps a sheet's dates or numbers until they have been held against the market's."""

    labels: StepLabels | None = None
