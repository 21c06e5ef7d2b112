"""A column of dates, in any usual spelling. The whole column is read in one way."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple

from ...model.step_labels import DateOrder, Unit
from ...model.values import NUMBER
from ...support.deadline import check_limits
from ...support.errors import InputError, shown

_YEAR_LAST = re.compile(r"(?:[^\W\d]+[.,]* )?(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\b,?(.*)")
_YEAR_FIRST = re.compile(r"(?:[^\W\d]+[.,]* )?(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d),?(.*)")
_PACKED, _ISO_WEEK = re.compile(r"((?:19|20)\d{6})(?:[.,]0+)?"), re.compile(r"\d{4}-?W\d\d")
_OF_A_SPREADSHEET = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")  # days since its first, for the years 1982 to 2091
_UNIX_TIME = re.compile(r"([12]\d{9})(\d{3})?(?:\.\d+)?")  # seconds and milliseconds, for the years 2001 to 2065
_HOURS_AHEAD = {"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CDT": -5, "PST": -8, "PDT": -7}
_UNLIKE_DEFAULTS = datetime(4, 1, 1), datetime(8, 3, 2)  # by which the parts show that a text leaves out
_LONGEST = 80  # characters


class Dates(NamedTuple):
    readings: dict[str, dict[str, datetime]]  # for each order of day and month that fits, the date of each text
    unit: Unit


def is_a_date(text: str) -> bool:
    """By itself. A plain number is none, unless it is written as 20270131."""
    return bool(_readings(text))


def is_a_count(text: str) -> bool:
    """Of days, as a spreadsheet has them, or of seconds."""
    return bool(_from_a_number(text))


def is_unix_time(text: str) -> bool:
    return bool(_UNIX_TIME.fullmatch(text))


def dates_in(places: Mapping[str, str], order: DateOrder | None) -> Dates | None:
    """From each text of a column, and where it first stands. None if no text is a date."""
    found, units = {}, set[Unit]()
    for text in places:
        check_limits()
        if readings := _readings(text) or _from_a_number(text):
            found[text] = {way: moment for way, (moment, _) in readings.items()}
            units.update(unit for _, unit in readings.values())
    if not found:
        return None
    counts = Counter(way for readings in found.values() for way in readings)
    ways = [order] if order and counts.keys() & {"day-first", "month-first"} else list(counts)
    if not (fitting := [way for way in ways if counts[way] == len(places)]):
        usual = max(ways, key=counts.__getitem__)
        text = next(text for text in places if usual not in found.get(text, ()))
        how = f" when read {usual}, as the others are" if text in found and usual else ""
        how = " in the spelling of the others" if text in found and not usual else how
        raise InputError(f"{places[text]}: {shown(text)} is no date{how}; write dates as 2027-01-31")
    first = _YEAR_LAST.fullmatch(next(iter(found)))
    if first and first[2] == ".":  # dates with dots have the day first, if that fits
        fitting = sorted(fitting)[:1]
    dates = {way: {text: readings[way] for text, readings in found.items()} for way in fitting}
    moments = dates[fitting[0]]
    with_zones = [text for text, moment in moments.items() if moment.tzinfo]
    if 0 < len(with_zones) < len(moments):
        odd = next(text for text in moments if (text in with_zones) == (2 * len(with_zones) < len(moments)))
        raise InputError(f"{places[odd]}: of {shown(odd)} and the other dates, only some have a time zone")
    has_times = any(moment.time() != time() for moment in moments.values())
    return Dates(dates, "time" if has_times else units.pop() if len(units) == 1 else "day")


def _readings(text: str) -> dict[str, tuple[datetime, Unit]]:
    """By the order of day and month, which is empty if the spelling tells."""
    spelled = {"": text}
    if len(text) > _LONGEST or not re.search(r"\d", text):
        return {}
    if match := _PACKED.fullmatch(text):
        spelled = {"": match[1]}
    elif NUMBER.fullmatch(text.replace(",", ".")):
        return {}
    elif match := _YEAR_FIRST.fullmatch(text):
        spelled = {"": f"{match[1]}-{match[3]:0>2}-{match[4]:0>2}{match[5]}"}
    elif match := _YEAR_LAST.fullmatch(text):
        one, mark, other, year, rest = match.groups()
        if mark == "-" and len(year) == 2:  # as 27-01-30 is often written with the year first
            return {}
        year = year if len(year) == 4 else f"{19 if year >= '69' else 20}{year}"
        spelled = {"day-first": f"{year}-{other:0>2}-{one:0>2}{rest}"}
        spelled["month-first"] = f"{year}-{one:0>2}-{other:0>2}{rest}"
    return {way: read for way, each in spelled.items() if (read := _parsed(each, is_in_order=bool(match)))}


def _parsed(text: str, *, is_in_order: bool) -> tuple[datetime, Unit] | None:
    with suppress(ValueError, OverflowError):
        if is_in_order:  # dateutil would exchange day and month to make it fit
            date.fromisoformat(text[:10])
        with suppress(ValueError):
            return datetime.fromisoformat(text), "week" if _ISO_WEEK.fullmatch(text) else "day"
        return _by_dateutil(text, is_in_order)
    return None


def _by_dateutil(text: str, is_in_order: bool) -> tuple[datetime, Unit] | None:
    from dateutil.parser import parse

    # It reads GMT+1 as an hour behind, as POSIX does and no export does. A zone's name adds nothing to an offset.
    plain = re.sub(r"(?:GMT|UTC)(?=[+-])|(?<=[+-]\d{4}) [A-Z]+$| ?\([\w ]+\)$|\[[\w/]+\]$", "", text)
    if not is_in_order and not re.search(r"[^\W\d_]{3}|^\d{4}[-/]\d\d?$", plain):
        return None
    defaults = _UNLIKE_DEFAULTS[: 1 if is_in_order else 2]
    moments = [
        parse(plain, default=default, tzinfos=_zone, dayfirst=plain[:1].isdigit() > is_in_order) for default in defaults
    ]
    first, last = moments[0], moments[-1]
    if (first.year, first.month) != (last.year, last.month):
        return None
    year = first.year if str(first.year) in plain else (1900 if first.year % 100 >= 69 else 2000) + first.year % 100
    return first.replace(year=year), "day" if first.day == last.day else "month"


@cache
def _zone(name: str | None, offset: int | None) -> tzinfo | None:
    """dateutil would look a name up in the settings of the computer."""
    if offset is None and name and name not in _HOURS_AHEAD:
        raise ValueError(name)
    seconds = 3600 * _HOURS_AHEAD[name] if offset is None and name else offset
    return None if seconds is None else timezone(timedelta(seconds=seconds))


def _from_a_number(text: str) -> dict[str, tuple[datetime, Unit]]:
    if _OF_A_SPREADSHEET.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86_400)
        return {"": (datetime(1899, 12, 30) + timedelta(seconds=seconds), "day")}
    if match := _UNIX_TIME.fullmatch(text):
        return {"": (datetime.fromtimestamp(float(text) / (1000 if match[2] else 1), UTC), "day")}
    return {}
