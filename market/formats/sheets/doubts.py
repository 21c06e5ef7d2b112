"""A *doubt* is a warning that names another way to read a sheet. The verdict and its JSON repeat it.

When both sides rate each other, the names must agree, and a wrong reading shows in that. With one side's ratings,
almost any table can be read somehow. So a name that nothing confirms is doubted if it is worded like something else, or
if its numbers sum up the others'. It is never refused or dropped for that, since anything may be somebody's name.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from statistics import median

from ...model.names import as_name, essence
from ...model.values import Value
from ...support.errors import first_few, shown
from .headers import SUMMARY, are_of_one_series
from .ratings import Key, Ratings
from .reading import Reading, as_flags

_NO_NAME = re.compile(
    r"(?i)[\W_]+|#?n/a|nan|null|none|nobody|no (one|preference)|don.t \w+|any(one|thing)|unnamed: ?\d.*"  # placeholders
    r"|.*\?|(?-i:I [a-z].*)|.*([;>=\\]|\d--\w).*|.*[(\[{]-?[\d.]+|-?[\d.]+[)\]}]+"  # sentences, lists and cut code
)
_A_SUMMARY = re.compile(rf"(?i)(\w+ )?({SUMMARY}|all|capacity|weights?|prices?|mms|[wpb]_i)( (score|points))?[.:]?")
_AN_AGENT, _AN_ITEM = re.compile(r"(?i)(agent|player)[ _]?\w"), re.compile(r"(?i)(good|item|chore|[go])[ _]?\d+")
_SUMS_TO_DOUBT = 2  # A row of random small numbers is often the sum of the others in one column
_MOST_DOUBTED = 3  # names of a side
Found = Mapping[Key, tuple[int, Value | None]]


def is_called_oddly(name: str) -> bool:
    return bool(_NO_NAME.fullmatch(name) or _A_SUMMARY.fullmatch(name)) and name != "Nan"


def doubts_about(
    parts: Sequence[Ratings],
    found: Found,
    raters: Sequence[Collection[str]],
    rated: Sequence[Collection[str]],
    reading: Reading,
) -> list[str]:
    """`raters` and `rated` have the names of each side."""
    doubts = [doubt for part in parts for doubt in part.doubts]
    cells = {each.value for part in parts for each in part.given}
    words = {*map(essence, reading.scale), *(essence(cell) for cell in cells if len(cell) > 1 and cell[0].isalpha())}
    names = [list({**dict.fromkeys(raters[side]), **dict.fromkeys(rated[side])}) for side in (0, 1)]
    for side in (side for side in (0, 1) if not all(side in part.numbered for part in parts)):
        is_cross_checked = parts[0].layout != "a row per pair"
        unconfirmed = [n for n in names[side] if not (is_cross_checked and n in raters[side] and n in rated[side])]
        odd = [name for name in unconfirmed if is_called_oddly(name)]
        last = names[side][-1:] if len(names[side]) > 2 and not are_of_one_series(names[side]) else []
        suspects = dict.fromkeys([*last, *islice(filter(_A_SUMMARY.fullmatch, names[side]), _MOST_DOUBTED)])
        summaries = [name for name in suspects if _sums_up(found, names, side, name)]
        kind = "an item" if side and reading.one_sided else "an agent"
        for name in list(dict.fromkeys([*summaries, *odd]))[:_MOST_DOUBTED]:
            what = "it only sums up the others" if name in summaries else "that is wrong"
            doubts.append(f"{shown(name)} was read as {kind}; if {what}, {_removal(parts, side, name)}")
        if 2 * len(answers := [name for name in unconfirmed if essence(name) in words]) >= len(unconfirmed) > 0:
            flag = "--no-header" if side else "--no-names"
            doubts.append(f"{first_few(answers, 2)} stood where names belong; if those are values, add {flag}")
    if all(map(_AN_ITEM.fullmatch, names[0])) and all(map(_AN_AGENT.fullmatch, names[1])) and reading.one_sided:
        doubts.append(f"{first_few(names[0], 2)} were read as the agents; if they are the items, transpose the table")
    return list(dict.fromkeys(doubts))


def _beside_the_others(
    found: Found, names: Sequence[list[str]], side: int, name: str
) -> Iterator[tuple[Value, list[Value]]]:
    """On the first step: each rating that this agent gives or gets, with the like ratings of the rest of its side."""
    others = [other for other in names[side] if other != name and not _A_SUMMARY.fullmatch(other)]
    for partner in names[1 - side]:
        for gives in (True, False):
            keys = ((0, side, each, partner) if gives else (0, 1 - side, partner, each) for each in (name, *others))
            if (own := found.get(next(keys), (0, None))[1]) is not None:
                yield own, [value for key in keys if (value := found.get(key, (0, None))[1]) is not None]


def _sums_up(found: Found, names: Sequence[list[str]], side: int, name: str) -> bool:
    """Whether its ratings are the sums of the others'. If it is called so, most may be rounded means or medians."""
    ratings = list(_beside_the_others(found, names, side, name))
    if _A_SUMMARY.fullmatch(name):
        agrees = [
            not others
            or own in (sum(others), median(map(Fraction, others)))
            or abs(own - Fraction(sum(others), len(others))) <= Fraction(1, 2 if own.denominator == 1 else 20)
            for own, others in ratings
        ]
        return len(names[side]) > 1 and 4 * sum(agrees) >= 3 * len(agrees) > 0
    telling = {tuple(sorted(others)) for _, others in ratings if sum(map(bool, others)) > 1}
    return len(telling) >= _SUMS_TO_DOUBT and all(own == sum(others) for own, others in ratings)


def _removal(parts: Sequence[Ratings], side: int, name: str) -> str:
    given = ((part, each) for part in parts for each in part.given)
    found = (each for each in given if as_name(each[1].agent if each[1].side == side else each[1].partner) == name)
    part, rating = next(found, (parts[0], None))
    if rating is None:
        return "remove its row"
    headers = [part.sheet.header[at] for at in part.values if name in as_name(part.sheet.header[at])]
    if headers and rating.side != side and not part.is_lists:
        return f"add {as_flags({'ignore': [min(headers, key=len)]})}"
    return f"remove {'it from' if part.is_lists else 'its row, on'} line {rating.line}{part.where}"
