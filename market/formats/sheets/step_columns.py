"""The steps of a sheet, of values or of matches: whole numbers such as `3` or `Week 3`, or dates."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from ...model.step_labels import StepLabels
from ...support.errors import InputError, first_few, shown
from .grid import Line, Sheet, folded

STEP_HEADERS = ("step", "round", "week", "session", "day", "date", "month", "period")
_NUMBERED_STEP = re.compile(rf"(?i)(?:{'|'.join(STEP_HEADERS)})\s*(\d{{1,9}})")
_LATE_WEEK = 48  # a rota may pause for some weeks around the new year
_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%y", "%d %b %Y", "%d %B %Y"),
    *("%b %d, %Y", "%B %d, %Y", "%d-%b-%y", "%d-%m-%Y", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m"),
)
_WITH_T_OR_ZONE = re.compile(r"\d{4}-\d\d-\d\d(T.+| [\d:.]+(Z|[+-][\d:]+))")
_DATE_AS_NUMBER = re.compile(r"((?:19|20)\d{6})(?:[.,]0+)?")


def is_a_step(header: str) -> bool:
    return bool(_NUMBERED_STEP.fullmatch(header) or any(_readings([header])))


def is_a_date(text: str) -> bool:
    return any(_readings([text]))


def numbered_steps(places: Mapping[str, str], fault: str | None) -> tuple[dict[str, int], StepLabels]:
    """From each text of a step and where it first stands, in the order of the rows: its place among the steps.

    With a `fault`, numbers must follow each other without a gap, and it says what the missing step lacks.
    """
    texts = list(places)
    if readings := list(_readings(texts)):
        return _dated(texts, readings)
    numbers = {text: _whole_number(text, place) for text, place in places.items()}
    ordered = sorted(set(numbers.values()))
    _refuse_if_numbers_start_again(list(dict.fromkeys(numbers.values())))
    for before, after in pairwise(ordered):
        if fault and after != before + 1:
            raise InputError(f"step {before + 1} {fault}")
    labels = StepLabels(tuple(map(str, ordered)), (tuple(ordered),))
    place_of = {number: place for place, number in enumerate(ordered)}
    return {text: place_of[number] for text, number in numbers.items()}, labels


def _refuse_if_numbers_start_again(numbers: list[int]) -> None:
    """As weeks and months do in a new year. Sorted, the last steps would come first."""
    for at in (at for at in range(1, len(numbers)) if numbers[at] < numbers[at - 1]):
        old, new = numbers[:at], numbers[at:]
        is_a_new_year = (old[-1], new[0]) == (12, 1) or (_LATE_WEEK <= old[-1] <= 53 and new[0] <= 53 - _LATE_WEEK)
        if is_a_new_year and new == sorted(new) and new[-1] + 1 < old[0]:
            raise InputError(
                f"the step {old[-1]} is followed by {new[0]}, as if a new year began; give the steps as dates "
                "such as 2027-01-31, or number them from 1 without starting again"
            )
        return


def with_dates_beside(labels: StepLabels, sheet: Sheet, rows: Sequence[Line], steps: Mapping[int, int]) -> StepLabels:
    """Numbered steps may have their dates in a further column. `steps` has the step of each line."""
    for at in () if not labels.texts or labels.are_dates else sheet.free(()):
        if folded(sheet.header[at]) in STEP_HEADERS:
            found = sorted({(steps[line], cells[at].strip()) for line, cells in rows if line in steps})
            texts = [text for _, text in found]
            rising = [tuple(dates) for dates in _readings(texts) if dates == sorted(set(dates))]
            if rising and len(texts) == len(labels.texts):
                return labels._replace(dates=StepLabels(tuple(texts), tuple(rising)))
    return labels


def _readings(dates: Sequence[str]) -> Iterator[list[datetime]]:
    """Under each format that fits them all."""
    if dates and all(digits := list(map(_DATE_AS_NUMBER.fullmatch, dates))):
        with suppress(ValueError):
            yield [datetime.strptime(match[1], "%Y%m%d") for match in digits if match]
    for form in _DATES if dates and not dates[0].isdigit() else ():
        with suppress(ValueError):
            yield [datetime.strptime(date, form) for date in dates]
    if dates and all(map(_WITH_T_OR_ZONE.fullmatch, dates)):
        with suppress(ValueError):  # the clock's time is kept, so that a day stays the day that is written
            yield [datetime.fromisoformat(date).replace(tzinfo=None) for date in dates]


def _dated(texts: list[str], readings: list[list[datetime]]) -> tuple[dict[str, int], StepLabels]:
    """Dates count in their order. Where day and month could be either way round, the rows must settle that."""
    orders = [
        list(map({date: n for n, date in enumerate(sorted(set(dates)))}.__getitem__, dates)) for dates in readings
    ]
    order = orders[0]
    if any(other != order for other in orders):
        if not (rising := [each for each in orders if each == sorted(each)]):
            raise InputError(f"the order of the dates {first_few(texts)} is ambiguous; write them as 2027-01-31")
        order = min(rising)
    kept = tuple(tuple(sorted(set(dates))) for dates, each in zip(readings, orders) if each == order)
    text_of = dict(zip(order, texts))
    return dict(zip(texts, order)), StepLabels(tuple(text_of[n] for n in sorted(text_of)), kept)


def _whole_number(text: str, place: str) -> int:
    if not (match := _NUMBERED_STEP.fullmatch(text) or re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", text)):
        raise InputError(
            f"{place}: the step {shown(text)} is not a whole number, and the steps are not all dates such as 2027-01-31"
        )
    return int(match[1])
