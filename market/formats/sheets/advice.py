"""Read a market from sheets, and say what was understood. If they are not understood, find flags that would read them.

Flags are offered only once they have been seen to read the file, to leave out no column or row of ratings, and to give
a reading that passes the test of `plausibility` without a doubt.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from ...model.market import Market
from ...model.names import essence
from ...model.profile import SIDES
from ...support.errors import OUTSIDE_THE_MODEL, InputError, counted, first_few, notice, shown
from ..cells import is_value
from .assembling import NO_PLAN_FOR_ABSENCES, Assembled, market_from_ratings
from .choosing import NoLayout, ratings_in
from .grid import Grid, Sheet, column, folded
from .headers import stray
from .ratings import Ratings
from .reading import Reading, Remedy, as_flags
from .step_columns import is_a_date

_GENERAL = (
    "Name its columns, with --columns side=A,agent=B,partner=C,value=D for a row per rating, "
    "left=A,right=B,left_value=C,right_value=D for a row per pair, or agent=A,side=B for a row per person; "
    "for a matrix add --right FILE, --symmetric or --one-sided"
)
_NUMBERED_NAMES = re.compile(r"(?i)(^|[\s_-])[a-z]?id$|ID$")
_OF_VALUES = re.compile(r"(?i)value|score|rating|bid|rank|weight|utility|vote|cost")
_AGENTS = "left agent", "right agent"
_STEPS = ("step", "round", "week", "day")
_USUAL_WORDS = ("conflict", "never", "no", "maybe", "ifneedbe", "yes")  # the worst first
_LONGEST_SCALE = 7  # words, as in the longest that surveys commonly use
_MOST_IGNORED = 3  # columns. If more are in the way, the layout has not been understood
_TRIALS, _RATINGS_TRIED = 40, 400_000  # for all the advice on one file


_WITH_ABSENCES = "in which someone who has no row on a date is absent then: try --mode any"
_WITH_GAPS = f"in which some people have no row on some dates. {NO_PLAN_FOR_ABSENCES}: try --missing 0"


def market_from_sheets(grids: Sequence[Grid], reading: Reading) -> Market:
    by_date = _with_dates_as_steps(grids, reading)
    reading = by_date if by_date and reading.has_absences else reading
    try:
        parts, market, remarks, doubts = market_from_ratings(ratings_in(grids, reading), reading)
    except InputError as error:
        # Outside a log, a date beside ratings that are given once may only say when that was. So it is tried second.
        if not (dated := by_date and _read(grids, by_date)):
            if log := by_date and _read(grids, replace(by_date, has_absences=True)):
                advice = _WITH_GAPS if reading.has_another_mode else _WITH_ABSENCES
                raise InputError(
                    f"this reads as a log of {in_brief(log.market)}, {advice}. As one table: {error}"
                ) from None
            hint = (
                ". If each date has values of its own, add --columns step=date"
                if by_date and by_date != reading
                else ""
            )
            raise InputError(f"{error}{hint}{_Adviser(grids, reading).advice(error)}") from None
        parts, market, remarks, doubts = dated
    subjects = ["The ratings are"] if len(parts) == 1 else [f"The {side} side's ratings are" for side in SIDES]
    sources = ". ".join(f"{subject} {part.account()}" for subject, part in zip(subjects, parts))
    notice("read %s. %s%s", in_brief(market, reading.one_sided), sources, _how(parts, reading))
    for name in (name for part in parts for name, kind in part.strays().items() if kind == "a capacity or absence"):
        remarks.append(
            f"the column {shown(name)} has no effect: no capacity or absence is read from it; {OUTSIDE_THE_MODEL}"
        )
    for remark in dict.fromkeys([*(remark for grid in grids for remark in grid.remarks), *remarks, *doubts]):
        notice("%s", remark)
    object.__setattr__(market, "_left_out", tuple(each for part in parts for each in part.left_out()))
    return market


def _with_dates_as_steps(grids: Sequence[Grid], reading: Reading) -> Reading | None:
    """None unless a single sheet has a column `date` with dates in it, which no flag has spoken of."""
    if (
        len(grids) > 1
        or "step" in reading.columns
        or "date" in map(folded, [*reading.ignore, *reading.columns.values()])
    ):
        return None
    if not (sheet := grids[0].with_columns(["date"])):
        return None
    place = sheet.place("date")
    first = ""
    with suppress(InputError):
        first = next((cells[place].strip() for _, cells in sheet.rows(place + 1)), "")
    return replace(reading, columns={**reading.columns, "step": "date"}) if is_a_date(first) else None


def _read(grids: Sequence[Grid], reading: Reading) -> Assembled | None:
    with suppress(InputError):
        return market_from_ratings(ratings_in(grids, reading), reading)
    return None


def in_brief(market: Market, has_items: bool = False) -> str:
    nouns = ("agent", "item") if has_items and not any(map(any, market.profiles[0].right)) else _AGENTS
    left, right = (f"{counted(len(names), noun)} ({first_few(names)})" for noun, names in zip(nouns, market.names))
    steps = f", for {counted(len(market.profiles), 'step')}" if market.kind == "steps" else ""
    return f"{left} and {right}{steps}"


def _how(parts: Sequence[Ratings], reading: Reading) -> str:
    ways = {
        "words count as in --scale": reading.scale,
        "numbers and choices are ranks": reading.ranks,
        "the items value nobody": reading.one_sided,
        "each value holds for both agents": reading.symmetric or (parts[0].holds_for_both and not reading.one_sided),
        f"a gap counts as {reading.missing}": reading.missing is not None,
    }
    return "".join(f". {way.capitalize()}" for way, applies in ways.items() if applies)


class _Adviser:
    def __init__(self, grids: Sequence[Grid], reading: Reading) -> None:
        self.grids, self.given = grids, reading
        self._as_a_matrix: InputError | None = None  # what is wrong with that reading, once it has been tried
        self.trials = max(min(_TRIALS, _RATINGS_TRIED // max(sum(grid.size for grid in grids), 1)), 2)

    def advice(self, error: InputError) -> str:
        has_no_roles = len(self.grids) == 1 and not self.given.columns
        columns = _Columns(self.grids[0], self.given) if has_no_roles or isinstance(error, NoLayout) else None
        is_matrix_tried = self.given.symmetric or self.given.needs_only_left
        guesses = columns.layouts() if columns and (is_matrix_tried or isinstance(error, NoLayout)) else ()
        for remedy in [*islice(guesses, _TRIALS), *getattr(error, "remedies", ())]:
            if (found := self._tried(remedy)) and not found[1].doubts:
                return self._in_words(*found)
        if not isinstance(error, NoLayout) or not columns:
            return ""
        if found := self._tried({"one_sided": True}):
            remedy, (parts, market, _, doubts) = found
            if doubts:
                return (
                    f". It may be a matrix, which needs --right FILE, --symmetric or --one-sided. But then {doubts[0]}"
                )
            if parts[0].layout != "a matrix":
                return self._in_words(*found)
            others = as_flags({name: value for name, value in remedy.items() if name != "one_sided"})
            return (
                f". It reads as a matrix of {in_brief(market)}: add --right FILE with the other side's, "
                f"or --symmetric, or --one-sided{f', and also {others}' if others else ''}"
            )
        if self.grids[0].pasted and self._as_a_matrix:
            return f". As a matrix, with --one-sided, --symmetric or --right FILE, it would not do: {self._as_a_matrix}"
        return f". {columns.found()}{_GENERAL}"

    def _tried(self, remedy: Remedy) -> tuple[Remedy, Assembled] | None:
        """With whatever further remedies it takes."""
        if not self.trials:
            return None
        self.trials -= 1
        if isinstance(words := remedy.get("scale"), list):
            remedy = remedy | {"scale": _scale_for(words)}
        changes: Remedy = remedy | {"ignore": (*self.given.ignore, *remedy.get("ignore", ())), "signed": True}
        if "where" in remedy:
            changes["where"] = {**self.given.where, **remedy["where"]}
        reading = replace(self.given, **changes)
        names_columns = reading.columns or reading.where or reading.ignore
        if (
            (reading.no_header and names_columns)
            or (reading.no_names and reading.columns)
            or len(remedy.get("ignore", ())) > _MOST_IGNORED
        ):
            return None
        try:
            read = market_from_ratings(parts := ratings_in(self.grids, reading), reading)
        except InputError as error:
            self._as_a_matrix = error if remedy == {"one_sided": True} else self._as_a_matrix
            for more in getattr(error, "remedies", ()):
                joined = (
                    remedy
                    | more
                    | ({"ignore": [*remedy.get("ignore", ()), *more["ignore"]]} if "ignore" in more else {})
                )
                drops_rows = "where" in more or ("latest" in more and "side" not in reading.columns)
                if joined != remedy and not drops_rows and (found := self._tried(joined)):
                    return found
            return None
        # Any words at all read as choices, or as a scale, once no header has to fit them.
        are_only_words = "no_header" in remedy and (parts[0].is_lists or len(remedy.get("scale", ())) > _LONGEST_SCALE)
        if are_only_words or any(part.has_skipped for part in parts):
            return None
        # Almost any guess at the columns reads once --missing fills in all that does not fit.
        has_one_rating_each = len({each.agent for each in parts[0].given}) == len(parts[0].given)
        only_fills_gaps = "missing" in remedy and (has_one_rating_each or read.remarks)
        loses = any(None in part.strays().values() for part in parts)
        return None if "columns" in remedy and (loses or only_fills_gaps) else (remedy, read)

    def _in_words(self, remedy: Remedy, read: Assembled) -> str:
        parts, market = read.parts, read.market
        if "where" in remedy:
            return f"; if the file holds several events, choose one: try {as_flags(remedy)}"
        cautions = {
            "each value holding for both agents": parts[0].holds_for_both
            and not (remedy.get("one_sided") or self.given.one_sided),
            "once you have put your own numbers for the words into --scale": "scale" in remedy,
            "with 0 or another value for each gap": "missing" in remedy,
            "with each person's last answer": "latest" in remedy,
            "without --symmetric": self.given.symmetric and remedy.get("symmetric") is False,
        }
        told = "".join(f", {caution}" for caution, applies in cautions.items() if applies)
        new = {name: value for name, value in remedy.items() if getattr(self.given, name) != value}
        return f". With other flags it reads as {parts[0].layout}, of {in_brief(market)}{told}: try {as_flags(new)}"


def _scale_for(words: list[str]) -> dict[str, int]:
    """An example: in the usual order of bids, or else with `not` lowest and `very` highest."""

    def height(text: str) -> int:
        if essence(text) in _USUAL_WORDS:
            return _USUAL_WORDS.index(essence(text)) - _USUAL_WORDS.index("maybe")
        strength = 2 if re.search(r"(?i)\b(very|strongly|extremely|at all)\b", text) else 1
        return (
            -strength
            if re.search(r"(?i)\b(not|dis\w+|un\w+)\b", text)
            else 0
            if "neutral" in text.lower()
            else strength
        )

    if len(heights := sorted(set(map(height, words)))) == 1 < len(words):  # 0 for all would hide that it is a guess
        return {text: len(words) - place for place, text in enumerate(words)}
    return {text: heights.index(height(text)) for text in sorted(words, key=height, reverse=True)}


class _Columns:
    """What the first lines of a sheet hold."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        delimiter, lines, width = grid.regular_opening()
        wide = [number for number, cells in lines if sum(map(bool, map(str.strip, cells))) > max(width // 2, 1)]
        sheet = grid.sheet_at(wide[0], delimiter, lines) if wide else Sheet(grid, delimiter, 0, [])
        rows = [
            (n, [cell.strip() for cell in cells])
            for n, cells in lines
            if n > sheet.line and len(cells) >= len(sheet.header)
        ]
        unwanted = set(map(folded, reading.ignore))
        self.cells = {
            name: column(rows, at) for at, name in enumerate(sheet.header) if name and folded(name) not in unwanted
        }
        self.cells = {name: cells for name, cells in self.cells.items() if any(cells)}
        kept = [
            name
            for name, cells in self.cells.items()
            if stray(name, cells) in (None, "an id") or _OF_VALUES.search(name)
        ]
        self.text = [name for name in kept if not all(map(is_value, self.cells[name])) and not _OF_VALUES.search(name)]
        self.names = [
            name for name in kept if name in self.text or (_NUMBERED_NAMES.search(name) and folded(name) != "bid")
        ]
        self.values = [name for name in kept if name not in self.names and folded(name) not in _STEPS]
        self.sides = [name for name in kept if len({cell.casefold() for cell in self.cells[name]} | {""}) == 3]
        self.sides = sorted(
            (name for name in self.sides if all(self.cells[name])), key=lambda name: name not in self.text
        )

    def found(self) -> str:
        kinds = {"names or words": self.names, "numbers": self.values}
        found = [f"{kind} in {first_few(names, 8)}" for kind, names in kinds.items() if names]
        return f"It has {', and '.join(found)}. " if found else ""

    def layouts(self) -> Iterator[Remedy]:
        step = dict([("step", name) for name in self.cells if folded(name) in _STEPS[1:]][:1])
        for agent, side in product(self.names, self.sides):
            if agent != side:
                yield {"columns": {"agent": agent, "side": side} | step}
        for side in self.sides:
            names, values = ([name for name in each if name != side] for each in (self.names, self.values))
            if len(names) == 2 and len(values) == 1:
                yield {"columns": {"side": side, "agent": names[0], "partner": names[1], "value": values[0]} | step}
        names, values = self.names, self.values
        if len(names) < 2 and values and _OF_VALUES.search(values[-1]):  # then numbers before it may be names
            numbered = [name for name in values if not _OF_VALUES.search(name)]
            names = [name for name in self.cells if name in names or name in numbered]
            values = [name for name in values if name not in numbered]
        if len(names) == 2 and len(values) in (1, 2):
            left, right = names
            roles = ["value"] if len(values) == 1 else ["left_value", "right_value"]
            remedy: Remedy = {"columns": {"left": left, "right": right} | dict(zip(roles, values)) | step}
            is_one_sided = len(values) == 1 and re.search(r"(?i)bid|rank|vote", values[0])
            yield remedy | ({"one_sided": True} if is_one_sided else {}) | {"symmetric": False}
