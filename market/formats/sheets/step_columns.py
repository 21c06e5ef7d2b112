"""The columns that give a sheet its steps: a date, and whole numbers such as `3` or `Week 3`."""

import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise

from ...model.step_labels import DateOrder, StepLabels
from ...support.errors import InputError, shown
from .dates import Dates, dates_in, is_a_count, is_a_date, is_unix_time
from .grid import Line, Sheet, column, folded
from .reading import Reading

STEP_HEADERS = ("step", "round", "week", "session", "day", "date", "month", "period")
_LONGEST_FIRST = ("month", "week", "day", "date", "session", "period", "round", "step")
_NUMBER = re.compile(rf"(?i)(?:(?:{'|'.join(STEP_HEADERS)})\s*)?(\d{{1,9}})(?:[.,]0+)?")
_TIME_OF_DAY = re.compile(r"(?i)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)?")
_OF_A_TIME = re.compile(r"(?i).*(date|time).*|.*[ _]at")
_LATE_WEEK = 48  # a rota may pause for some weeks around the new year
Key = tuple[datetime | int, ...]


@dataclass
class Times:
    """Of a sheet's rows. Each column goes by its folded header."""

    places: dict[str, list[int]] = field(default_factory=dict)  # with that of the time of day, if it stands apart
    numbers: dict[str, list[int]] = field(default_factory=dict)  # for each row
    dated: str | None = None  # the one column of dates
    texts: list[str] = field(default_factory=list)  # of that, for each row
    dates: Dates = field(default_factory=lambda: Dates({}, "day"))
    unread: dict[int, InputError] = field(default_factory=dict)  # the columns that are only headed as a time

    def add(self, name: str, at: int, texts: list[str], lines: Sequence[int], order: DateOrder | None) -> None:
        """A second column of dates is not added."""
        firsts = dict(zip(reversed(texts), reversed(lines)))
        places = {text: f"line {firsts[text]}" for text in dict.fromkeys(texts)}
        numbers = {text: int(match[1]) for text in places if (match := _NUMBER.fullmatch(text))}
        may_be_dates = 2 * len(numbers) < len(places) or min(numbers.values()) >= 30_000
        if not (may_be_dates and (dates := dates_in(places, order))):
            is_packed = name not in ("step", "round") and min(numbers.values(), default=0) >= 100_000
            for text in places if is_packed else ():
                raise InputError(f"{places[text]}: {shown(text)} may be a date, in an unknown order; write 2027-01-31")
            for text in (text for text in places if text not in numbers):
                raise InputError(
                    f"{places[text]}: the step {shown(text)} is neither a whole number nor a date such as 2027-01-31"
                )
            self.places[name], self.numbers[name] = [at], list(map(numbers.__getitem__, texts))
        elif self.dated in (None, name):
            self.places[name], self.dated, self.texts, self.dates = [at], name, texts, dates

    def cells(self, name: str) -> Sequence[Hashable]:
        return self.numbers.get(name) or list(map(next(iter(self.dates.readings.values())).__getitem__, self.texts))

    def only(self, names: Collection[str]) -> "Times":
        places = {name: at for name, at in self.places.items() if name in names}
        numbers = {name: each for name, each in self.numbers.items() if name in names}
        return replace(self, places=places, numbers=numbers) if self.dated in names else Times(places, numbers)

    def doubts(self) -> list[str]:
        told = (
            "numbers such as {} were read as Unix times, whose days are those of UTC; if yours are not, write them as"
        )
        return [f"{told.format(text)} 2027-01-31T09:00+01:00" for text in self.texts[:1] if is_unix_time(text)]


def is_a_step(header: str) -> bool:
    return bool(_NUMBER.fullmatch(header) and header[0].isalpha()) or is_a_date(header)


def times_in(
    sheet: Sheet, rows: list[Line], free: list[int], named: str | None, order: DateOrder | None, *, by_clock: bool
) -> Times:
    """The column that is `named`, those that are headed as steps, and if none has dates, the only other that does.

    `by_clock`, a column with the time of day is joined to the dates.
    """
    times, lines, headers = Times(), [line for line, _ in rows], list(map(folded, sheet.header))

    def add(at: int) -> None:
        try:
            times.add(headers[at], at, column(rows, at), lines, order)
        except InputError as error:
            times.unread[at] = error

    if named:
        add(first := sheet.place(named))
        for error in times.unread.values():
            raise error
        free = [at for at in free if at != first]
    for name in sorted(STEP_HEADERS, key="date".__ne__):
        if any(headers[at] == name for at in free):
            add(sheet.place(name))
    others = [at for at in free if headers[at] not in STEP_HEADERS]
    if not times.dated and len(dated := [at for at in others if has_dates(sheet.header[at], rows[0][1][at])]) == 1:
        add(*dated)
    clocks = [at for at in others if by_clock and all(map(_TIME_OF_DAY.fullmatch, column(rows, at)))]
    if times.dated and len(clocks) == 1 and times.dates.unit == "day" and is_a_date(f"{times.texts[0]} 1:00"):
        both = list(map("{} {}".format, times.texts, column(rows, *clocks)))
        times.add(times.dated, times.places[times.dated][0], both, lines, order)
        times.places[times.dated] += clocks
    return times


def has_dates(header: str, first: str) -> bool:
    """A count of days or seconds is a date only if the header says so."""
    return is_a_date(first) or bool(_OF_A_TIME.fullmatch(header) and dates_in({first: ""}, None))


def times_of_ratings(
    sheet: Sheet, rows: list[Line], taken: Collection[int], rated: Sequence[Hashable], reading: Reading
) -> Times | None:
    """None if the values never change. `rated` has, for each row, what no other row of the same step may have.

    A column gives the steps if it is named so, or if it tells apart ratings that are given again. Unless it is headed
    as steps are, those must be half of all, since a form has a timestamp beside its few second answers too.
    """
    free = [at for at in range(len(sheet.header)) if at not in taken and at not in sheet.ignored]
    headers = {folded(sheet.header[at]) for at in free}
    named = reading.columns.get("step") or ("step" if "step" in headers else None)
    if named and sheet.place(named) in taken:
        raise InputError("--columns gives one header two roles")

    def repeats(*columns: Sequence[Hashable]) -> int:
        return 0 if reading.latest else len(rows) - len(set(zip(rated, *columns)))

    again = repeats()
    if not rows or not (named or again or (reading.has_absences and not headers.isdisjoint(STEP_HEADERS))):
        return None
    times = times_in(sheet, rows, free, named, reading.dates, by_clock=False)
    for at, error in times.unread.items() if not (named or times.dated) else ():
        if repeats(column(rows, at), *times.numbers.values()) < repeats(*times.numbers.values()):
            raise error
    if not (
        first := folded(sheet.header[sheet.place(named)]) if named else times.dated or next(iter(times.places), "")
    ):
        return None
    if repeats(steps := times.cells(first)):
        times = times_in(sheet, rows, free, named, reading.dates, by_clock=True)
    else:  # the other columns only describe those steps, if they fit them
        count = len(set(steps))
        times = times.only([name for name in times.places if len(set(zip(steps, times.cells(name)))) == count])
    is_enough = first in STEP_HEADERS or 2 * again >= len(rows)
    tells_apart = is_enough and repeats(*map(times.cells, times.places)) < again
    return times if named or tells_apart or (reading.has_absences and first == times.dated in STEP_HEADERS) else None


def steps_from(times: Times, gap: str | None) -> tuple[list[int], StepLabels]:
    """The step of each row, and the steps. Rows share a step if all their times agree.

    With a `gap`, numbers without dates must follow each other, and it says what the missing step lacks.
    """
    headers = sorted(times.numbers, key=lambda name: STEP_HEADERS.index(name) if name in STEP_HEADERS else -1)
    cells = list(zip(*map(times.numbers.__getitem__, headers), *([times.texts] if times.dated else [])))
    kinds = list(dict.fromkeys(cells))  # of rows
    numbers = {name: [int(kind[at]) for kind in kinds] for at, name in enumerate(headers)}
    dates = {way: [date[str(kind[-1])] for kind in kinds] for way, date in times.dates.readings.items()}
    ways = sorted(_rising_with(numbers, dates) or dates, key=lambda way: max(dates[way]) - min(dates[way]))
    keys = [_sort_keys(numbers, dates.get(way)) for way in ways or [""]]
    order, *other_orders = map(_ranks, keys)
    if not dates:
        _check_numbers([key[0] for key in keys[0] if isinstance(key[0], int)], gap)
    firsts = [kind for _, kind in sorted(dict(zip(order[::-1], reversed(range(len(kinds))))).items())]
    if dates:  # a count of days or seconds would tell nobody when that was
        written = ((str(kinds[kind][-1]), dates[ways[0]][kind]) for kind in firsts)
        texts = [str(date).removesuffix(" 00:00:00") if is_a_count(text) else text for text, date in written]
    else:
        texts = [", ".join(map(str, keys[0][kind])) for kind in firsts]
    labels = StepLabels(
        tuple(texts),
        {name: tuple(map(numbers[name].__getitem__, firsts)) for name in headers},
        {way: tuple(map(dates[way].__getitem__, firsts)) for way in ways},
        times.dates.unit,
        frozenset(way for way, other in zip(ways[1:], other_orders) if other != order),
        frozenset(way for way, each in zip(ways, [order, *other_orders]) if each == sorted(each)),
    )
    return list(map(dict(zip(kinds, order)).__getitem__, cells)), labels


def _rising_with(numbers: Mapping[str, list[int]], dates: Mapping[str, list[datetime]]) -> list[str]:
    """The orders of day and month under which the dates rise with a column that counts on, as `day` may not."""
    for name in (name for name in numbers if name in STEP_HEADERS[:4]):
        dated = {way: sorted(set(zip(numbers[name], each))) for way, each in dates.items()}
        if all(len(pairs) == len(set(numbers[name])) for pairs in dated.values()):
            return [way for way, pairs in dated.items() if all(a[1] <= b[1] for a, b in pairwise(pairs))]
    return []


def _sort_keys(numbers: Mapping[str, list[int]], dates: list[datetime] | None) -> list[Key]:
    """The date, and then the numbers from the longest kind of step on; or one column that counts all steps."""
    in_order = sorted(numbers, key=lambda name: _LONGEST_FIRST.index(name) if name in _LONGEST_FIRST else -1)
    keys: list[Key] = list(zip(*([dates] if dates else []), *map(numbers.__getitem__, in_order)))
    first = next(iter(numbers), None)
    counts_on = first == "step" or (first and not dates and numbers[first] == sorted(numbers[first]))
    if first and counts_on and len(set(numbers[first])) == len(set(keys)):
        return list(zip(numbers[first]))
    return keys


def _ranks(keys: list[Key]) -> list[int]:
    return list(map({key: rank for rank, key in enumerate(sorted(set(keys)))}.__getitem__, keys))


def _check_numbers(numbers: list[int], gap: str | None) -> None:
    """Weeks and months start again in a new year. Sorted, the last steps would then come first."""
    numbers = list(dict.fromkeys(numbers))
    at = next((at for at in range(1, len(numbers)) if numbers[at] < numbers[at - 1]), 0)
    old, new = numbers[:at], numbers[at:]
    is_a_new_year = at and ((old[-1], new[0]) == (12, 1) or (_LATE_WEEK <= old[-1] <= 53 and new[0] <= 53 - _LATE_WEEK))
    if is_a_new_year and new == sorted(new) and new[-1] + 1 < old[0]:
        raise InputError(
            f"the step {old[-1]} is followed by {new[0]}, as if a new year began; give the steps as dates "
            "such as 2027-01-31, or number them from 1 without starting again"
        )
    for before, after in pairwise(sorted(numbers)):
        if gap and after != before + 1:
            raise InputError(f"step {before + 1} {gap}")
