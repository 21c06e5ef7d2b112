"""One thing that is asked of a schedule: a notion of fairness, for whom, and after which steps."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from typing import Any

from ..language.definition import Definition
from ..support import limits
from ..support.errors import InputError, shown, whole_number
from .profile import SIDES, Side
from .values import as_written, exact

Fairness = str | Callable[[Any], bool]  # a predicate takes a CumulativeMatching, which imports this
Factor = int | float | str | Fraction  # it is read exactly
FAIRNESS_NAMES = {"ef": "EF{k}", "efx": "EFX", "efx0": "EFX0", "prop1": "PROP1", "sd-ef": "SD-EF{k}"}  # of --fairness
NOTION_NAMES = FAIRNESS_NAMES | {"ef0": "EF", "prop": "PROP", "eq1": "EQ1", "mms": "MMS", "po": "PO"}
ONLY_SOLVE_FINDS_THE_BEST = "only `solve` and `search` find the best factor; give a number here"
_LONGEST_FRACTION = 50  # so that 39/40 stays, and 83/100 is 0.83
WITHOUT_A_FACTOR = {"sd-ef", "eq1", "po"}


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """It protects the agents of `side`, or of both sides. It is asked after `every` so many new steps, or `at` some.

    If it is asked `separately`, it judges only the matches that were made since it was last asked.
    """

    fairness: Fairness | Definition = "ef"
    up_to: int = 1
    factor: Factor = 1
    side: Side | None = None
    every: int = 1
    at: tuple[int, ...] = ()  # in order
    at_end: bool = False  # until the horizon is known, and takes its place in `at`
    separately: bool = False
    better_than: Factor | None = None  # a definition must then hold with some factor past this one, as far as 1

    def __post_init__(self) -> None:
        if self.side not in (None, *SIDES):
            raise InputError(f"--side must be left or right, not {shown(self.side)}")
        is_named = isinstance(self.fairness, str) and self.fairness in NOTION_NAMES
        if not (is_named or callable(self.fairness) or self.definition):
            raise InputError(f"--fairness must be one of {', '.join(FAIRNESS_NAMES)}, not {shown(self.fairness)}")
        object.__setattr__(self, "up_to", whole_number(self.up_to, "--up-to", 1, limits.UP_TO))
        object.__setattr__(self, "every", whole_number(self.every, "--every", 1, limits.STEPS))
        object.__setattr__(self, "factor", checked_factor(self.factor))

    @property
    def sides(self) -> tuple[int, ...]:
        """The numbers of those that must be treated fairly."""
        if self.side is not None:
            return (SIDES.index(self.side),)
        return (0,) if self.definition and self.definition.is_for_items else (0, 1)

    @property
    def definition(self) -> Definition | None:
        """If the notion is one that the user has defined."""
        return self.fairness if isinstance(self.fairness, Definition) else None

    @property
    def has_k(self) -> bool:
        """Whether `up_to` says how many matches may be removed."""
        return isinstance(self.fairness, str) and "{k}" in NOTION_NAMES[self.fairness]

    @property
    def is_periodic(self) -> bool:
        return not (self.at or self.at_end)

    @property
    def is_po(self) -> bool:
        """PO is about all agents together, and about the other schedules that could have been made."""
        return self.fairness == "po"

    @property
    def is_mms(self) -> bool:
        return self.fairness == "mms"

    @property
    def is_ordinal(self) -> bool:
        """Whether it counts the matches that are worth at least some value, and does not add them up."""
        return self.fairness == "sd-ef"

    @property
    def takes_a_factor(self) -> bool:
        if self.definition:
            return self.definition.parameters == 3
        return isinstance(self.fairness, str) and self.fairness not in WITHOUT_A_FACTOR

    @property
    def without_its_factor(self) -> "Requirement":
        return replace(self, factor=1, better_than=None)

    @property
    def is_about_the_whole(self) -> bool:
        """Whether it judges a whole allocation, and not a running sum."""
        return self.is_mms or self.is_all_or_nothing

    @property
    def is_all_or_nothing(self) -> bool:
        """Whether it holds or fails, with no amount by which an agent is wronged."""
        return self.is_po or bool(self.definition)

    @property
    def needs_a_horizon(self) -> bool:
        return self.is_about_the_whole or not self.is_periodic

    @property
    def has_short_form(self) -> bool:
        """Whether --fairness and the flags that go with it can say this."""
        return (callable(self.fairness) or self.fairness in FAIRNESS_NAMES) and self.is_periodic and not self.separately

    def is_asked(self, steps: int) -> bool:
        """After so many new steps. It may be given the clock's reading instead."""
        if self.at_end:
            raise InputError(f"{self} needs a horizon")
        return steps in self.at if self.at else steps % self.every == 0

    def last_asked(self, steps: int) -> int:
        """After no more than so many steps; 0 if never."""
        return (0, *self.at)[bisect_right(self.at, steps)] if self.at else steps - steps % self.every

    def next_asked(self, steps: int) -> int | None:
        return (*self.at, None)[bisect_right(self.at, steps)] if self.at else self.last_asked(steps) + self.every

    @property
    def readings(self) -> int:
        """How many its *clock* has. That counts the new steps, as far as they tell when it is asked next."""
        return self.at[-1] + 2 if self.at else self.every

    def clock_after(self, reading: int) -> int:
        return min(reading + 1, self.at[-1] + 1) if self.at else (reading + 1) % self.every

    def starts_afresh(self, steps: int) -> bool:
        """Whether it forgets all matches after so many new steps, or at this reading of the clock."""
        return self.separately and (steps == 0 or self.is_asked(steps))

    def first_judged(self, steps: int, history: int) -> int:
        """When it is asked after so many new steps: the first step that counts, from 0 and with the history."""
        return history + self.last_asked(steps - 1) if self.separately else 0

    @property
    def notion_name(self) -> str:
        if not callable(kind := self.fairness):
            name = kind.name if isinstance(kind, Definition) else NOTION_NAMES[kind].format(k=self.up_to)
            if self.better_than is not None:
                is_below = self.better_than != inf and exact(self.better_than) < 1
                return f"{name} with a factor in " + (
                    f"({self.better_than},1]" if is_below else f"[1,{self.better_than})"
                )
            return name if self.factor == 1 else f"{factor_text(self.factor)}-{name}"
        name = getattr(self.fairness, "__name__", type(self.fairness).__name__)
        return f"fair by the predicate {name} (resting on that code, with no certificate)"

    def __str__(self) -> str:
        """Such as `1/2-EFX for left every 2`, which `requirement_from` reads."""
        times = ",".join([*map(str, self.at), *["end"] * self.at_end])
        parts = {f"for {self.side}": self.side, f"every {self.every}": self.every > 1, f"at {times}": times}
        return " ".join([self.notion_name, *filter(parts.get, parts), *["separately"] * self.separately])


class _TypedAsDecimal(Fraction):
    """It is the same factor in every way, but verdicts print it as it was typed."""


def factor_text(factor: Factor) -> str:
    """A file keeps only the fraction. Nobody types 442/625, so there a long one is printed as its decimal too."""
    value = exact(factor)
    is_long = min(value.numerator, value.denominator) > _LONGEST_FRACTION
    return as_written(value) if isinstance(factor, _TypedAsDecimal) or is_long else str(value)


def checked_factor(given: object) -> int | Fraction:
    if isinstance(given, str) and given.lower() == "best":
        raise InputError(ONLY_SOLVE_FINDS_THE_BEST)
    with suppress(InputError):
        if not isinstance(given, bool) and (factor := exact(given)) > 0:
            is_decimal = isinstance(given, _TypedAsDecimal) or (not isinstance(given, Fraction) and "." in str(given))
            return _TypedAsDecimal(factor) if is_decimal and factor.denominator > 1 else factor
    raise InputError(f"--factor must be a number above 0 and at most 1, as in 0.9 or 2/3, not {shown(given)}{_CHORES}")


_CHORES = "; for chores it is at least 1"


def refuse_if_meaningless(requirement: Requirement, signed: bool, is_listed: bool) -> None:
    """`is_listed` says that it was given as a text, and not by flags."""
    name, fairness, factor = requirement.notion_name, requirement.fairness, exact(requirement.factor)
    if requirement.definition:  # which itself says what its factor means
        return
    if callable(fairness):
        if requirement.up_to != 1 or requirement.side:
            raise InputError("a predicate decides by itself what is fair, and to whom: leave out up_to and side")
    elif requirement.up_to != 1 and not requirement.has_k:
        raise InputError(f"--up-to is for ef and sd-ef; {name} itself says how much may be removed")
    if factor != 1 and not requirement.takes_a_factor:
        plain = "a predicate" if callable(fairness) else name.partition("-")[2]
        raise InputError(f"--factor does not go with {plain}, which has no meaning with a factor")
    if factor > 1 and not signed:
        raise InputError(
            f"{'the factor' if is_listed else '--factor'} must be a number above 0 and at most 1, "
            f"not {factor}{_CHORES}, and those need --signed"
        )


def refuse_for_these_values(requirement: Requirement, has_goods: bool, has_chores: bool) -> None:
    """Values above 0 are goods, and those below are chores."""
    factor = 1 if requirement.definition else exact(requirement.factor)
    if has_goods and has_chores and factor != 1:
        why = "a factor has no meaning where some values are above 0 and others below; leave it out"
    elif (has_goods and factor > 1) or (has_chores and factor < 1):
        why = (
            f"the factor is at {'most 1 for goods' if has_goods else 'least 1 for chores'}; try {1 / Fraction(factor)}"
        )
    elif has_goods and has_chores and requirement.fairness == "efx0":
        why = "where some values are above 0 and others below, a match worth 0 is neither a good nor a chore; use EFX"
    elif has_chores and requirement.fairness == "sd-ef":
        why = f"it is defined for goods, and some values are below 0; use EF{requirement.up_to}"
    else:
        return
    raise InputError(f"{requirement.notion_name} cannot be asked of these values: {why}")
