"""One thing that is asked of a schedule: a notion of fairness, for whom, and after which steps."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from ..support import limits
from ..support.errors import InputError, shown, whole_number
from .profile import SIDES, Side
from .values import exact

Fairness = str | Callable[[Any], bool]  # a predicate takes a CumulativeMatching, which imports this
Factor = int | float | str | Fraction  # it is read exactly
NOTION_NAMES = {"ef": "EF{k}", "efx": "EFX", "efx0": "EFX0", "prop1": "PROP1", "sd-ef": "SD-EF{k}"}
_TEXT = re.compile(
    r"(?:(?P<factor>[\d./]+)-)?(?P<notion>\S+)(?: for (?P<side>left|right))?(?: every (?P<every>\d{1,9}))?", re.ASCII
)


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """It protects the agents of `side`, or of both sides, and is asked after `every` so many new steps."""

    fairness: Fairness = "ef"
    up_to: int = 1
    factor: Factor = 1
    side: Side | None = None
    every: int = 1

    def __post_init__(self) -> None:
        if self.side not in (None, *SIDES):
            raise InputError(f"--side must be left or right, not {shown(self.side)}")
        if not callable(self.fairness) and not (isinstance(self.fairness, str) and self.fairness in NOTION_NAMES):
            raise InputError(f"--fairness must be one of {', '.join(NOTION_NAMES)}, not {shown(self.fairness)}")
        object.__setattr__(self, "up_to", whole_number(self.up_to, "--up-to", 1, limits.UP_TO))
        object.__setattr__(self, "every", whole_number(self.every, "--every", 1, limits.STEPS))
        object.__setattr__(self, "factor", _factor(self.factor))

    @property
    def sides(self) -> tuple[int, ...]:
        """The numbers of those that must be treated fairly."""
        return (0, 1) if self.side is None else (SIDES.index(self.side),)

    @property
    def has_k(self) -> bool:
        """Whether `up_to` says how many matches may be removed."""
        return isinstance(self.fairness, str) and "{k}" in NOTION_NAMES[self.fairness]

    def is_asked(self, steps: int) -> bool:
        """After so many new steps."""
        return steps % self.every == 0

    @property
    def notion_name(self) -> str:
        if isinstance(self.fairness, str):
            name = NOTION_NAMES[self.fairness].format(k=self.up_to)
            return name if self.factor == 1 else f"{self.factor}-{name}"
        name = getattr(self.fairness, "__name__", type(self.fairness).__name__)
        return f"fair by the predicate {name} (resting on that code, with no certificate)"

    def __str__(self) -> str:
        """Such as `1/2-EFX for left every 2`, which `requirement_from` reads."""
        side, every = f" for {self.side}" if self.side else "", f" every {self.every}" if self.every > 1 else ""
        return self.notion_name + side + every


def requirement_from(given: object) -> Requirement:
    """One with a named notion, or its text."""
    if isinstance(given, Requirement) and not callable(given.fairness):
        return given
    if isinstance(given, str) and (parts := _TEXT.fullmatch(given)):
        for fairness, name in NOTION_NAMES.items():
            if notion := re.fullmatch(name.format(k=r"(\d{1,9})"), parts["notion"], re.ASCII):
                return Requirement(
                    fairness=fairness,
                    up_to=int(notion[1]) if notion.groups() else 1,
                    factor=parts["factor"] or 1,
                    side=cast(Side | None, parts["side"]),
                    every=int(parts["every"] or 1),
                )
    raise InputError(f"{shown(given)} is no requirement; one is written like 'EF1' or 'EFX for left every 2'")


def refuse_if_meaningless(requirement: Requirement, signed: bool) -> None:
    name, fairness = requirement.notion_name, requirement.fairness
    if callable(fairness):
        if requirement.up_to != 1 or requirement.side:
            raise InputError("a predicate decides by itself what is fair, and to whom: leave out up_to and side")
    elif requirement.up_to != 1 and not requirement.has_k:
        raise InputError(f"--up-to is for ef and sd-ef; {name} itself says how much may be removed")
    elif signed and fairness != "ef":
        raise InputError(f"--signed goes with --fairness ef only; {name} is defined here for goods")
    if requirement.factor != 1 and (signed or fairness not in ("ef", "efx", "efx0")):
        raise InputError(
            "--factor is for ef, efx and efx0 without --signed: it compares the worth of two bundles of goods"
        )


def _factor(given: object) -> int | Fraction:
    with suppress(InputError):
        if not isinstance(given, bool) and 0 < (factor := exact(given)) <= 1:
            return factor
    raise InputError(f"--factor must be a number above 0 and at most 1, as in 0.9 or 2/3, not {shown(given)}")
