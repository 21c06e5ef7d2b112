"""A short cut for a long and regular CSV file, with a row for each pair or rating on each step.

It reads the values straight into arrays. At anything that is the least bit unusual it gives up, and the ordinary reader
then takes the file, so that all errors, guesses and remarks come from there.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import count, islice

import numpy as np

from ...model.arrays import ArrayProfile
from ...model.market import Market, assemble, of_the_kind_it_seems, with_context, with_remarks
from ...model.names import Names, as_name, without_point_zero
from ...model.values import exact
from ...support.array_types import Flags, Floats, Ints
from ...support.deadline import check_limits
from ...support.errors import InputError, first_few, notice
from ...support.limits import check_size
from ..spellings import near_names
from .assembling import is_one_pool
from .doubts import is_called_oddly
from .grid import folded
from .layouts import NO_NAME, sides_in
from .markets import tell
from .reading import LONG, Reading
from .step_columns import STEP_HEADERS, Times, steps_from

_LAYOUTS = (LONG, ("left", "right", "left_value", "right_value"), ("left", "right", "value"))
_ROWS_AT_ONCE = 2000  # between two looks at the clock
_PLAIN_NUMBERS = re.compile(r"[0-9.eE+-]*")
_SURE_DIGITS = 15  # any decimal of so many is the shortest of its float
Given = tuple[Ints, Ints, Ints, Floats]  # of one side's ratings: the steps, the agents, the partners and the values


class _Unusual(Exception):
    """The file is for the ordinary reader."""


def market_from_long_table(text: str, reading: Reading) -> Market | None:
    usual = Reading(
        reading.columns,
        missing=reading.missing,
        signed=reading.signed,
        side=reading.side,
        has_absences=reading.has_absences,
        has_another_mode=reading.has_another_mode,
        dates=reading.dates,
    )
    with suppress(_Unusual, InputError, ValueError, OverflowError, csv.Error):
        return _market(_Columns(text, reading), reading) if reading == usual else None
    return None


class _Columns:
    """By role. Texts are numbered in the order in which they first come."""

    def __init__(self, text: str, reading: Reading) -> None:
        rows = csv.reader(io.StringIO(text, newline=""), strict=True)
        self.header = next(rows)
        role_of = dict.fromkeys(STEP_HEADERS, "step") | {header: role for role, header in reading.columns.items()}
        self.roles = roles = [role_of.get(header, header) for header in self.header]
        if not any(sorted(roles) == sorted(["step", *layout]) for layout in _LAYOUTS):
            raise _Unusual
        if not set(reading.columns.values()) <= set(self.header):
            raise _Unusual
        numbering = {role: defaultdict[str, int](count().__next__) for role in roles if "value" not in role}
        numbering |= {"partner": numbering["agent"]} if "agent" in roles else {}
        codes, values = defaultdict[str, list[Ints]](list), defaultdict[str, list[Floats]](list)
        while chunk := list(islice(rows, _ROWS_AT_ONCE)):
            check_limits()
            for role, cells in zip(roles, zip(*chunk, strict=True), strict=True):
                if role in numbering:
                    codes[role].append(np.fromiter(map(numbering[role].__getitem__, cells), np.int64, len(cells)))
                else:
                    values[role].append(_numbers(cells))
        self.texts = {role: list(numbers) for role, numbers in numbering.items()}
        self.codes = {role: np.concatenate(codes[role]) for role in numbering}
        self.values = {role: np.concatenate(parts) for role, parts in values.items()}
        if any(not each or each != each.strip() for texts in self.texts.values() for each in texts):
            raise _Unusual


def _numbers(cells: Sequence[str]) -> Floats:
    """Each text must be just the value that its float stands for."""
    if not _PLAIN_NUMBERS.fullmatch(joined := "".join(cells)):
        raise _Unusual
    numbers = list(map(float, cells))
    if max(map(len, cells)) > _SURE_DIGITS or "e" in joined.lower():
        for text, shortest in zip(cells, map(repr, numbers)):
            if text != shortest and (len(text) > 40 or Decimal(text) != Decimal(shortest)):
                raise _Unusual
    return np.array(numbers)


def _market(columns: _Columns, reading: Reading) -> Market:
    header, texts = columns.header[columns.roles.index("step")], columns.texts["step"]
    (times := Times()).add(folded(header), 0, texts, [0] * len(texts), reading.dates)
    (places, labels), gap = steps_from(times, "has no ratings"), float(reading.missing or 0)
    if times.doubts() or gap < 0 or exact(gap) != (reading.missing or 0):
        raise _Unusual
    steps = np.array(places)[columns.codes["step"]]
    names, given, words = _by_rating(columns, steps) if "agent" in columns.roles else _by_pair(columns, steps)
    _require_plain_names(names)
    size = len(names[0]), len(names[1])
    check_size(*size, len(labels.texts))
    arrays, is_given = [], []
    for side, (when, agents, partners, values) in enumerate(given):
        arrays.append(np.full((len(labels.texts), size[side], size[1 - side]), np.nan))
        arrays[side][when, agents, partners] = values
        is_given.append(~np.isnan(arrays[side]))
        if is_given[side].sum() != len(values) or (values.min() < 0 and not reading.signed):
            raise _Unusual
    present = [each.any(axis=2) for each in is_given]
    is_rated_again = (is_given[0].sum(axis=0) > 1).any()
    are_steps = header == "step" or "step" in reading.columns or (labels.dates and reading.has_absences)
    if not (are_steps or is_rated_again) or not _is_one_group(is_given):
        raise _Unusual
    has_rows, present = present, present if reading.has_absences else list(map(np.ones_like, present))
    for side in (0, 1):
        is_gap = present[side][:, :, None] & present[1 - side][:, None, :] & ~is_given[side]
        if reading.missing is None and is_gap.any():
            raise _Unusual
        arrays[side][is_gap] = gap
    profiles = [
        ArrayProfile(*(np.nan_to_num(side[t]) for side in arrays)).noted(
            **{reading.name_for_no_row: tuple(frozenset(np.flatnonzero(~each[t]).tolist()) for each in has_rows)}
        )
        for t in range(len(labels.texts))
    ]
    market = of_the_kind_it_seems(assemble(profiles, "steps", names, tuple(filter(None, [labels.doubt]))))
    market = with_remarks(with_context(market, steps=labels, headers=reading.columns), words)
    sources = first_few([header for header, role in zip(columns.header, columns.roles) if "value" in role])
    layout = "a row per rating" if "agent" in columns.roles else "a row per pair"
    both = {"left", "value"} <= set(columns.roles)
    tell(market, reading, f"The ratings are from {layout}, with values in {sources}; left out: nothing", both)
    for doubt in market.notes:
        notice("%s", doubt)
    return market


def _is_one_group(is_given: Sequence[Flags]) -> bool:
    """Whether everyone rates and is rated, and the ratings link them all."""
    left, right = (np.asarray(side.any(axis=0)) for side in is_given)
    reached, before = np.arange(len(left)) == 0, 0
    while (now := int(reached.sum())) > before:
        reached, before = reached | left[:, left[reached].any(axis=0)].any(axis=1), now
    return bool(reached.all() and all(side.any(axis=axis).all() for side in (left, right) for axis in (0, 1)))


def _by_pair(columns: _Columns, steps: Ints) -> tuple[Names, list[Given], dict[str, str]]:
    left, right, values = columns.codes["left"], columns.codes["right"], columns.values
    own, theirs = (values[role if role in values else "value"] for role in ("left_value", "right_value"))
    names = tuple(columns.texts["left"]), tuple(columns.texts["right"])
    return names, [(steps, left, right, own), (steps, right, left, theirs)], {}


def _by_rating(columns: _Columns, steps: Ints) -> tuple[Names, list[Given], dict[str, str]]:
    texts, codes = columns.texts["agent"], columns.codes
    side_of, words = sides_in([(0, [text]) for text in columns.texts["side"]], 0)
    sides = np.array([side_of([text]) for text in columns.texts["side"]])[codes["side"]]
    raters, places = [], np.full((2, len(texts)), -1)
    for side in (0, 1):
        found, firsts = np.unique(codes["agent"][sides == side], return_index=True)
        raters.append(found[firsts.argsort()])
        places[side, raters[side]] = range(len(found))
    agents, partners = places[sides, codes["agent"]], places[1 - sides, codes["partner"]]
    if partners.min() < 0:  # someone is rated, and rates nobody
        raise _Unusual
    left, right = (tuple(texts[code] for code in side) for side in raters)
    parts = (sides == side for side in (0, 1))
    return (left, right), [(steps[p], agents[p], partners[p], columns.values["value"][p]) for p in parts], words


def _require_plain_names(names: Names) -> None:
    for side in names:
        is_tidy = all(name == as_name(name) == without_point_zero(name) and name not in NO_NAME for name in side)
        if not is_tidy or any(near_names(side)) or any(map(is_called_oddly, side)):
            raise _Unusual
    if is_one_pool(names):
        raise _Unusual
