"""Schedules as users see them: in their own names, as JSON and as text."""

from collections.abc import Iterable

from .bare_market import BareMarket
from .profile import Step

Schedule = tuple[tuple[tuple[str, str], ...], ...]


def named(played: BareMarket, steps: Iterable[Step]) -> Schedule:
    left, right = played.names
    return tuple(tuple((left[i], right[k]) for i, k in step) for step in steps)


def schedule_json(schedule: Schedule) -> list[list[list[str]]]:
    return [[list(pair) for pair in step] for step in schedule]


def expand_rounds(schedule: Schedule) -> Schedule:
    """One match a step. An EF1-over-rounds schedule becomes EF2 over time (paper, 2.1).

    >>> expand_rounds(((("1", "2"), ("3", "4")),))
    ((('1', '2'),), (('3', '4'),))
    """
    return tuple((pair,) for step in schedule for pair in step)


def schedule_lines(schedule: Schedule, first: int = 1) -> list[str]:
    return [f"  {number:>3}. {step_text(step)}" for number, step in enumerate(schedule, first)]


def step_text(step: tuple[tuple[str, str], ...]) -> str:
    return ", ".join(f"{one} - {other}" for one, other in step)
