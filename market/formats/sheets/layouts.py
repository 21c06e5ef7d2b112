"""The ways in which people lay ratings out in a table. Each gives the same list of ratings."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from ...model.names import as_name, essence, without_point_zero
from ...model.profile import SIDES
from ...support.errors import InputError, first_few, shown
from ..cells import is_gap
from .grid import Line, Sheet, column, folded
from .headers import choice_columns, question_in
from .ratings import Rating, Ratings
from .reading import Reading, Unread

NO_NAME = ("NA", "NaN", "nan", "#N/A", "<NA>")


def _places(sheet: Sheet, headers: dict[str, str]) -> dict[str, int]:
    if len(set(map(folded, headers.values()))) < len(headers):
        raise InputError("--columns gives one header two roles")
    return {role: sheet.place(header) for role, header in headers.items() if role != "step"}


def sides_in(rows: list[Line], place: int) -> tuple[Callable[[list[str]], int], dict[str, str]]:
    """The side of a row, and the labels if they are words.

    `left` and `right` mean themselves, and otherwise the first label is left.
    """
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
    words: dict[str, str] = dict(zip(SIDES, labels[::-1] if flipped else labels)) if all(map(_is_word, labels)) else {}
    return lambda cells: labels.index(label(cells[place])) ^ flipped, words


def _is_word(label: str) -> bool:
    return len(label) > 1 and label[0].isalpha()


def row_per_rating(sheet: Sheet, headers: dict[str, str], reading: Reading) -> Ratings:
    """Without a column of sides, all who rate are on the left."""
    places = _places(sheet, headers)
    rows = sheet.rows(max(places.values()) + 1, places["value"])
    ratings = Ratings(sheet, rows, places.values())
    ratings.take("a row per rating", [places["value"]])
    side_of, ratings.side_words = sides_in(rows, places["side"]) if "side" in places else (lambda _: 0, {})
    rows = list(_named(ratings, [places["agent"], places["partner"]], reading.missing is not None))
    rated = [(side_of(cells), cells[places["agent"]], cells[places["partner"]]) for _, cells in rows]
    for (line, cells), step, who in zip(rows, ratings.steps_of(rows, rated, reading), rated):
        ratings.given.append(Rating(line, step, *who, cells[places["value"]]))
    return ratings


def row_per_pair(sheet: Sheet, headers: dict[str, str], reading: Reading) -> Ratings:
    places = _places(sheet, headers)
    values = [places[role] for role in ("value", "left_value", "right_value") if role in places]
    rows = sheet.rows(max(places.values()) + 1, max(values))
    ratings = Ratings(sheet, rows, places.values())
    ratings.take("a row per pair", values)
    ratings.holds_for_both = "value" in places
    rows = list(_named(ratings, [places["left"], places["right"]], reading.missing is not None))
    pairs = [(cells[places["left"]], cells[places["right"]]) for _, cells in rows]
    for (line, cells), step, pair in zip(rows, ratings.steps_of(rows, pairs, reading), pairs):
        for side, place in enumerate(values):
            ratings.given.append(Rating(line, step, side, pair[side], pair[1 - side], cells[place]))
    return ratings


def _named(ratings: Ratings, places: list[int], skips_blanks: bool) -> Iterator[Line]:
    """The rows that have their names. NA is a blank too, unless it also stands in each other column of names."""
    columns = [set(column(ratings.rows, place)) for place in places]
    blanks = {"", *(mark for mark in NO_NAME if not all(mark in column for column in columns))}
    for line, cells in ratings.rows:
        if (blank := next((place for place in places if cells[place] in blanks), None)) is None:
            yield line, cells
            continue
        header = shown(ratings.sheet.header[blank])
        if not skips_blanks:
            raise InputError(f"line {line}: the column {header} has no name; fill it in, or remove the row")
        ratings.passed_over.append(f"line {line}, skipped since the column {header} has no name")


def row_per_person(sheet: Sheet, headers: dict[str, str], reading: Reading) -> Ratings | None:
    """A survey of both sides; None if only one has answered. A `value` says which of several questions to read."""
    places = _places(sheet, {role: header for role, header in headers.items() if role != "value"})
    rows = sheet.rows(max(places.values()) + 1)
    side_of, side_words = sides_in(rows, places["side"])
    ratings = Ratings(sheet, rows, places.values())
    ratings.side_words = side_words
    everyone = list(_named(ratings, [places["agent"]], False))
    people = [{as_name(cells[places["agent"]]) for _, cells in everyone if side_of(cells) == side} for side in (0, 1)]
    if not people[1] and reading.needs_only_left:
        return None
    named = [sheet.place(headers["step"])] if "step" in headers else []
    columns = partner_columns(
        sheet, sheet.free([*places.values(), *named]), people[0] | people[1], headers.get("value")
    )
    ratings.used.update(columns)
    who = [(side_of(cells), as_name(cells[places["agent"]])) for _, cells in rows]
    steps = dict(zip((line for line, _ in rows), ratings.steps_of(rows, who, reading)))
    free = sheet.free(ratings.used)
    choices = [] if columns else choice_columns(sheet, rows, free, people[0] | people[1])
    if not columns and not choices:
        which = shown(headers["value"] + " [Name]") if "value" in headers else '"Name" or "Question [Name]"'
        raise InputError(f"line {sheet.line}: no column is headed {which}, for someone who has a row")
    require_ranks(sheet, choices, reading)
    if choices:
        ratings.take_choices("a row per person", choices, people[0] | people[1])
    else:
        ratings.take("a row per person", columns)
    ratings.twice_hint = (
        "; if the survey has several questions, choose one with --columns ...,value=QUESTION" if columns else ""
    )
    on_each_step = [((side, step), name) for (side, name), step in zip(who, steps.values())]
    for line, cells in ratings.one_row_each(rows, on_each_step, reading.latest):
        side, agent, step = side_of(cells), cells[places["agent"]], steps[line]
        ratings.agents.append((line, side, agent))
        if choices:
            ratings.add_choices(line, step, side, agent, cells)
        answers = [(partner, cells[place]) for place, partner in columns.items() if not is_gap(cells[place])]
        ratings.given += [Rating(line, step, side, agent, partner, value) for partner, value in answers]
    for line, _, side, agent, partner, _ in ratings.given:
        if partner in people[side] and partner not in people[1 - side]:
            raise InputError(f"line {line}: {shown(agent)} rates {shown(partner)}, who is on the same side")
    return ratings


def require_ranks(sheet: Sheet, choices: Sequence[int], reading: Reading) -> None:
    if choices and not reading.ranks:
        headers = first_few([sheet.header[at] for at in choices])
        raise Unread(f"line {sheet.line}: the columns {headers} hold choices, and no values", {"ranks": True})


def partner_columns(sheet: Sheet, free: list[int], people: set[str], question: str | None) -> dict[int, str]:
    """Those that name a person, and those that ask the same question about someone who has not answered."""
    asked: dict[int, tuple[str | None, str]] = {}
    for place in free:
        header = as_name(sheet.header[place])
        asked[place] = (None if header in people else question_in(header, after_a_dash=True)) or (None, header)
    spellings = Counter(map(folded, people))
    by_spelling = {folded(name): name for name in people if spellings[folded(name)] == 1}
    asked = {place: (text, by_spelling.get(folded(name), name)) for place, (text, name) in asked.items()}
    essences = set(map(essence, people))
    questions = {text for text, name in asked.values() if essence(name) in essences} - {None}
    if question:
        questions &= {folded(question)}
    return {
        place: name
        for place, (text, name) in asked.items()
        if text in questions or (text is None and not questions and not question and essence(name) in essences)
    }
