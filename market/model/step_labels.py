"""The dates or numbers that a sheet gives its steps. By these, a schedule's matches are joined to a market's values."""

from datetime import datetime, time
from itertools import product, takewhile
from typing import Literal, NamedTuple

from ..support.errors import InputError, counted, notice

Label = int | datetime
DateOrder = Literal["day-first", "month-first"]
Unit = Literal["time", "day", "week", "month"]


class StepLabels(NamedTuple):
    texts: tuple[str, ...]  # as in the sheet, in the order of the steps
    readings: tuple[tuple[Label, ...], ...]  # several if day and month could be either way round
    dates: "StepLabels | None" = None  # of numbered steps, from a further column

    @property
    def are_dates(self) -> bool:
        return isinstance(self.readings[0][0], datetime)

    @property
    def count_from_one(self) -> bool:
        return self.readings[0][0] == 1

    def named(self, step: int) -> str:
        return self.texts[step] if self.are_dates else f"step {self.readings[0][step]}"


def require_same_steps(
    values: StepLabels | None, steps: int, schedule: object, before: int, *, is_history: bool = False
) -> str | None:
    """From here on, the schedule's steps get the market's values in order, past the `before` steps of a history.

    The market has values for so many `steps`, or for 0 if they never change. If both came from sheets, their
    labels must say the same. Returns a note for the verdict, if the join rests on an assumption.
    """
    matches: StepLabels | None = getattr(schedule, "labels", None)
    if matches is None or not steps:
        return None
    what = "the history" if is_history else "the schedule"
    if values is None:  # such as a market from JSON, or from a certificate
        if not (dated := _dated(matches)):
            return None
        notice("the values have no dates, so %s is taken to be step %d", dated.named(0), before + 1)
        is_complete = before + len(dated.texts) == steps
        return None if is_complete else "the dates were taken to be the market's steps in order, with none left out"
    if (valued := _dated(values)) and (matched := _dated(matches)):
        _require_same_labels(valued, matched, before, what)
    elif matches.count_from_one and (values.are_dates or values.count_from_one):  # it counts the new steps
        if values.are_dates and before < len(values.texts):
            notice("%s has no dates, so its step 1 is taken to be %s", what, values.named(before))
    elif matches.are_dates and not values.are_dates:
        if not is_history and before + len(matches.texts) != len(values.texts):
            raise InputError(
                f"the schedule has matches on {counted(len(matches.texts), 'date')}, and the market has values for "
                f"{counted(len(values.texts) - before, 'numbered step')}, so it is not clear which values belong to "
                "which date; give both files dates, or both numbers"
            )
        notice("the values have no dates, so %s is taken to be %s", matches.named(0), values.named(before))
    else:
        _require_same_labels(values, matches, before, what)
    return None


def places_among(values: StepLabels | None, matches: StepLabels, before: int, what: str) -> list[int] | None:
    """Under --mode any a step may have no matches, and so no row. This gives the place of each among the new steps.

    None if the labels do not tell.
    """
    valued, matched = values and _dated(values), _dated(matches)
    if valued and matched:
        values, matches = valued, matched
    elif matches.are_dates:
        return None
    elif not values or values.are_dates or (values.count_from_one and matches.count_from_one):
        numbers = [number for number in matches.readings[0] if isinstance(number, int)]
        return [number - min(numbers[0], 1) for number in numbers]

    def found(readings: tuple[tuple[Label, ...], tuple[Label, ...]]) -> list[int]:
        later = iter(enumerate(readings[0][before:]))
        places = (next((place for place, each in later if _is_same(each, label)), -1) for label in readings[1])
        return list(takewhile(lambda place: place >= 0, places))

    options = list(map(found, product(values.readings, matches.readings)))
    complete = {tuple(places) for places in options if len(places) == len(matches.texts)}
    if len(complete) > 1:
        raise InputError("day and month could be either way round, which changes the steps; write dates as 2027-01-31")
    if not complete:
        unplaced = matches.named(max(map(len, options)))
        raise InputError(f"{what} has matches on {unplaced}, for which the market has no values that are still unused")
    return list(*complete)


def _dated(labels: StepLabels) -> StepLabels | None:
    return labels if labels.are_dates else labels.dates


def _require_same_labels(values: StepLabels, matches: StepLabels, before: int, what: str) -> None:
    def agreeing(readings: tuple[tuple[Label, ...], tuple[Label, ...]]) -> int:
        return len(list(takewhile(bool, map(_is_same, readings[0][before:], readings[1]))))

    valued, matched = best = max(product(values.readings, matches.readings), key=agreeing)
    if (step := agreeing(best)) == len(matched):
        for labels, reading in zip((values, matches), best):
            if len(set(labels.readings)) > 1:
                notice("day and month could be either way round; %s is read as %.10s", labels.texts[-1], reading[-1])
        return
    places = [place for place, label in enumerate(valued) if _is_same(label, matched[step])]
    if not places:
        raise InputError(f"{what} has matches on {matches.named(step)}, for which the market has no values")
    if places[0] < before + step:
        raise InputError(f"{what} has matches on {matches.named(step)}, whose values an earlier step has already used")
    raise InputError(
        f"{what} has no matches on {values.named(before + step)}, for which the market has values; "
        "if nobody met then, leave those values out"
    )


def _is_same(valued: Label, matched: Label) -> bool:
    """A date without a time stands for the whole day."""
    if isinstance(valued, datetime) and isinstance(matched, datetime) and time() in (valued.time(), matched.time()):
        return valued.date() == matched.date()
    return valued == matched
