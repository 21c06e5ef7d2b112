"""A market from a list of ratings, whichever layout they came in."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, islice
from math import prod

from ...model.given import Kind, asymmetry, rating
from ...model.market import Market, market_as_read, with_context, with_remarks
from ...model.names import Names, as_name, essence, suggestion, without_point_zero
from ...model.profile import SIDES, Matrix, Profile, transposed
from ...model.values import Value, exact, simplest
from ...support.deadline import check_limits
from ...support.errors import OUTSIDE_THE_MODEL, InputError, shown
from ...support.limits import check_size
from ..cells import BORDA, NOT_GIVEN, ORDINAL, DecimalMarks, is_gap, is_value, values_of_row
from ..spellings import look_alikes, near_names
from .doubts import doubts_about
from .headers import OF_ATTENDANCE
from .ratings import SEVERAL_EVENTS, Key, Ratings
from .reading import Reading, Unread, as_flags, placed

_ONE_POOL = "the same people stand on both sides, and pairing within one pool is not modelled"
_ABSENT_UNDER_ANY = "if someone who has no row on a step is absent then"
_NO_PLAN_FOR_ABSENCES = (
    "ef1 does not plan around absences, but with the gaps filled it names who is booked while absent"
)
_LOW, _HIGH = re.compile("no|never|dis|conflict"), re.compile("yes|very")  # only for the order of an example
_LONGEST_SCALE = 7  # words, as in the longest that surveys commonly use
_NAMED = 3  # pairs of names, in a remark
Absent = tuple[frozenset[int], frozenset[int]]


def market_from_ratings(parts: Sequence[Ratings], reading: Reading) -> tuple[Market, list[str]]:
    """From one file's ratings, or from the left side's and the right side's. With remarks for the user."""
    table = _Table(parts, reading)
    symmetric = reading.symmetric or (parts[0].holds_for_both and not reading.one_sided)
    mirrored = [side for side in (0, 1) if symmetric and not table.raters[side]]
    unneeded = [] if symmetric else table.unneeded_sides()
    names: Names = (tuple(table.raters[0] | table.rated[0]), tuple(table.raters[1] | table.rated[1]))
    steps = range(len(table.labels.texts) if table.labels else 1)
    if not all(names):
        raise InputError("there are no ratings, so one side has no agents")
    check_size(len(names[0]), len(names[1]), len(steps))
    doubts = doubts_about(parts, table.found, table.raters, table.rated, reading)
    has_gaps = len(table.found) < (2 - len(mirrored) - len(unneeded)) * prod(map(len, names)) * len(steps)
    if has_gaps and len(parts) == 1 and not (parts[0].is_lists or (reading.has_absences and table.is_dynamic)):
        table.check_groups()
    for side in (0, 1):
        table.check_near_names(side, names[side])
        table.check_lonely_names(side, silent=mirrored + unneeded)
    profiles, notes = [], [*[BORDA] * reading.ranks, *doubts]
    from_floats = any("." in rating.value or "," in rating.value for part in parts for rating in part.given)
    for step, without_rows in zip(steps, table.without_rows(names, len(steps), mirrored + unneeded)):
        absent = without_rows if reading.has_absences else Profile.absent
        rows = {
            side: table.matrix(names, step, side, side in unneeded, absent) for side in (0, 1) if side not in mirrored
        }
        profiles.append(Profile(*(rows[side] if side in rows else transposed(rows[1 - side]) for side in (0, 1))))
        profiles[-1].noted(**{reading.name_for_no_row: without_rows}, from_floats=from_floats)
        if symmetric and (fault := asymmetry(profiles[-1], names)):
            raise InputError(f"the market is declared symmetric, but {fault}")
    if table.has_filled_a_side and not reading.one_sided:
        notes.append(NOT_GIVEN.format(SIDES[unneeded[0]]))
    if is_one_pool(names):
        notes.append(_ONE_POOL)
        table.remarks.append(f"{_ONE_POOL}, so that everyone has two matches in a round; {OUTSIDE_THE_MODEL}")
    try:
        kind: Kind = "steps" if table.is_dynamic else "static"
        market = market_as_read(profiles, kind, names, notes, reading.signed)
        market = with_context(market, steps=table.labels, headers=reading.columns)
        return with_remarks(market, parts[0].side_words), [*table.remarks, *doubts]
    except InputError as error:
        lines = [
            table.at(key[1], line) for key, (line, value) in table.found.items() if value is not None and value < 0
        ]
        raise InputError(f"{error}; the first is on {lines[0]}" if lines else str(error)) from None


def _about_attendance(part: Ratings) -> list[str]:
    names = [
        name
        for name in part.sheet.left_out(part.rows, part.used).values()
        if re.search(rf"(?i)\b({OF_ATTENDANCE})\b", name)
    ]
    return [
        f"the column {shown(name)} has no effect: no capacity or absence is read from it; {OUTSIDE_THE_MODEL}"
        for name in names
    ]


def is_one_pool(names: Names) -> bool:
    """Numbers and letters are often the same on both sides, and stand for different people."""
    shared = [name for name in set(map(essence, names[0])) & set(map(essence, names[1])) if len(name) > 1]
    return sum(not is_value(name) for name in shared) >= max(min(map(len, names)) / 2, 2)


class _Table:
    def __init__(self, parts: Sequence[Ratings], reading: Reading) -> None:
        self.parts, self.reading = parts, reading
        self.labels, self.is_dynamic = parts[0].labels, bool(parts[0].labels)
        self.found: dict[Key, tuple[int, Value | None]] = {}
        self.raters: list[dict[str, int]] = [{}, {}]  # each name with its first line
        self.rated: list[dict[str, int]] = [{}, {}]
        self.remarks = [remark for part in parts for remark in _about_attendance(part)]
        self.has_filled_a_side = False
        self._name, self._why_absent = _spellings(parts, self.remarks), dict[Key, str]()
        for part in parts:
            self._add(part)

    def _part(self, side: int) -> Ratings:
        return self.parts[side if len(self.parts) == 2 else 0]

    def at(self, side: int, line: int) -> str:
        return f"line {line}{self._part(side).where}"

    def _add(self, part: Ratings) -> None:
        value_of, name = cache(_value_reader(part, self.reading)), self._name
        for line, side, agent in part.agents:
            self.raters[side].setdefault(name(side, agent), line)
        for number, (line, step, side, agent, partner, value) in enumerate(part.given):
            if not number % 4096:
                check_limits()
            try:
                key = (step, side, name(side, agent), name(1 - side, partner))
                if key in self.found:
                    self._pass_over(part, self.found[key][0], line, f"{shown(agent)} rates {shown(partner)} twice")
                self.found[key] = line, value_of(value)
                if value in ("NaN", "nan"):
                    self._why_absent[key] = f"{shown(value)} is not a finite number, so "
            except InputError as error:
                raise placed(self.at(side, line), error) from None
            self.raters[side].setdefault(key[2], line)
            self.rated[1 - side].setdefault(key[3], line)

    def _pass_over(self, part: Ratings, first: int, line: int, fault: str) -> None:
        if first == line:
            raise InputError(f"{fault}, first on line {first}{part.twice_hint}")
        if not self.reading.latest:
            share_of_new = len({each[1:5] for each in part.given}) / len(part.given)
            raise part.repeated(f"{fault}, first on line {first}", first, line, share_of_new)
        if part.passed_over[-1:] != [earlier := f"line {first}, an earlier answer"]:
            part.passed_over.append(earlier)

    def unneeded_sides(self) -> list[int]:
        """Those whose values are 0 where they are not given."""
        reading, valuing = self.reading, {key[1] for key, (_, value) in self.found.items() if value is not None}
        if reading.one_sided and len(valuing) == 2:
            raise InputError("--one-sided is for one side's values, and here both sides rate; --side judges only one")
        if reading.one_sided:
            return [0 if valuing == {1} else 1]
        return [1 - SIDES.index(reading.side)] if reading.side and reading.missing is None else []

    def without_rows(self, names: Names, steps: int, silent: Collection[int]) -> list[Absent]:
        """For each step, those who have no row. On a side that rates nobody, those whom nobody rates."""
        may_have_gaps = self.reading.has_absences or self.reading.missing is not None or self.parts[0].is_lists
        if not (may_have_gaps and self.is_dynamic):
            return [Profile.absent] * steps
        present = {key[:3] for key in self.found}
        present |= {(step, 1 - side, partner) for step, side, _, partner in self.found if 1 - side in silent}

        def absent(step: int, side: int) -> frozenset[int]:
            return frozenset(i for i, name in enumerate(names[side]) if (step, side, name) not in present)

        return [(absent(step, 0), absent(step, 1)) for step in range(steps)]

    def matrix(self, names: Names, step: int, side: int, is_unneeded: bool, absent: Absent) -> Matrix:
        missing = 0 if is_unneeded else self.reading.missing
        rows, may_lack = list[tuple[Value, ...]](), missing is not None or self._part(side).is_lists
        for i, agent in enumerate(names[side]):
            check_limits()
            found = [self.found.get((step, side, agent, partner), (0, None)) for partner in names[1 - side]]
            if i in absent[side]:
                rows.append((0,) * len(found))
                continue
            for k in () if self.reading.ranks else absent[1 - side]:
                found[k] = found[k][0], found[k][1] or 0
            for k, (line, value) in enumerate(() if may_lack else found):
                if value is None and k not in absent[1 - side]:
                    place = f"{self.at(side, line)}: " if line else ""
                    place += f"on {self.labels.named(step)}, " if self.labels else ""
                    place += self._why_absent.get((step, side, agent, names[1 - side][k]), "")
                    fault = f"{place}{rating(names, side, i, k)} is missing"
                    raise self._gap(fault, self._is_absent(step, side, agent, names[1 - side][k]))
            values, whose = [value for _, value in found], f"{SIDES[side]} agent {shown(agent)}"
            self.has_filled_a_side |= is_unneeded and None in values
            rows.append(values_of_row(values, missing, self.reading.ranks, whose))
        return tuple(rows)

    def _is_absent(self, step: int, side: int, agent: str, partner: str) -> bool:
        """Whether one of the two takes no part in that step at all."""
        there = {each for key in self.found if key[0] == step for each in ((key[1], key[2]), (1 - key[1], key[3]))}
        return self.is_dynamic and not {(side, agent), (1 - side, partner)} <= there

    def _gap(self, fault: str, is_an_absence: bool = False) -> Unread:
        part, reading = self.parts[0], self.reading
        valuing = {key[1] for key, (_, value) in self.found.items() if value is not None}
        if len(valuing) == 1 and not (reading.symmetric or part.holds_for_both or reading.needs_only_left):
            return Unread(fault, {"one_sided": True}, "if only one side has values")
        if is_an_absence and not reading.has_another_mode:
            return Unread(fault, {"mode": "any"}, _ABSENT_UNDER_ANY)
        fault += part.about_steps(part.sheet.free(part.used) if reading.has_absences else ())
        return Unread(fault, {"missing": 0}, _NO_PLAN_FOR_ABSENCES if is_an_absence else "if a gap is worth 0")

    def _are_compared(self, side: int, one: str, other: str) -> bool:
        """Two whom one agent rates are two people. So are two who rate the same agent, if nobody rates them."""
        return not self._met[side, one].isdisjoint(self._met[side, other])

    @cached_property
    def _met(self) -> defaultdict[tuple[int, str], set[str]]:
        met: defaultdict[tuple[int, str], set[str]] = defaultdict(set)
        for (_, side, agent, partner), (_, value) in self.found.items():
            if value is not None:
                met[1 - side, partner].add(agent)
                met[side, agent].update(() if self.rated[side] else [partner])
        return met

    def _have_rows(self, side: int, one: str, other: str) -> bool:
        return {one, other} <= {agent for part in self.parts for _, whose, agent in part.agents if whose == side}

    def check_near_names(self, side: int, names: Sequence[str]) -> None:
        two_people = []
        for one, other in near_names(names):
            answered_apart = essence(one) != essence(other) and self._have_rows(side, one, other)
            if not (answered_apart or self._are_compared(side, one, other)):
                raise self._spelled_twice(side, one, other)
            two_people.append(f"{shown(one)} and {shown(other)}")
        if two_people:
            self.remarks.append(f"read as different {SIDES[side]} agents: {'; '.join(two_people[:_NAMED])}")

    def _spelled_twice(self, side: int, *spellings: str) -> InputError:
        usual, odd = sorted(spellings, key=lambda name: name not in self.raters[side])
        whose = side if odd in self.raters[side] else 1 - side
        place = self.at(whose, (self.rated[side] | self.raters[side])[odd])
        return InputError(
            f"{place}: {SIDES[side]} agent {shown(odd)} is spelled in two ways (did you mean {shown(usual)}?)"
        )

    def check_lonely_names(self, side: int, silent: Collection[int]) -> None:
        """A name that only rates, or is only rated, is probably mistyped, unless one side is meant to be silent."""
        raters, rated, may_be_unchosen = self.raters[side], self.rated[side], self._part(1 - side).is_lists
        lonely = {
            name: (self.at(1 - side, line), "is rated but rates nobody")
            for name, line in rated.items()
            if name not in raters and side not in silent
        }
        lonely |= {
            name: (self.at(side, line), "rates but is never rated")
            for name, line in raters.items()
            if name not in rated and 1 - side not in silent and not may_be_unchosen
        }
        everyone = raters | rated
        for name, other in look_alikes(lonely, everyone, typos=True):
            if not (self._are_compared(side, name, other) or self._have_rows(side, name, other)):
                place, fault = lonely[name]
                raise InputError(f"{place}: {SIDES[side]} agent {shown(name)} {fault} (did you mean {shown(other)}?)")
        for name, (place, fault) in islice(lonely.items(), 1):
            told = f"{place}: {SIDES[side]} agent {shown(name)} {fault}"
            if self.reading.missing is None:
                hint = suggestion(name, everyone.keys() - {name}) if raters and rated else ""
                raise InputError(told + hint) if hint else self._gap(told)
            self.remarks.append(f"{told} ({len(lonely)} such in all)")

    def check_groups(self) -> None:
        """Filling the gaps between groups that never rate each other would merge what may be separate events."""
        from networkx.utils import UnionFind

        groups: UnionFind[tuple[int, str]] = UnionFind()
        for _, side, agent, partner in self.found:
            groups.union((side, agent), (1 - side, partner))
        lines = defaultdict(list)
        for (_, side, agent, _), (line, _) in self.found.items():
            lines[groups[side, agent]].append(line)
        if len(lines) > 1:
            fault = f"the ratings fall into {len(lines)} separate groups, with none between them"
            event = self.parts[0].event(list(lines.values()))
            if self.reading.missing is None:
                raise Unread(fault, event, SEVERAL_EVENTS) if event else self._gap(fault)
            hint = f"; {as_flags(event)} would keep one" if event else ""
            self.remarks.append(f"{fault}, and --missing has joined them{hint}")


def _value_reader(part: Ratings, reading: Reading) -> Callable[[str], Value | None]:
    marks = DecimalMarks((each.value for each in part.given), part.sheet.delimiter)
    scale = {essence(words): value for words, value in reading.scale.items()}

    def value_of(text: str) -> Value | None:
        if scale and essence(text) in scale and not part.is_lists:
            return scale[essence(text)]
        if is_gap(text):
            return None
        if place := ORDINAL.fullmatch(text):
            if not reading.ranks:
                raise Unread(f"{shown(text)} is a place, and no value", {"ranks": True})
            return int(place[1])
        if text.endswith("%") and is_value(text):
            return simplest(Fraction(exact(marks.with_point(text[:-1].strip())), 100))
        if is_value(text) or not any(map(str.isalpha, text)):
            return exact(marks.with_point(text))
        if scale:
            raise InputError(f"{shown(text)} is not in the --scale{suggestion(text, reading.scale)}")
        if reading.ranks:
            raise InputError(
                f"{shown(text)} is not a place; columns that name partners are headed Choice 1, Choice 2, ..."
            )
        words = {essence(each.value): each.value for each in part.given if each.value and not is_gap(each.value)}
        is_a_scale = len(words) <= _LONGEST_SCALE and not any(re.match(r"[+-]?[\d.]+$", each) for each in words)
        best_first = sorted(words, key=lambda word: bool(_LOW.match(word)) - bool(_HIGH.match(word)))
        example = {"scale": {words[word]: len(words) - place for place, word in enumerate(best_first, 1)}}
        fault = f"{shown(text)} is not a finite number (write it as 2, 0.5 or 1/3)"
        raise Unread(
            fault, example if is_a_scale else None, "words need a scale, with your own numbers in place of these"
        )

    return value_of


def _spellings(parts: Sequence[Ratings], remarks: list[str]) -> Callable[[int, str], str]:
    """Names, with 1.0 read as 1 where a side has both, unless that would give some pair two ratings."""
    met: list[defaultdict[str, set[tuple[int, int, str]]]] = [defaultdict(set), defaultdict(set)]
    known = [{name for part in parts for _, whose, name in part.agents if whose == side} for side in (0, 1)]
    for _, _, side, agent, partner, _ in chain.from_iterable(part.given for part in parts):
        known[side].add(agent)
        known[1 - side].add(partner)
    same = [
        {name: whole for name in sorted(names) if (whole := without_point_zero(name)) != name and whole in names}
        for names in known
    ]
    for _, step, side, agent, partner, _ in chain.from_iterable(part.given for part in parts) if any(same) else ():
        met[side][agent].add((step, side, partner))
        met[1 - side][partner].add((step, side, agent))
    same = [
        {name: whole for name, whole in same[side].items() if met[side][name].isdisjoint(met[side][whole])}
        for side in (0, 1)
    ]
    for name, whole in islice(chain(same[0].items(), same[1].items()), 1):
        remarks.append(f"{shown(name)} and {shown(whole)} are read as one name, and so are any others like them")
    return cache(lambda side, name: as_name(same[side].get(name, name)))
