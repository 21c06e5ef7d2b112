"""Schedules as users see them: in their own names, as JSON and as text."""

from collections.abc import Iterable, Sequence

from ..support.result import Json
from .market import Market
from .names import Names
from .profile import Step
from .step_labels import SheetLog

Schedule = tuple[tuple[tuple[str, str], ...], ...]


def named(played: Market, steps: Iterable[Step]) -> Schedule:
    return with_names(played.names, steps)


def with_names(names: Names, steps: Iterable[Step]) -> Schedule:
    left, right = names
    return tuple(tuple((left[i], right[k]) for i, k in step) for step in steps)


def schedule_json(schedule: Schedule) -> list[list[list[str]]]:
    return [[list(pair) for pair in step] for step in schedule]


def expand_rounds(schedule: Schedule) -> Schedule:
    """Make the matches of each round one at a time. EF1 over rounds then gives EF2 over time (paper, section 2.1).

    >>> from ef1.market import expand_rounds
    >>> expand_rounds(((("1", "2"), ("3", "4")),))
    ((('1', '2'),), (('3', '4'),))
    """
    return tuple((pair,) for step in schedule for pair in step)


def step_text(step: tuple[tuple[str, str], ...]) -> str:
    return ", ".join(f"{one} - {other}" for one, other in step)


class ReadSteps(list[Json]):
    """Steps with what their file says of them: from where they repeat for ever, and a sheet's times and lines."""

    log: SheetLog | None = None
    titles: Sequence[str] = ()  # such as `step 3`, or a date

    def __init__(self, steps: Iterable[Json] = (), loop_from: int | None = None) -> None:
        super().__init__(steps)
        self.loop_from = loop_from


def steps_in(document: Json) -> Json:
    """The schedule that a result, certificate or saved run holds; anything else as it is."""
    if not isinstance(document, dict):
        return document
    prefix, loop = document.get("prefix"), document.get("loop")
    if isinstance(prefix, list | tuple) and isinstance(loop, list | tuple):
        return ReadSteps([*prefix, *loop], len(prefix)) if loop else prefix
    held: Json = document.get("schedule", document)
    return held
