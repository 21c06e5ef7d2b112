"""The ways in which people lay ratings out in a table. Each gives the same list of ratings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache

from ...model.names import as_name, essence, without_point_zero
from ...support.errors import InputError, counted, notice, shown
from ..cells import is_gap, is_value
from .grid import Line, Sheet, folded
from .ratings import Rating, Ratings

LONG = ("side", "agent", "partner", "value")
ROLES = (*LONG, "left", "right", "left_value", "right_value", "step")
_NO_NAME = ("NA", "NaN", "nan", "#N/A", "<NA>")
QUESTION = re.compile(r"(.*?)\s*\[(.*)\]", re.DOTALL)  # a survey's "Question [Name]"


def parse_columns(columns: str | Mapping[str, str] | None) -> dict[str, str]:
    """The header of each role, from text such as `side=gender,agent=iid`. A header may have commas."""
    if isinstance(columns, str):
        parts = [part.partition("=") for part in re.split(r",(?=[^,=]*=|\s*$)", columns)]
        columns = {role.strip().lower().replace("-", "_"): header for role, _, header in parts}
        if len(columns) < len(parts):
            raise InputError("--columns names a role twice")
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns is text such as 'side=gender,agent=iid', or a dict, not {shown(columns)}")
    headers = {role: str(header) for role, header in (columns or {}).items()}
    for role, header in headers.items():
        if role not in ROLES or not header.strip():
            raise InputError(f"--columns takes ROLE=HEADER for the roles {', '.join(ROLES)}; {shown(role)} is not that")
    if headers.keys() & {"left", "right", "left_value", "right_value"} and headers.keys() & {
        "side",
        "agent",
        "partner",
    }:
        raise InputError("--columns mixes the roles of a row per pair (left, right) with side, agent or partner")
    return headers


def _places(sheet: Sheet, headers: dict[str, str]) -> dict[str, int]:
    if len(set(map(folded, headers.values()))) < len(headers):
        raise InputError("--columns gives one header two roles")
    if "step" not in headers and sheet.has("step") and "step" not in map(folded, headers.values()):
        headers = headers | {"step": "step"}
    return {role: sheet.place(header) for role, header in headers.items()}


def _step(cells: list[str], places: dict[str, int]) -> str | None:
    return cells[places["step"]] if "step" in places else None


def _sides(rows: list[Line], place: int) -> Callable[[list[str]], int]:
    """The side of a row. `left` and `right` mean themselves, and otherwise the first label is left."""
    label = cache(lambda text: without_point_zero(unicodedata.normalize("NFC", text).casefold()))
    labels: list[str] = []
    for line, cells in rows:
        if not cells[place]:
            raise InputError(f"line {line}: the side is empty")
        if label(cells[place]) not in labels:
            if len(labels) == 2:
                raise InputError(
                    f"line {line}: {shown(cells[place])} is a third side, after {' and '.join(map(shown, labels))}"
                )
            labels.append(label(cells[place]))
    flipped = labels[:1] == ["right"] or labels[1:] == ["left"]
    return lambda cells: labels.index(label(cells[place])) ^ flipped


def row_per_rating(sheet: Sheet, headers: dict[str, str], skips_blanks: bool) -> Ratings:
    places = _places(sheet, headers)
    rows = sheet.rows(max(places.values()) + 1, places["value"])
    side_of, ratings = _sides(rows, places["side"]), Ratings(sheet, rows, places.values())
    for line, cells in _named(sheet, rows, [places["agent"], places["partner"]], skips_blanks):
        agent, partner, value = (cells[places[role]] for role in ("agent", "partner", "value"))
        ratings.given.append(Rating(line, _step(cells, places), side_of(cells), agent, partner, value))
    return ratings


def row_per_pair(sheet: Sheet, headers: dict[str, str], skips_blanks: bool) -> Ratings:
    places = _places(sheet, headers)
    values = [places["value"]] if "value" in places else [places["left_value"], places["right_value"]]
    rows = sheet.rows(max(places.values()) + 1, max(values))
    ratings = Ratings(sheet, rows, places.values(), symmetric=len(values) == 1)
    for line, cells in _named(sheet, rows, [places["left"], places["right"]], skips_blanks):
        pair = cells[places["left"]], cells[places["right"]]
        for side, place in enumerate(values):
            ratings.given.append(Rating(line, _step(cells, places), side, pair[side], pair[1 - side], cells[place]))
    return ratings


def _named(sheet: Sheet, rows: list[Line], places: list[int], skips_blanks: bool) -> Iterator[Line]:
    """The rows that have their names. NA is a blank too, unless it also stands in each other column of names."""
    columns = [{cells[place] for _, cells in rows} for place in places]
    blanks = {"", *(mark for mark in _NO_NAME if not all(mark in column for column in columns))}
    skipped = []
    for line, cells in rows:
        if (blank := next((place for place in places if cells[place] in blanks), None)) is None:
            yield line, cells
            continue
        skipped.append(f"line {line}: the column {shown(sheet.header[blank])} has no name")
        if not skips_blanks:
            raise InputError(f"{skipped[0]}; under --missing VALUE such a row is skipped")
    if skipped:
        notice("%s; skipped, with %s in all", skipped[0], counted(len(skipped), "such row"))


def row_per_person(sheet: Sheet, headers: dict[str, str]) -> Ratings:
    """A survey. A `value` among the headers says which question to read, where there are several."""
    places = _places(sheet, {role: header for role, header in headers.items() if role != "value"})
    rows = sheet.rows(max(places.values()) + 1)
    side_of, ratings = _sides(rows, places["side"]), Ratings(sheet, rows, places.values())
    rows = list(_named(sheet, rows, [places["agent"]], False))
    people = [{as_name(cells[places["agent"]]) for _, cells in rows if side_of(cells) == side} for side in (0, 1)]
    columns = _partner_columns(
        sheet, rows, {*places.values(), *sheet.filters}, people[0] | people[1], headers.get("value")
    )
    ratings.used.update(columns)
    for line, cells in rows:
        side, agent, step = side_of(cells), cells[places["agent"]], _step(cells, places)
        ratings.agents.append((line, side, agent))
        answers = [(partner, cells[place]) for place, partner in columns.items() if not is_gap(cells[place])]
        for partner, value in answers:
            if partner in people[side] and partner not in people[1 - side]:
                raise InputError(f"line {line}: {shown(agent)} rates {shown(partner)}, who is on the same side")
            ratings.given.append(Rating(line, step, side, agent, partner, value))
    _refuse_second_answers(
        rows, lambda cells: (side_of(cells), _step(cells, places), as_name(cells[places["agent"]])), ratings
    )
    ratings.twice_hint = "; if the survey has several questions, choose one with --columns ...,value=QUESTION"
    return ratings


def _refuse_second_answers(
    rows: list[Line], who: Callable[[list[str]], tuple[int, str | None, str]], ratings: Ratings
) -> None:
    first_lines: dict[tuple[int, str | None, str], int] = {}
    for line, cells in rows:
        if (first := first_lines.setdefault(who(cells), line)) != line:
            hint = ratings.tell_apart(first, line)
            raise InputError(f"line {line}: {shown(who(cells)[2])} has a second row, after line {first}{hint}")


def _partner_columns(
    sheet: Sheet, rows: list[Line], taken: set[int], people: set[str], question: str | None
) -> dict[int, str]:
    """Those that name a person, and those that ask the same question about someone who has not answered."""
    asked: dict[int, tuple[str | None, str]] = {}
    for place, header in enumerate(sheet.header):
        if header and place not in taken:
            match = None if as_name(header) in people else QUESTION.fullmatch(header)
            asked[place] = (folded(match[1]), as_name(match[2].strip() or header)) if match else (None, as_name(header))
    spellings = Counter(map(folded, people))
    by_spelling = {folded(name): name for name in people if spellings[folded(name)] == 1}
    asked = {place: (text, by_spelling.get(folded(name), name)) for place, (text, name) in asked.items()}
    essences = set(map(essence, people))
    questions = {text for text, name in asked.values() if essence(name) in essences} - {None}
    if question:
        questions &= {folded(question)}
    columns = {
        place: name
        for place, (text, name) in asked.items()
        if text in questions or (text is None and not questions and not question and essence(name) in essences)
    }
    if not columns:
        which = f"{shown(question + ' [Name]')}" if question else '"Name" or "Question [Name]"'
        raise InputError(f"line {sheet.line}: no column is headed {which}, for someone who has a row")
    for place in sorted(asked.keys() - columns.keys()) if not questions else ():
        answers = [cells[place] for _, cells in rows if not is_gap(cells[place])]
        if answers and all(map(is_value, answers)):
            notice("the column %s is ignored, since nobody of that name has a row", shown(sheet.header[place]))
    return columns
