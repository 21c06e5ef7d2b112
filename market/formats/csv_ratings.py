"""A market from rows of ratings: side, agent, partner, value and optionally step."""

import re
import unicodedata
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import pairwise

from ..model.bare_market import Names
from ..model.entries import rating
from ..model.market import Market, assemble
from ..model.profile import SIDES, Matrix, Profile
from ..model.values import Value
from ..support import limits
from ..support.errors import InputError, notice, shown
from ..support.limits import check_size
from .csv_cells import Row
from .names import as_name, suggestion
from .python_tables import without_negatives
from .written_numbers import exact

_GAPS = ("", "na", "n/a", "#n/a", "null")


class _Ratings:
    """The rows read so far."""

    def __init__(self, sides: dict[str, int]) -> None:
        self.sides = sides
        self.found: dict[tuple[int, int, str, str], tuple[int, Value | None]] = {}  # by step, side, agent, partner
        self.raters: list[dict[str, int]] = [{}, {}]  # each name with its first line
        self.rated: list[dict[str, int]] = [{}, {}]
        self._name, self._value = cache(as_name), cache(exact)

    def add(self, line: int, cells: dict[str, str]) -> None:
        side, agent, partner = (
            self.sides[_label(cells["side"])],
            self._name(cells["agent"]),
            self._name(cells["partner"]),
        )
        key = (_step(cells.get("step", "1")), side, agent, partner)
        if key in self.found:
            raise InputError(f"{shown(agent)} rates {shown(partner)} twice, first on line {self.found[key][0]}")
        self.found[key] = line, None if cells["value"].lower() in _GAPS else self._value(cells["value"])
        self.raters[side].setdefault(agent, line)
        self.rated[1 - side].setdefault(partner, line)

    def matrix(self, names: Names, step: int, side: int, missing: Value | None, dynamic: bool) -> Matrix:
        def lookup(i: int, k: int) -> Value:
            line, value = self.found.get((step, side, names[side][i], names[1 - side][k]), (0, None))
            value = missing if value is None else value
            if value is None:
                place = (f"line {line}: " if line else "") + (f"on step {step}, " if dynamic else "")
                raise InputError(f"{place}{rating(names, side, i, k)} is missing (--missing VALUE fills gaps)")
            return value

        return tuple(tuple(lookup(i, k) for k in range(len(names[1 - side]))) for i in range(len(names[side])))


def market_from_rows(rows: list[Row], missing: Value | None) -> Market:
    ratings, dynamic = _Ratings(_sides(rows)), "step" in rows[0][1]
    for line, cells in rows:
        try:
            ratings.add(line, cells)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    names: Names = (tuple(ratings.raters[0] | ratings.rated[0]), tuple(ratings.raters[1] | ratings.rated[1]))
    steps = sorted({key[0] for key in ratings.found})
    check_size(len(names[0]), len(names[1]), len(steps))
    for side in (0, 1):
        _check_names(side, ratings.raters[side], ratings.rated[side], missing is not None)
    for before, after in pairwise(steps):
        if after != before + 1:
            raise InputError(f"step {before + 1} has no ratings")
    profiles = [Profile(*(ratings.matrix(names, step, side, missing, dynamic) for side in (0, 1))) for step in steps]
    try:
        return assemble(without_negatives(names, profiles), "steps" if dynamic else "static", names)
    except InputError as error:
        lines = [line for line, value in ratings.found.values() if value is not None and value < 0]
        raise InputError(f"{error}; the first is on line {lines[0]}" if lines else str(error)) from None


def _label(side: str) -> str:
    return unicodedata.normalize("NFC", side).casefold()


def _sides(rows: list[Row]) -> dict[str, int]:
    labels: list[str] = []
    for line, cells in rows:
        label = _label(cells["side"])
        if not label:
            raise InputError(f"line {line}: the side is empty")
        if label not in labels:
            if len(labels) == 2:
                raise InputError(
                    f"line {line}: {shown(cells['side'])} is a third side, "
                    f"after {shown(labels[0])} and {shown(labels[1])}"
                )
            labels.append(label)
    if labels[0] == "right" or labels[1:] == ["left"]:
        return {label: 1 - place for place, label in enumerate(labels)}
    return {label: place for place, label in enumerate(labels)}


def _step(text: str) -> int:
    if not (match := re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", text)):
        raise InputError(f"the step {shown(text)} is not a whole number")
    return int(match[1])


def _check_names(side: int, raters: dict[str, int], rated: dict[str, int], gaps_allowed: bool) -> None:
    """A name that only rates, or is only rated, is probably mistyped."""
    lonely = [(line, name, "is rated but rates nobody") for name, line in rated.items() if name not in raters]
    lonely += [(line, name, "rates but is never rated") for name, line in raters.items() if name not in rated]
    everyone = list(raters | rated)
    for line, name, fault in lonely:
        others = [other for other in everyone if other != name]
        if gaps_allowed:
            # Numbered names differ by a digit without being typos.
            others = [other.casefold() for other in others if _digits(other) == _digits(name)]
            if not get_close_matches(name.casefold()[:200], others, n=1, cutoff=0.85):
                continue
        hint = suggestion(name, [other for other in everyone if other != name])
        raise InputError(f"line {line}: {SIDES[side]} agent {shown(name)} {fault}{hint}")
    if lonely:
        line, name, fault = lonely[0]
        notice("line %d: %s agent %s %s (%d such in all)", line, SIDES[side], shown(name), fault, len(lonely))


@lru_cache(maxsize=2 * limits.AGENTS)
def _digits(name: str) -> str:
    return re.sub(r"\D", "", name)
