"""Join the matches of a sheet to a market's steps, by the finest time that both have.

Instants are compared as instants. Where the values are daily, a match belongs to the day that is written. Where the
values never change, the sheet's own times give the steps.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import product, takewhile
from typing import NamedTuple, cast

from ..support import limits
from ..support.errors import InputError, counted, notice, shown
from .market import Market, with_context, with_notes
from .names import essence, without_point_zero
from .profile import SIDES
from .rules import Rules
from .step_labels import SheetLog, StepLabels, Unit
from .steps import TRY_ANY, OtherPeople, absent_in, names_with_dummies, pairs_with_dummies, place_of

Pair = Sequence[str]
_UNITS: tuple[Unit, ...] = ("day", "week", "month")
_IN_ORDER = "the dates were taken to be the market's steps in order, with none left out"


class Match(NamedTuple):
    time: int  # its place among the sheet's own
    line: int
    pair: Pair


class _Placed(NamedTuple):
    places: list[int | None]  # of each of the sheet's times, among the market's steps
    doubt: str | None = None


class Joined(NamedTuple):
    steps: object
    doubts: Sequence[str] = ()  # for the verdict
    dates: Sequence[str] = ()  # of the steps, if the sheet has any


def joined(market: Market, schedule: object, rules: Rules, what: str = "the schedule") -> Joined:
    """The steps that follow the rules' history. Only a sheet's steps are changed."""
    log: SheetLog | None = getattr(schedule, "log", None)
    given = cast(Sequence[Sequence[Pair]], schedule)
    if log is None or list(map(len, log.places)) != list(map(len, given)):  # then it was changed after it was read
        return Joined(schedule)
    matches = [Match(*place, pair) for step in zip(log.places, given) for place, pair in zip(*step)]
    matches, _, doubt = oriented(matches, log.headers, market)
    if not (labels := log.labels):
        placed = _Placed(list(range(len(given))))
    elif market.kind == "steps":
        placed = _among_the_values(market, labels, matches, rules, what)
    else:
        placed = _Placed([*own_steps(labels, matches, rules.mode)], _unless_asked(labels, what))
    places = cast(list[int], placed.places)
    if (count := max(places, default=-1) + 1) > limits.STEPS:
        raise InputError(f"{what} reaches step {count:,}; the limit is {limits.STEPS:,}")
    steps: list[list[Match]] = [[] for _ in range(count)]
    for match in matches:
        steps[places[match.time]].append(match)
    _check_lines(market, steps, labels, rules, what)
    for each in (doubts := list(filter(None, [doubt, placed.doubt]))):
        notice("%s", each)
    pairs = [[match.pair for match in step] for step in steps]
    return Joined(pairs, [*log.doubts, *doubts], step_titles(labels, places) if labels and labels.dates else ())


def doubt_about_the_history(history: object, schedule: object) -> str | None:
    """Unless the dates of a history end before those of the schedule begin, some matches may be in both."""
    past, new = (getattr(getattr(each, "log", None), "labels", None) for each in (history, schedule))
    if not (past and new and past.dates and new.dates):
        return None
    shared = [name for name in past.numbers if name in new.numbers]  # such as the rounds of one day
    dates = [next(iter(labels.dates.values())) for labels in (past, new)]
    have_zones, unit = all(each[0].tzinfo for each in dates), _coarser_unit(past, new)

    def comparable(moment: datetime) -> date:
        if past.unit == new.unit == "time":
            return moment if have_zones else moment.replace(tzinfo=None)
        return _start_of(unit, moment)

    earlier, later = (
        list(zip(map(comparable, each), *map(labels.numbers.get, shared))) for labels, each in zip((past, new), dates)
    )
    if max(earlier) < min(later):
        return None
    return (
        f"the history reaches {past.named(earlier.index(max(earlier)))}, and the schedule begins on "
        f"{new.named(later.index(min(later)))}; the history is taken to come first, so check that the two files are "
        "not swapped, and that no match is in both"
    )


def step_titles(labels: StepLabels, places: Sequence[int]) -> list[str]:
    """For each step, its first time as the sheet has it; or its day, if it has several times of day."""
    titles, dates = [""] * (max(places) + 1), next(iter(labels.dates.values()), ())
    for time, place in enumerate(places):
        is_a_day = titles[place] and dates and labels.unit == "time"
        titles[place] = str(dates[time].date()) if is_a_day else titles[place] or labels.named(time)
    return titles


def with_dates_settled(market: Market, *schedules: object) -> Market:
    """If the market's dates may have day and month either way round, those of a sheet of matches may show which."""
    if not (values := market.context.steps) or not values.other_orders:
        return market
    ways = set(values.dates)
    for log in (getattr(schedule, "log", None) for schedule in schedules):
        if log and log.labels and log.labels.dates:
            ways = {way for way, _ in _complete(_by_each_reading(values, log.labels))} & ways or ways
    if ways <= values.other_orders:
        raise InputError(f"the dates of the matches show that the market's are {min(ways)}; add --dates {min(ways)}")
    if ways & values.other_orders:
        return market
    dates = {way: each for way, each in values.dates.items() if way in ways}
    settled = with_context(market, steps=values._replace(dates=dates, other_orders=frozenset()))
    return with_notes(settled, instead_of=values.doubt)


def oriented(matches: list[Match], headers: Pair, market: Market) -> tuple[list[Match], Pair, str | None]:
    """With the sides in the market's order and its spelling of ids, the headers in that order, and any doubt."""
    known = [{without_point_zero(name): name for name in side} | {name: name for name in side} for side in market.names]
    columns = [{without_point_zero(match.pair[at]) for match in matches} for at in (0, 1)]
    called = [
        {SIDES[side], market.context.sides[side], market.context.headers.get(SIDES[side], SIDES[side])}
        for side in (0, 1)
    ]

    def evidence(turned: int) -> tuple[int, int]:
        """For reading the columns in this order: by their headers, and then by the names in them."""
        headed = sum(essence(headers[side ^ turned]) in map(essence, called[side]) for side in (0, 1))
        return headed, sum(len(columns[side ^ turned] & known[side].keys()) for side in (0, 1))

    turned, doubt = int(evidence(1) > evidence(0)), None
    pairs = Counter(tuple(match.pair) for match in matches)
    if evidence(0) == evidence(1) and headers[0] and any(pairs[pair] != pairs[pair[::-1]] for pair in pairs):
        flag = shown(f"left={headers[1]},right={headers[0]}")
        doubt = (
            f"the column {shown(headers[0])} was read as the left side; if it is the right, add --log-columns {flag}"
        )

    def spelled(side: int, name: str) -> str:
        return known[side].get(name) or known[side].get(without_point_zero(name), name)

    matches = [each._replace(pair=[spelled(side, each.pair[side ^ turned]) for side in (0, 1)]) for each in matches]
    return matches, headers[::-1] if turned else headers, doubt


def own_steps(labels: StepLabels, matches: Sequence[Match], mode: str | None) -> list[int]:
    """The step of each of a sheet's times. A round is the longest time in which nobody is matched twice."""
    finest, numbers = range(len(labels.texts)), list(labels.numbers.values())
    if mode == "any" and numbers and len(set(numbers[0])) == len(finest) and list(numbers[0]) == sorted(numbers[0]):
        is_counted = numbers[0][0] <= 1 or not (labels.dates or numbers[1:])  # then a gap is an empty step
        return [number - min(numbers[0][0], 1) for number in numbers[0]] if is_counted else list(finest)
    days = [[each.date() for each in dates] for dates in labels.dates.values() if mode == "rounds"][:1]
    groupings: list[Sequence[Hashable]] = [*days, *numbers, *(list(zip(day, each)) for day in days for each in numbers)]
    for groups in sorted(groupings if mode in ("rounds", None) else [], key=lambda groups: len(set(groups))):
        people = [(groups[match.time], *person) for match in matches for person in enumerate(match.pair)]
        if len(set(people)) == len(people):
            return _numbered(groups, dict.fromkeys(groups))
    return list(finest)


def _numbered(groups: Iterable[Hashable], in_order: Iterable[Hashable]) -> list[int]:
    places = {group: place for place, group in enumerate(in_order)}
    return [places[group] for group in groups]


def _unless_asked(labels: StepLabels, what: str) -> str | None:
    if labels.question:
        raise InputError(f"in {what}, {labels.question}")
    return labels.doubt


def _among_the_values(market: Market, matched: StepLabels, matches: list[Match], rules: Rules, what: str) -> _Placed:
    """The places count from the first step after the history."""
    values, before = market.context.steps, len(rules.after)
    shared = [name for name in values.numbers if name in matched.numbers] if values else []
    if values and values.dates and matched.dates:
        placed = _by_dates(values, matched, rules.mode)
    elif values and matched.numbers and (shared or not (values.dates and _counts_from_one(matched))):
        if _counts_from_one(values) and _counts_from_one(matched) and len(shared) < 2 and (before or not shared):
            return _in_order(market, matched, matches, rules, what)  # it counts the new steps
        placed = _by_numbers(values, matched, shared, what)
    else:
        return _in_order(market, matched, matches, rules, what)
    places = [
        place
        for place in takewhile(lambda place: place is not None and place >= before, placed.places)
        if place is not None
    ]
    for unused in sorted(set(range(before, max(places, default=0))) - set(places)) if rules.mode != "any" else ():
        raise InputError(
            f"{what} has no matches on {values.named(unused)}, for which the market has values; "
            "if nobody met then, leave those values out"
        )
    for time, place in list(enumerate(placed.places))[len(places) :]:
        line = next((f"line {match.line} of " for match in matches if match.time == time), "")
        why = "for which the market has no values" if place is None else "whose values the history has already used"
        raise InputError(f"{line}{what} has matches on {matched.named(time)}, {why}")
    return placed._replace(places=[place - before for place in places])


def _counts_from_one(labels: StepLabels) -> bool:
    return any(min(numbers) == 1 for numbers in list(labels.numbers.values())[:1])


def _in_order(market: Market, matched: StepLabels, matches: list[Match], rules: Rules, what: str) -> _Placed:
    """Where the two have no time in common."""
    values, before = market.context.steps, len(rules.after)
    left, places = len(market.profiles) - before, own_steps(matched, matches, rules.mode)
    for name, numbers in list(matched.numbers.items())[:1] if not (values and values.dates) else ():
        is_coarser = numbers[0] == 1 and list(numbers) == sorted(numbers) and len(set(numbers)) <= max(places)
        if is_coarser and values and name in values.numbers:
            return _Placed([number - 1 for number in numbers])
        if is_coarser and (max(places) >= left or (values and max(places) + 1 < left)):
            doubt = f"the values have no dates, so each {shown(name)} of {what} was taken to be one of their steps"
            return _Placed([number - 1 for number in numbers], doubt)
    if not matched.dates:
        if values and values.dates and left > 0:
            notice("%s has no dates, so its step 1 is taken to be %s", what, values.named(before))
        return _Placed([*places])
    if max(places) >= left and matched.unit == "time":  # the values may be daily
        days = [each.date() for each in next(iter(matched.dates.values()))]
        places = _numbered(days, sorted(set(days)))
    is_counted = any(len(set(numbers)) == len(set(places)) for numbers in matched.numbers.values())
    if values and what != "the history" and max(places) + 1 != left and not is_counted:
        raise InputError(
            f"{what} has matches on {counted(max(places) + 1, 'date')}, and the market has values for "
            f"{counted(left, 'numbered step')}, so it is not clear which values belong to which date; "
            "give both files dates, or both numbers"
        )
    first = values.named(before) if values and left > 0 else f"step {before + 1}"
    notice("the values have no dates, so %s is taken to be %s", matched.named(0), first)
    is_complete = is_counted if values else max(places) + 1 == left
    return _Placed(
        [*places], "; ".join(filter(None, [_unless_asked(matched, what), None if is_complete else _IN_ORDER]))
    )


def _by_numbers(values: StepLabels, matched: StepLabels, shared: list[str], what: str) -> _Placed:
    """By the columns that both have. Without any, by the one that counts the steps of each."""
    valued, numbers = (
        list(zip(*map(each.numbers.__getitem__, shared or list(each.numbers)[:1]))) for each in (values, matched)
    )
    if not valued or (not shared and values.dates):
        raise InputError(f"the market's steps are dates, and {what} begins at {matched.named(0)}; give it dates too")
    if len(set(valued)) < len(valued):
        raise InputError(f"the market has several steps for each {' and '.join(shared) or 'number'} that {what} names")
    return _Placed(list(map({number: place for place, number in enumerate(valued)}.get, numbers)))


def _by_each_reading(values: StepLabels, matched: StepLabels) -> dict[tuple[str, str], _Placed]:
    return {ways: _by_one_reading(values, matched, *ways) for ways in product(values.dates, matched.dates)}


def _complete(options: dict[tuple[str, str], _Placed]) -> dict[tuple[str, str], _Placed]:
    """Those that leave no match without values. Two files that can be read alike are."""
    complete = {ways: placed for ways, placed in options.items() if None not in placed.places}
    return {ways: placed for ways, placed in complete.items() if ways[0] == ways[1]} or complete


def _by_dates(values: StepLabels, matched: StepLabels, mode: str) -> _Placed:
    options = _by_each_reading(values, matched)
    if not (
        complete := {ways: each for ways, each in _complete(options).items() if ways[0] not in values.other_orders}
    ):
        return min(options.values(), key=lambda placed: placed.places.count(None))
    ways, placed = min(complete.items(), key=lambda option: max(cast(list[int], option[1].places)))
    if any(other != placed for other in complete.values()) and mode == "any":
        raise InputError("day and month could be either way round; add --dates day-first or --dates month-first")
    for labels, way in zip((values, matched), ways):
        if len(set(labels.dates.values())) > 1:
            notice(
                "day and month could be either way round; %s is read as %.10s", labels.texts[-1], labels.dates[way][-1]
            )
    return placed


def _by_one_reading(values: StepLabels, matched: StepLabels, of_values: str, of_matches: str) -> _Placed:
    valued, moments, doubt = values.dates[of_values], matched.dates[of_matches], None
    have_zones, have_times = valued[0].tzinfo and moments[0].tzinfo, values.unit == matched.unit == "time"
    if bool(valued[0].tzinfo) != bool(moments[0].tzinfo):
        valued, moments = (tuple(each.replace(tzinfo=None) for each in side) for side in (valued, moments))
        doubt = "only one file has time zones, so the times were compared as they are written"
    instants = {moment: place for place, moment in enumerate(valued)}
    unit = _coarser_unit(values, matched)
    periods = defaultdict(list)
    for place, moment in enumerate(valued):
        periods[_start_of(unit, moment)].append(place)
    has_several = len(periods) < len(valued)
    if (have_zones or have_times) and len(instants) == len(valued) and instants.keys() >= set(moments):
        return _Placed(list(map(instants.get, moments)), doubt if has_several else None)
    if have_times and has_several and len(instants) == len(valued):
        rising = sorted(instants)
        latest = ((rising[max(bisect_right(rising, moment) - 1, 0)], moment) for moment in moments)
        places = [instants[found] if timedelta() <= moment - found < timedelta(1) else None for found, moment in latest]
        return _Placed(places, "; ".join(filter(None, [doubt, "each match was given the latest values before it"])))
    return _Placed(_by_period(values, matched, periods, [_start_of(unit, moment) for moment in moments]))


def _coarser_unit(one: StepLabels, other: StepLabels) -> Unit:
    return max(one.unit, other.unit, key=lambda unit: _UNITS.index(unit) if unit in _UNITS else 0)


def _start_of(unit: Unit, moment: datetime) -> date:
    day = moment.date()
    return day.replace(day=1) if unit == "month" else day - timedelta(day.weekday() * (unit == "week"))


def _by_period(
    values: StepLabels, matched: StepLabels, periods: dict[date, list[int]], days: list[date]
) -> list[int | None]:
    """Within a day that has several steps, by the numbers that both have; or in order, if both have as many."""
    shared = [name for name in values.numbers if name in matched.numbers and len(periods) < len(values.texts)]

    def key(labels: StepLabels, day: date, step: int) -> tuple[object, ...]:
        return day, *(labels.numbers[name][step] for name in shared)

    candidates, wanted = defaultdict(list), defaultdict(list)
    for day, place in ((day, place) for day, places in periods.items() for place in places):
        candidates[key(values, day, place)].append(place)
    for time, day in enumerate(days):
        wanted[key(matched, day, time)].append(time)
    weeks = {values.numbers["week"][each[0]]: day for day, each in periods.items() if "week" in values.numbers}
    places: list[int | None] = [None] * len(days)
    for found, times in ((candidates[each], times) for each, times in wanted.items()):
        if not found and len(weeks) == len(values.texts) and "week" in matched.numbers:  # each dated by one of its days
            near = weeks.get(matched.numbers["week"][times[0]])
            found = periods[near] if near and abs(near - days[times[0]]) < timedelta(7) else []
        if 1 < len(found) != len(times):
            raise InputError(
                f"the market has {len(found):,} steps at the time of the matches on {matched.named(times[0])}, and "
                "nothing says which of them each match belongs to; give both files the same times or rounds"
            )
        for time, place in zip(times, found * len(times)):
            places[time] = place
    return places


def _check_lines(market: Market, steps: list[list[Match]], labels: StepLabels | None, rules: Rules, what: str) -> None:
    """Every schedule is checked for these faults later. Here the message can still name the line."""
    names, before = names_with_dummies(market, rules), len(rules.after)
    find, dated = (
        place_of(market, rules),
        market.context.steps if market.context.steps and market.context.steps.dates else None,
    )
    has_a_dummy = pairs_with_dummies(market, rules)
    for t, step in enumerate(steps):
        times: dict[tuple[int, int], int] = {}
        profile = market.profiles[before + t if market.kind == "steps" and before + t < len(market.profiles) else 0]
        for time, line, (left, right) in (match for match in step if not has_a_dummy(*match.pair)):
            try:
                pair = find(0, left), find(1, right)
                if absent := before + t < len(market.profiles) and absent_in((pair,), profile, names):
                    raise InputError(absent)
                for person in enumerate(pair) if rules.mode == "rounds" else ():
                    if labels and times.get(person, time) != time:
                        raise OtherPeople(
                            f"a second round begins on {labels.named(time)}, whose values an earlier step has "
                            "already used"
                        )
                    if person in times:
                        raise OtherPeople(
                            f"{SIDES[person[0]]} agent {shown(names[person[0]][person[1]])} is matched twice"
                        )
                    times[person] = time
            except InputError as error:
                day = f" ({dated.named(before + t)})" if dated and before + t < len(dated.texts) else ""
                hint = TRY_ANY if isinstance(error, OtherPeople) and rules.mode != "any" else ""
                raise InputError(f"line {line} of {what}, step {t + 1}{day}: {error}{hint}") from None
