"""A market from a list of ratings, whichever layout they came in."""

import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain, islice, pairwise
from math import prod
from typing import NamedTuple

from ...model.market import Market, asymmetry, market_as_read, rating
from ...model.names import Names, as_name, suggestion, without_point_zero
from ...model.profile import SIDES, Matrix, Profile, transposed
from ...model.values import Value, exact
from ...support.deadline import checkpoint
from ...support.errors import InputError, notice, shown
from ...support.limits import check_size
from ..cells import BORDA, DecimalMarks, is_gap, values_of_row
from ..spellings import look_alikes
from .grid import Line, Sheet

Key = tuple[int, int, str, str]  # step, side, agent, partner


class Rating(NamedTuple):
    line: int
    step: str | None
    side: int
    agent: str
    partner: str
    value: str


class Ratings:
    """What a layout has found in a sheet."""

    def __init__(self, sheet: Sheet, rows: list[Line], used: Iterable[int], *, symmetric: bool = False) -> None:
        if not rows:
            raise InputError(f"there are no ratings below the header on line {sheet.line}")
        self.sheet, self.rows, self.used, self.symmetric = sheet, rows, set(used), symmetric
        self.given: list[Rating] = []
        self.agents: list[tuple[int, int, str]] = []  # line, side and name of those who have a row, even an empty one
        self.may_leave_out = False  # a ranked list need not name everyone
        self.twice_hint = ""
        self.where = ""  # the file, if there are two

    def tell_apart(self, one: int, other: int) -> str:
        """A hint at --where, if a column that is not in use differs on two lines."""
        return self.separating([[one], [other]])

    def separating(self, groups: Sequence[Iterable[int]]) -> str:
        """The same for groups of lines, within each of which the column has one value."""
        cells = dict(self.rows)
        for place, header in enumerate(self.sheet.header):
            values = (
                [{cells[line][place] for line in lines} for lines in groups]
                if header and place not in self.used
                else []
            )
            if values and all(len(each) == 1 for each in values) and len(set.union(*values)) > 1:
                condition = shlex.quote(f"{header}={min(values[0])}")
                return f"; if the file holds several events, choose one, as with --where {condition}"
        return ""


def market_from_ratings(
    parts: Sequence[Ratings], missing: Value | None, symmetric: bool, ranks: bool, signed: bool = False
) -> Market:
    """From one file's ratings, or from the left side's and the right side's."""
    table = _Table(parts)
    symmetric |= parts[0].symmetric
    mirrored = [side for side in (0, 1) if symmetric and not table.raters[side]]
    names: Names = (tuple(table.raters[0] | table.rated[0]), tuple(table.raters[1] | table.rated[1]))
    steps = consecutive({key[0] for key in table.found} or {1}, "has no ratings")
    if not all(names):
        raise InputError("there are no ratings, so one side has no agents")
    check_size(len(names[0]), len(names[1]), len(steps))
    if len(table.found) < (2 - len(mirrored)) * prod(map(len, names)) * len(steps):
        _mention_groups(table, parts, missing is not None)
    for side in () if mirrored and missing is None else (0, 1):
        table.check_names(side, missing is not None or parts[0].may_leave_out, one_sided=bool(mirrored))
    profiles = []
    for step in steps:
        rows = {side: table.matrix(names, step, side, missing, ranks) for side in (0, 1) if side not in mirrored}
        profiles.append(Profile(*(rows[side] if side in rows else transposed(rows[1 - side]) for side in (0, 1))))
        if symmetric and (fault := asymmetry(profiles[-1], names)):
            raise InputError(f"the market is declared symmetric, but {fault}")
    try:
        return market_as_read(
            profiles, "steps" if table.is_dynamic else "static", names, ([BORDA] if ranks else []), signed
        )
    except InputError as error:
        lines = [
            table.at(key[1], line) for key, (line, value) in table.found.items() if value is not None and value < 0
        ]
        raise InputError(f"{error}; the first is on {lines[0]}" if lines else str(error)) from None


def whole_step(text: str) -> int:
    if not (match := re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", text)):
        raise InputError(f"the step {shown(text)} is not a whole number")
    return int(match[1])


def consecutive(steps: Iterable[int], fault: str) -> list[int]:
    ordered = sorted(steps)
    for before, after in pairwise(ordered):
        if after != before + 1:
            raise InputError(f"step {before + 1} {fault}")
    return ordered


class _Table:
    def __init__(self, parts: Sequence[Ratings]) -> None:
        self.parts, self.is_dynamic = parts, any(rating.step is not None for rating in parts[0].given[:1])
        self.found: dict[Key, tuple[int, Value | None]] = {}
        self.raters: list[dict[str, int]] = [{}, {}]  # each name with its first line
        self.rated: list[dict[str, int]] = [{}, {}]
        self._name, self._why_absent = _spellings(parts), dict[Key, str]()
        for part in parts:
            self._add(part)

    def at(self, side: int, line: int) -> str:
        return f"line {line}{self.parts[side if len(self.parts) == 2 else 0].where}"

    def _add(self, part: Ratings) -> None:
        marks, step_of, name = (
            DecimalMarks((each.value for each in part.given), part.sheet.delimiter),
            cache(whole_step),
            self._name,
        )
        value_of = cache(lambda text: None if is_gap(text) else exact(marks.with_point(text)))
        for line, side, agent in part.agents:
            self.raters[side].setdefault(name(side, agent), line)
        for number, (line, step, side, agent, partner, value) in enumerate(part.given):
            if not number % 4096:
                checkpoint()
            try:
                key = (1 if step is None else step_of(step), side, name(side, agent), name(1 - side, partner))
                if key in self.found:
                    first = self.found[key][0]
                    hint = part.twice_hint if first == line else part.tell_apart(first, line)
                    raise InputError(f"{shown(agent)} rates {shown(partner)} twice, first on line {first}{hint}")
                self.found[key] = line, value_of(value)
                if value in ("NaN", "nan"):
                    self._why_absent[key] = f"{shown(value)} is not a finite number, so "
            except InputError as error:
                raise InputError(f"{self.at(side, line)}: {error}") from None
            self.raters[side].setdefault(key[2], line)
            self.rated[1 - side].setdefault(key[3], line)

    def matrix(self, names: Names, step: int, side: int, missing: Value | None, ranks: bool) -> Matrix:
        rows, may_lack = [], missing is not None or self.parts[side if len(self.parts) == 2 else 0].may_leave_out
        for i, agent in enumerate(names[side]):
            checkpoint()
            found = [self.found.get((step, side, agent, partner), (0, None)) for partner in names[1 - side]]
            for k, (line, value) in enumerate(() if may_lack else found):
                if value is None:
                    place = (f"{self.at(side, line)}: " if line else "") + (
                        f"on step {step}, " if self.is_dynamic else ""
                    )
                    place += self._why_absent.get((step, side, agent, names[1 - side][k]), "")
                    raise InputError(f"{place}{rating(names, side, i, k)} is missing (--missing VALUE fills gaps)")
            rows.append(
                values_of_row([value for _, value in found], missing, ranks, f"{SIDES[side]} agent {shown(agent)}")
            )
        return tuple(rows)

    def check_names(self, side: int, gaps_allowed: bool, one_sided: bool) -> None:
        """A name that only rates, or is only rated, is probably mistyped. Two that one agent rates are two."""
        raters, rated = self.raters[side], self.rated[side]
        lonely = {
            name: (self.at(1 - side, line), "is rated but rates nobody")
            for name, line in rated.items()
            if name not in raters
        }
        lonely |= {
            name: (self.at(side, line), "rates but is never rated")
            for name, line in raters.items()
            if name not in rated
        }
        everyone = raters | rated
        if lonely and not gaps_allowed:
            name, (place, fault) = next(iter(lonely.items()))
            hint = suggestion(name, everyone.keys() - {name}) or " (--missing VALUE fills gaps)"
            raise InputError(f"{place}: {SIDES[side]} agent {shown(name)} {fault}{hint}")
        rated_by: defaultdict[str, set[str]] = defaultdict(set)
        for _, whose, agent, partner in self.found if lonely else ():
            rated_by[partner].update([agent] if whose != side else [])
        for name, other in look_alikes(lonely, everyone, typos=not one_sided):
            has_rows = {name, other} <= {
                agent for part in self.parts for _, whose, agent in part.agents if whose == side
            }
            if rated_by[name].isdisjoint(rated_by[other]) and not has_rows:
                place, fault = lonely[name]
                fault = "is spelled in two ways" if one_sided else fault
                raise InputError(f"{place}: {SIDES[side]} agent {shown(name)} {fault} (did you mean {shown(other)}?)")
        if lonely and not one_sided:
            name, (place, fault) = next(iter(lonely.items()))
            notice("%s: %s agent %s %s (%d such in all)", place, SIDES[side], shown(name), fault, len(lonely))


def _spellings(parts: Sequence[Ratings]) -> Callable[[int, str], str]:
    """Names, with 1.0 read as 1 where a side has both, unless that would give some pair two ratings."""
    met: list[defaultdict[str, set[tuple[str | None, int, str]]]] = [defaultdict(set), defaultdict(set)]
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
        notice("%s and %s are read as one name, and so are any others like them", shown(name), shown(whole))
    return cache(lambda side, name: as_name(same[side].get(name, name)))


def _mention_groups(table: _Table, parts: Sequence[Ratings], gaps_allowed: bool) -> None:
    """Filling the gaps between groups that never rate each other would merge what may be separate events."""
    from networkx.utils import UnionFind

    groups: UnionFind[tuple[int, str]] = UnionFind()
    for _, side, agent, partner in table.found:
        groups.union((side, agent), (1 - side, partner))
    lines = defaultdict(list)
    for (_, side, agent, _), (line, _) in table.found.items():
        lines[groups[side, agent]].append(line)
    if len(lines) > 1 and len(parts) == 1:
        fault = f"the ratings fall into {len(lines)} separate groups, with none between them"
        hint = parts[0].separating(list(lines.values()))
        if not gaps_allowed:
            raise InputError(fault + (hint or "; if they are one market, --missing VALUE fills the gaps"))
        notice("%s, and --missing has joined them%s", fault, hint)
